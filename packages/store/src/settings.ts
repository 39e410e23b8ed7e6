import { secret, whole } from '@thalweg/runtime';
import { z } from 'zod';

export const clickHouseSettings = z.strictObject({
  url: z
    .url({ protocol: /^https?$/, error: 'expected a URL such as http://127.0.0.1:8123' })
    .optional()
    .describe('The HTTP endpoint of a server. With none, the embedded engine is used.'),
  database: z
    .string()
    .regex(/^[a-z_]\w{0,63}$/i, 'expected letters, digits and underscores')
    .default('thalweg')
    .describe('It is created if it does not exist.'),
  username: z.string().default('default').describe('On the server.'),
  password: secret.default('').describe('On the server.'),
  caFile: z.string().optional().describe("The server's certificate authority, in PEM."),
  timeoutS: whole(1, 3600).default(120).describe('How long the server may stay silent.'),
  cluster: z
    .strictObject({
      name: z
        .string()
        .regex(/^[\w-]{1,64}$/, 'expected letters, digits, dashes and underscores')
        .describe("As in the servers' `remote_servers`. Tables are then replicated and sharded."),
      insertQuorum: z
        .union([z.literal('auto'), whole(1, 32)], { error: 'expected auto, or a number from 1' })
        .default('auto')
        .describe('How many replicas of a shard must have stored an insert. `auto` is a majority.'),
    })
    .optional(),
  rawRetentionDays: whole(0, 36_500)
    .default(400)
    .describe(
      'How long raw messages are kept, and so how far back a replay reaches. 0 is for ever.',
    ),
  deadLetterRetentionDays: whole(0, 36_500)
    .default(90)
    .describe('How long dead letters are kept. 0 is for ever.'),
});

export type ClickHouseSettings = z.output<typeof clickHouseSettings>;
