import { hexOf } from '../bytes/hex.ts';
import { type MeterReader, MeterWriter } from '../meters/wire.ts';

/** Table A.2. */
export const Tag = {
  identity: 0x01,
  registration: 0x02,
  status: 0x03,
  parameters: 0x04,
  parameterResults: 0x05,
  meterData: 0x06,
  channels: 0x07,
  passThrough: 0x08,
  historyQuery: 0x09,
  historyResult: 0x0a,
  dense: 0x0b,
  /** A.2.12 gives alarms 0C, and table A.2 gives them 13. */
  alarms: 0x0c,
  alarmsOfTableA2: 0x13,
  picture: 0x40,
  blockchain: 0x50,
} as const;

export interface Item {
  tag: number;
  value: MeterReader;
}

/** Table 6. The value of an item may be items again. */
export function* itemsOf(items: MeterReader): Generator<Item> {
  while (items.remaining > 0) {
    const tag = items.u8();
    items.named('tag', hexOf(tag, 2));
    yield { tag, value: items.part(items.named('length', items.u16())) };
  }
}

/** A code such as `06.04`: the outer tag, then the inner. */
export function codeOf(outer: number, inner: number): string {
  return `${hexOf(outer, 2)}.${hexOf(inner, 2)}`;
}

/** 6.5.5: big-endian. */
export function writer(): MeterWriter {
  return new MeterWriter('big');
}

export function tlv(tag: number, ...values: Buffer[]): Buffer {
  return writer().tlv(tag, Buffer.concat(values)).toBytes();
}
