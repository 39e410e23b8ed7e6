import { ROLES } from '@thalweg/access';
import { port, tlsFiles, whole, yesOrNo } from '@thalweg/runtime';
import { z } from 'zod';
import { parameterMap } from '../naming.ts';

export const tstpSettings = z.strictObject({
  enabled: yesOrNo.default(true).describe('Whether the TSTP server runs.'),
  host: z.string().default('127.0.0.1').describe('The address to listen on.'),
  port: port.default(8030).describe('The port to listen on.'),
  tls: tlsFiles.optional().describe('Serve HTTPS. Without it, tokens travel in the clear.'),
  noAuth: yesOrNo.default(false).describe('`-noauth`: anyone who can connect has all rights.'),
  createRole: z
    .enum(ROLES)
    .exclude(['read'])
    .default('operate')
    .describe('The least role that may CREATE and DELETE.'),
  noWrite: yesOrNo.default(false).describe('`-nowrite`: refuse every command that changes data.'),
  noQuery: yesOrNo.default(false).describe('`-noquery`: refuse QUERY.'),
  pubOnly: yesOrNo.default(false).describe('`-pubonly`: serve only series that are PUBLIZIERT.'),
  mainOnly: yesOrNo.default(false).describe('`-mainonly`: serve only series that are HAUPTREIHE.'),
  minBs: whole(0, 5)
    .default(0)
    .describe('`-minbs`: a focus with any data below this quality layer reads as one gap.'),
  action: z
    .string()
    .min(1)
    .optional()
    .describe('`-action`: a program that runs after each PUT, with ZRID, URL, start and end.'),
  parameters: parameterMap,
  gapAfterMin: whole(1)
    .optional()
    .describe("Put a gap between two of a station's readings that lie further apart than this."),
  maxPutMiB: whole(1, 256).default(32).describe('The largest body of a PUT.'),
  maxQuerySeries: whole(1).default(100_000).describe('The most series that one QUERY may match.'),
});

export type TstpSettings = z.output<typeof tstpSettings>;
