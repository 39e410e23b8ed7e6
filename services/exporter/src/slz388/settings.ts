import { slz388, timeZone } from '@thalweg/protocols';
import { list, whole, yesOrNo } from '@thalweg/runtime';
import { FLAGS, type Flag, isQuantity } from '@thalweg/schemas';
import { z } from 'zod';

const marker = z.string().regex(/^[A-Za-z]{0,16}$/, 'expected up to 16 letters');

/** Another data centre: where our readings go, and whom we ask when its own have a gap. */
export const partnerSettings = z
  .strictObject({
    host: z.string().min(1).describe("The other centre's receiver."),
    port: whole(1, 65_535).default(5388).describe('Its port.'),
    prefix: z
      .string()
      .regex(/^[A-Z]{2}$/, 'expected two capitals, such as HB')
      .describe('The prefix (冠字) of our serials.'),
    address: slz388.address.describe("Our address in packets, as the other centre's list has it."),
    partnerAddress: slz388.address
      .optional()
      .describe('The address in its packets to us. By default, `host`.'),

    forward: yesOrNo.default(true).describe('Whether it is sent our readings.'),
    network: z.string().optional().describe('Only the stations of this network.'),
    stations: list(z.string())
      .default([])
      .describe(
        'Each STATION or NETWORK/STATION, in which `*` stands for any text. By default, all.',
      ),
    quantities: list(z.string().refine(isQuantity, 'the catalogue has no such quantity'))
      .default([])
      .describe('By default, all that SL 330 has an identifier for.'),
    withhold: list(z.enum(Object.keys(FLAGS) as Flag[]))
      .default(['assumed', 'clock_ahead', 'clock_behind', 'out_of_range', 'placeholder'])
      .describe('A reading with one of these flags is not sent, since SL 330 would drop the flag.'),
    relay: yesOrNo.default(false).describe('Whether it is also sent the records of third centres.'),

    timeZone: z
      .string()
      .refine((name) => timeZone(name), 'expected a zone such as Asia/Shanghai or +08:00')
      .default('+08:00')
      .describe('Zone of the times that are sent.'),
    charset: z.enum(['gb18030', 'utf-8']).default('gb18030').describe('Of relayed texts.'),
    entryMarker: marker
      .default(slz388.PRINTED_MARKERS.entry)
      .describe('The word before the time at which a message entered the network.'),
    receiptMarker: marker
      .default(slz388.PRINTED_MARKERS.receipt)
      .describe('The word before the time at which we received it.'),

    retryMs: whole(10, 3_600_000)
      .default(30_000)
      .describe('The wait after a first failure. Later waits are twice as long.'),
    replyWaitMs: whole(10, 3_600_000)
      .default(60_000)
      .describe('How long to wait for a reply. A connection may take half of it.'),
    lastSerialMs: whole(0, 86_400_000)
      .default(600_000)
      .describe('After this long with nothing to send, our last serial is sent. 0 never does.'),
    keepDays: whole(1, 366).default(7).describe('How long sent records can be asked for again.'),
    maxWaiting: whole(1)
      .default(1_000_000)
      .describe('With this many records unsent, further readings wait in the log.'),
  })
  .refine(({ host, partnerAddress }) => partnerAddress || slz388.address.safeParse(host).success, {
    path: ['partnerAddress'],
    error: 'is required where `host` is no IPv4 address',
  });

export type PartnerSettings = z.output<typeof partnerSettings>;
