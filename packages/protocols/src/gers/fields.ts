import { hexOf } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import type { MeterReport } from '../meters/report.ts';
import type { MeterReader } from '../meters/wire.ts';
import type { Item } from './data-field.ts';
import type { Settings } from './settings.ts';

/** What the reader of each tag works with. */
export interface Decoding {
  report: MeterReport;
  settings: Settings;
}

/** A table of annex A: how to read each field, by its id. A field has no length of its own. */
export type Fields = Record<number, (value: MeterReader) => void>;

/** A code such as `02.01`: the tag, then the id. */
export function codeOf(tag: number, id: number): string {
  return `${hexOf(tag, 2)}.${hexOf(id, 2)}`;
}

/** Reads pairs of id and value. An unknown id has no known width, so it ends the item. */
export function readFields({ tag, value }: Item, fields: Fields, report: MeterReport): void {
  while (value.remaining > 0) {
    const id = value.u8();
    value.named('id', hexOf(id, 2));

    const read = fields[id];
    if (read) {
      read(value);
      continue;
    }
    const code = codeOf(tag, id);
    const rest = value.named('unknown', value.hex(value.remaining));
    report.property(`unmapped_${code}`, report.event.received_at, rest);
    report.doubt(new Fault('gers.id', `expected an id of annex A, found ${code}`));
  }
}
