import { hasRecords, typesOf } from './data-types.ts';
import { bitsOf } from './numbers.ts';
import { qualitySize } from './quality.ts';
import type { DataType } from './sample.ts';
import { type Dialect, is2021 } from './settings.ts';

/** The data type of each bit of the mask, from bit 0 up. Bit 3 is wind, or weather in SL/T 427. */
function partsOf(mask: number, dialect: Dialect): DataType[] {
  const codes = [0xa, 0xb, 0x6, is2021(dialect) ? 0x7 : 0x8, 0x5, 0x3, 0x2, 0x1];
  const parts = bitsOf(mask).map((bit) => typesOf(dialect).get(codes[bit] as number) as DataType);
  return dialect.settings.compositeOrder === 'rain-last' ? parts : parts.reverse();
}

/** Type E (综合参数): a mask, then the first sensor's value of each type in it. */
export const COMPOSITE: DataType = {
  name: 'composite',

  fits(values, dialect) {
    let size = 1;
    for (const part of partsOf(values[0] ?? 0, dialect)) {
      size += hasRecords(part) ? part.size : qualitySize(values.subarray(size), dialect);
    }
    return size === values.length;
  },

  read(reader, _, dialect) {
    const parts = partsOf(reader.named('composite mask', reader.u8()), dialect);

    // Implementations read it in both directions, and a level would pass for a flow unnoticed.
    if (parts.length > 1 && dialect.settings.compositeOrder === undefined) {
      const found = parts.map(({ name }) => name).join(', ');
      const reason = `expected the setting compositeOrder for ${found}, found none for the data`;
      throw reader.fault('composite', reason);
    }
    return parts.flatMap((part) => part.read(reader, 1, dialect));
  },
};
