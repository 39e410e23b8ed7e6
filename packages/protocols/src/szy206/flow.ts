import type { ByteReader } from '../bytes/reader.ts';
import { isHydrological } from './address.ts';
import {
  digits,
  isMissing,
  numberIn,
  readNumber,
  splitTop,
  type Value,
  writeNumber,
} from './numbers.ts';
import { recordType, type Sample, sampleOf } from './sample.ts';
import { type Dialect, is2021 } from './settings.ts';

/** In m3/s, or in m3/h. */
export type FlowQuantity = 'discharge' | 'flow_rate';
export type Slot = FlowQuantity | 'volume';

export const FLOW = digits(5, 3, 'nibble');
export const VOLUME = digits(5, 0, 'bit');

/** In SL/T 427 the top nibble of a flow has two bits of sign and two of unit. */
const MINUS = 0b1100;
const PER_HOUR = 0b0011;

/** Notes 3.2: hydrology measures in m3/s, and abstraction in m3/h. */
export function flowQuantityOf({ station, settings }: Dialect): FlowQuantity {
  const stated = settings.flowSlots?.find((slot) => slot !== 'volume');
  return stated ?? (isHydrological(station) ? 'discharge' : 'flow_rate');
}

/**
 * Notes 3.2: in SZY206 flows and volumes stand in any order, which only the centre's table
 * knows. SL/T 427 has pairs.
 */
export function slotsOf(dialect: Dialect): readonly Slot[] {
  const stated = is2021(dialect) ? undefined : dialect.settings.flowSlots;
  return stated ?? [flowQuantityOf(dialect), 'volume'];
}

/** A flow, and its quantity where the bytes tell it. */
export function flowIn(field: Buffer, dialect: Dialect): { value: Value; quantity?: FlowQuantity } {
  if (!is2021(dialect) || isMissing(field)) return { value: numberIn(field, FLOW) };

  const { top, rest } = splitTop(field);
  if (![0, MINUS, PER_HOUR, MINUS | PER_HOUR].includes(top)) return { value: Number.NaN };
  return {
    value: (top & MINUS ? 0 - rest : rest) / 10 ** FLOW.decimals,
    quantity: top & PER_HOUR ? 'flow_rate' : 'discharge',
  };
}

export function writeFlow(value: number, quantity: FlowQuantity, dialect: Dialect): Buffer {
  if (!is2021(dialect)) return writeNumber(value, FLOW);

  const field = writeNumber(Math.abs(value), FLOW);
  const top = (value < 0 ? MINUS : 0) | (quantity === 'flow_rate' ? PER_HOUR : 0);
  field[4] = (field[4] as number) | (top << 4);
  return field;
}

export function readVolume(reader: ByteReader, meter: number): Sample {
  return sampleOf('volume', meter, 'volume_forward', readNumber(reader, 'volume', VOLUME));
}

/** Flows and volumes are numbered apart, so that a meter's two values share a channel. */
export function slotAt(position: number, pattern: readonly Slot[]): { slot: Slot; number: number } {
  const slots = Array.from({ length: position }, (_, at) => pattern[at % pattern.length] as Slot);
  const slot = slots.at(-1) as Slot;
  const number = slots.filter((other) => (other === 'volume') === (slot === 'volume')).length;
  return { slot, number };
}

function readSlot(reader: ByteReader, position: number, dialect: Dialect): Sample[] {
  const { slot, number } = slotAt(position, slotsOf(dialect));
  const isAssumed = !is2021(dialect) && dialect.settings.flowSlots === undefined;

  if (slot === 'volume') return [{ ...readVolume(reader, number), isAssumed }];

  const { value, quantity = slot } = flowIn(reader.take(FLOW.size), dialect);
  return [{ ...sampleOf('flow', number, quantity, reader.named('flow', value)), isAssumed }];
}

export const FLOWS = recordType('flow', FLOW.size, readSlot);
