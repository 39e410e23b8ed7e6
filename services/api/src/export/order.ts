import { bts, FormatError, tstp } from '@thalweg/formats';
import { listOf, timeZone, toggle } from '@thalweg/protocols';
import { isQuantity, SECOND } from '@thalweg/schemas';
import { parseSeriesId } from '@thalweg/store';
import { z } from 'zod';
import { period, stationFilter } from '../shapes.ts';

/** Text that a function reads. It gives undefined for text that it cannot. */
function parsed<Value>(parse: (text: string) => Value | undefined, expected: string) {
  return z.string().transform((text, context) => {
    const value = parse(text);
    if (value === undefined) context.addIssue(`expected ${expected}`);
    return value as Value;
  });
}

function parseStep(text: string): number | undefined {
  if (/^[1-9]\d{0,7}$/.test(text)) return Number(text) * SECOND;
  try {
    const width = tstp.parseWidth(text);
    return 'length' in width ? width.length : undefined;
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}

const quantity = z.string().refine(isQuantity, {
  error: ({ input }) => `the catalogue has no quantity "${input}"`,
});

/** Which readings. */
export const exportScope = z.strictObject({
  network: stationFilter.network,
  station: listOf(z.string().min(1).max(200))
    .optional()
    .describe('Each STATION or NETWORK/STATION, in which `*` stands for any text.'),
  quantity: listOf(quantity).optional(),
  series: parsed(parseSeriesId, 'an id from /export/series')
    .optional()
    .describe('One series, by its id.'),
  ...period,
});

/** Which readings, and in what form. */
export const exportOrder = exportScope.extend({
  format: z.enum(['csv', 'parquet', 'waterml', 'bts']).default('csv'),
  time_zone: parsed(timeZone, 'a zone such as Asia/Shanghai or +08:00')
    .optional()
    .describe('CSV: adds `local_time`, which spreadsheets read as a date.'),
  keep_zeros: toggle
    .optional()
    .describe('CSV: writes a station as ="0012", so that Excel keeps its leading zeros.'),
  step: parsed(parseStep, 'a step such as 30s, 15min, 1h or 1d')
    .optional()
    .describe("bts: the step of the time axis. By default, that of the series' readings."),
  aggregate: z
    .enum(bts.AGGREGATES)
    .optional()
    .describe('bts: what becomes of the readings within a step. An irregular series needs it.'),
  layout: z.enum(bts.LAYOUTS).optional().describe('bts: of the header. By default, released.'),
});

export type ExportScope = z.output<typeof exportScope>;
export type ExportOrder = z.output<typeof exportOrder>;

const ONLY_FOR = {
  time_zone: 'csv',
  keep_zeros: 'csv',
  step: 'bts',
  aggregate: 'bts',
  layout: 'bts',
} as const;

/** An option that would be ignored is an error: whoever gave it expects its effect. */
export function contradictionIn(order: ExportOrder): string | undefined {
  for (const [name, format] of Object.entries(ONLY_FOR)) {
    const isGiven = order[name as keyof typeof ONLY_FOR] !== undefined;
    if (isGiven && order.format !== format) return `${name}: is only for the format ${format}`;
  }
  return order.aggregate && !order.step ? 'aggregate: needs a step' : undefined;
}
