import type { Quantity } from '@thalweg/schemas';
import type { ByteReader } from '../bytes/reader.ts';
import { measure } from '../event.ts';
import { Fault } from '../fault.ts';
import {
  bitsOf,
  type Digits,
  digits,
  fitting,
  readNumber,
  readWord,
  wordOf,
  writeNumber,
  writeWord,
} from './numbers.ts';
import type { DataType, Sample } from './sample.ts';
import { type Dialect, is2021 } from './settings.ts';
import { SUBSTANCES, type Substance } from './substances.ts';

const MASK_BYTES = 5;

/** SZY206-2012 gives these one decimal, and SZY206-2016 two. */
const COARSER_IN_2012: readonly Quantity[] = ['dissolved_oxygen', 'permanganate_index'];

function bitOf({ bit206, bit2021 }: Substance, dialect: Dialect): number | undefined {
  return is2021(dialect) ? bit2021 : bit206;
}

interface Field {
  quantity: Quantity;
  format: Digits;
  isAssumed: boolean;
}

function fieldAt(bit: number, dialect: Dialect): Field {
  const substance = SUBSTANCES.find((candidate) => bitOf(candidate, dialect) === bit);
  if (!substance) return { quantity: 'unmapped', format: digits(4, 0), isAssumed: false };

  const { edition, settings } = dialect;
  const { quantity, shift } = substance;
  const stated = settings.qualityDecimals.findLast((entry) => entry.quantity === quantity);
  const differs = COARSER_IN_2012.includes(quantity);
  const usual = differs && edition === 'szy206-2012' ? 1 : substance.decimals;
  const size = quantity === 'faecal_coliforms' && !is2021(dialect) ? 5 : 4;

  // The decimals of SL/T 427 are not known. Those of SZY206-2016 stand in for them.
  const isOpen = is2021(dialect) || (differs && settings.profile === 'auto');
  return {
    quantity,
    format: digits(size, (stated?.decimals ?? usual) + shift),
    isAssumed: isOpen && !stated,
  };
}

/** A mask of 40 bits, then a value for each bit that is set, lowest first. */
export function readQuality(reader: ByteReader, dialect: Dialect): Sample[] {
  const bits = reader.named('quality mask', bitsOf(readWord(reader, MASK_BYTES)));

  return bits.map((bit) => {
    const { quantity, format, isAssumed } = fieldAt(bit, dialect);
    const value = readNumber(reader, quantity, format);
    return { ...measure(`quality${bit}`, quantity), value, isAssumed };
  });
}

/** Throws a `Fault` if the edition lacks a substance, or a value does not fit its field. */
export function writeQuality(values: Readonly<Record<string, unknown>>, dialect: Dialect): Buffer {
  const fields = SUBSTANCES.filter(({ quantity }) => values[quantity] !== undefined)
    .map((substance) => {
      const bit = bitOf(substance, dialect);
      if (bit !== undefined) return { bit, ...fieldAt(bit, dialect) };
      throw new Fault('szy206.argument', `${dialect.edition} has no ${substance.quantity}`);
    })
    .sort((a, b) => a.bit - b.bit);

  const written = fields.map(({ quantity, format }) => {
    const { data, error } = fitting(format).safeParse(values[quantity]);
    if (error) throw new Fault('szy206.argument', `${quantity}: ${error.issues[0]?.message}`);
    return writeNumber(data, format);
  });
  return Buffer.concat([writeWord(wordOf(fields.map(({ bit }) => bit)), MASK_BYTES), ...written]);
}

/** The size of the mask that opens `bytes`, with its values. */
export function qualitySize(bytes: Buffer, dialect: Dialect): number {
  if (bytes.length < MASK_BYTES) return MASK_BYTES;
  const sizes = bitsOf(bytes.readUIntLE(0, MASK_BYTES)).map(
    (bit) => fieldAt(bit, dialect).format.size,
  );
  return sizes.reduce((sum, size) => sum + size, MASK_BYTES);
}

export const QUALITY: DataType = {
  name: 'quality',
  fits: (values, dialect) => values.length === qualitySize(values, dialect),
  read: (reader, _, dialect) => readQuality(reader, dialect),
};
