import type { Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { type Decimal, scaled } from '../meters/decimal.ts';
import type { MeterReport } from '../meters/report.ts';
import { keepUnmapped } from '../meters/unmapped.ts';
import type { MeterReader } from '../meters/wire.ts';
import type { Settings } from './settings.ts';
import { codeOf, type Item, itemsOf } from './tlv.ts';

/** What the reader of each tag works with. */
export interface Decoding {
  report: MeterReport;
  settings: Settings;
  /** The header's: when a report's data was frozen, or when any other frame was sent. */
  time: Micros;
}

/** A row of a table of annex A. Without a size, it has any. */
export interface Row {
  size?: number;
  read(value: MeterReader, code: string): void;
}

/** Reads the items inside an item. One of a wrong size is passed over, never half read. */
export function readRows(
  outer: number,
  items: Iterable<Item>,
  rows: Record<number, Row>,
  { report, time }: Decoding,
): void {
  for (const { tag, value } of items) {
    const code = codeOf(outer, tag);
    const row = rows[tag];

    if (!row) {
      keepUnmapped(report, code, time, value);
    } else if (row.size === undefined || row.size === value.remaining) {
      row.read(value, code);
    } else {
      const reason = `expected ${row.size} bytes in item ${code}, found ${value.remaining}`;
      report.doubt(new Fault('cuwa.size', reason));
    }
  }
}

export function readTable(item: Item, rows: Record<number, Row>, decoding: Decoding): void {
  readRows(item.tag, itemsOf(item.value), rows, decoding);
}

/** A row that holds a fact about the meter. */
export function fact(
  { report, time }: Decoding,
  name: string,
  size: number | undefined,
  read: (value: MeterReader) => unknown,
): Row {
  return { size, read: (value) => report.property(name, time, value.named(name, read(value))) };
}

const ZERO_CELSIUS = 27_315;

/** Hundredths of a kelvin. Absolute zero and all ones are a missing sensor. */
export function celsius(value: MeterReader): Decimal | null {
  const sent = value.u16();
  return sent === 0 || sent === 0xffff ? null : scaled(sent - ZERO_CELSIUS, 2);
}
