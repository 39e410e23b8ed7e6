import { whole } from '@thalweg/runtime';
import { z } from 'zod';

export const edgeSettings = z.strictObject({
  spoolMaxMb: whole(1)
    .default(10_240)
    .describe('When the spool, or the embedded log, holds this much, the edge stops reading.'),
  kafkaWaitMs: whole(10, 60_000)
    .default(2000)
    .describe('How long to wait for Kafka before turning to the spool.'),
  maxConnections: whole(1)
    .default(100_000)
    .describe('Connections and UDP conversations, over all listeners.'),
  maxConnectionsPerHost: whole(1)
    .default(60_000)
    .describe("From one address. A carrier's gateway may stand for a whole network."),
  idleS: whole(1).default(9000).describe('A connection that is silent for so long is closed.'),
  datagramIdleS: whole(1).default(180).describe('A UDP conversation ends after such a silence.'),
  slowFrameS: whole(1)
    .default(300)
    .describe('A connection that takes longer over one frame is closed.'),
  reassemblyMaxMb: whole(1)
    .default(256)
    .describe('Memory for the messages whose packets have not all come, over all connections.'),
  firmwareDir: z.string().optional().describe('The folder of the images that commands may send.'),
  deadLettersPerMinute: whole(1)
    .default(600)
    .describe(
      'From one station, or one address that sends junk. An address may cause 100 times as many in all. The rest are only counted.',
    ),
});

export type EdgeSettings = z.output<typeof edgeSettings>;
