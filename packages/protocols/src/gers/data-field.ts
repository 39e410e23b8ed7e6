import { hexOf } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import { BLOCK_BYTES, decrypt, encrypt } from '../meters/cipher.ts';
import type { KeyRing, VersionedKey } from '../meters/keys.ts';
import { type ByteOrder, MeterReader, MeterWriter } from '../meters/wire.ts';
import { type Packet, valueOrder } from './frame.ts';
import type { Settings } from './settings.ts';

/** Clause 8. */
export const Tag = {
  identity: 0x01,
  snapshot: 0x02,
  parameters: 0x03,
  alarms: 0x04,
  intervals: 0x05,
  dense: 0x06,
  result: 0x08,
} as const;

/** Table A.4. */
export const RESULTS = ['done', 'bad_message', 'unsupported', 'failed'] as const;

/** Table A.5 with its ten ids, and without them. */
const SNAPSHOT_BYTES = 47;
export const BARE_SNAPSHOT_BYTES = 37;

export interface Opened {
  /** The inner length, the items, and any padding. */
  plain: Buffer;
  /** Undefined if the frame was not encrypted. */
  key: VersionedKey | undefined;
}

/** Clause 6. No frame names its key, so the meter's keys are tried, newest first. */
export function openData(packet: Packet, ring: KeyRing, settings: Settings): Opened | Fault {
  const { data, order } = packet;
  if (!packet.isEncrypted) return { plain: data, key: undefined };

  if (data.length === 0 || data.length % BLOCK_BYTES !== 0) {
    return new Fault('gers.cipher', `expected whole cipher blocks, found ${data.length} bytes`);
  }
  const keys = ring.all;
  if (keys.length === 0) {
    return new Fault(
      'gers.no_key',
      "expected the meter's secret `key` in the registry, found none",
    );
  }

  for (const key of keys) {
    const plain = decrypt(settings.cipher, key.key, data) as Buffer;
    if (isDataField(plain, order)) return { plain, key };
  }
  return new Fault(
    'gers.key',
    `expected data under one of the meter's keys in ${settings.cipher}, found none that fits: ` +
      'check the secret `key` and the setting cipher',
  );
}

/**
 * There is no MAC. A key is taken as right if the inner length ends in the last block, and
 * either the padding or the first item is well formed. A wrong key passes once in 10^6 or less.
 */
function isDataField(plain: Buffer, order: ByteOrder): boolean {
  const reader = new MeterReader('gers', order, plain);
  const length = reader.uint(2);
  const spare = reader.remaining - length;
  if (spare < 0 || spare > BLOCK_BYTES) return false;

  const padding = plain.subarray(plain.length - spare);
  const isFilledWith = (byte: number): boolean => padding.every((found) => found === byte);
  if (spare > 0 && (isFilledWith(spare) || isFilledWith(0))) return true;

  const tag = reader.u8();
  if (tag === Tag.result) return length === 2;
  if (tag === 0) return reader.peek(4) === 1 && reader.peek(9) === 2;
  return tag <= Tag.dense && reader.uint(2) <= length - 3;
}

/** The data field for some items: their length and themselves, encrypted if there is a key. */
export function sealData(
  items: Buffer,
  order: ByteOrder,
  key: Buffer | undefined,
  settings: Settings,
): Buffer {
  const plain = new MeterWriter(order).uint(2, items.length).bytes(items).toBytes();
  return key ? encrypt(settings.cipher, key, plain, settings.padding) : plain;
}

export interface Item {
  tag: number;
  value: MeterReader;
  /** A snapshot that has neither tag nor ids. */
  isBare?: boolean;
}

/** The items of a data field, in order. `opensBare`: it starts with a snapshot without ids. */
export function* itemsOf(
  plain: Buffer,
  order: ByteOrder,
  settings: Settings,
  opensBare = false,
): Generator<Item> {
  if (plain.length === 0) return;
  const field = new MeterReader('gers', order, plain);
  const items = field.part(field.named('inner length', field.uint(2)));
  field.named('padding', field.rest());

  const values = valueOrder(order, settings);
  if (opensBare) {
    yield { tag: Tag.snapshot, value: items.part(BARE_SNAPSHOT_BYTES, values), isBare: true };
  } else if (items.peek() === 0) {
    // Table 1, row 8: a whole snapshot needs no tag or length. It then opens with id 00.
    yield { tag: Tag.snapshot, value: items.part(SNAPSHOT_BYTES, values) };
  }

  while (items.remaining > 0) {
    const tag = items.u8();
    items.named('tag', hexOf(tag, 2));
    // Tables 5, 7 and 9: a result has no length.
    const length = tag === Tag.result ? 1 : items.named('length', items.uint(2));
    if (length > items.remaining) {
      const expected = `expected ${length} bytes under tag ${hexOf(tag, 2)}`;
      const hint = 'check the setting snapshotIds';
      throw items.fault('short', `${expected} (${hint}), found ${items.remaining}`);
    }
    yield { tag, value: items.part(length, values) };
  }
}
