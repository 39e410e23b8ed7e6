// 7.5.3: the body of a control message. It has no serial number and no send time.
import type { Micros } from '@thalweg/schemas';
import { fromHex, hexOf, toHex } from '../bytes/hex.ts';
import { ByteReader } from '../bytes/reader.ts';
import type { Address } from '../sl651/frame.ts';
import { parseClock } from '../sl651/words.ts';
import { Format2 } from './format-2.ts';
import { ControlFunc } from './functions.ts';
import type { Settings } from './settings.ts';

/** 7.5.3.2.2. */
export const CAUSES = {
  control: 6,
  confirmed: 7,
  cancel: 8,
  cancelled: 9,
  finished: 10,
  unknown_function: 44,
  unknown_cause: 45,
  unknown_station: 46,
  unknown_object: 47,
} as const;

const TEST = 0x80;
const NEGATIVE = 0x40;
const SEQUENCE = 0x80;
const SELECT = 0x80;
const TIME_BYTES = 6;

export interface ControlObject {
  address: number;
  /** SCS or DCS of tables 28 and 29, or a set-point. */
  value: number;
  /** The bit S/E. A set-point has none. */
  isSelect?: boolean;
  time?: Micros;
}

/** Table 25. */
export interface ControlBody {
  cause: number;
  isNegative?: boolean;
  isTest?: boolean;
  /** The common address. */
  station: string;
  objects: ControlObject[];
}

/** What the bytes of a control message depend on. */
export interface ControlForm {
  function: number;
  isAscii: boolean;
  isLowByteFirst: boolean;
  settings: Settings;
}

export function controlForm(
  func: number,
  { carrier, encoding }: Address,
  settings: Settings,
): ControlForm {
  const isLowByteFirst = carrier instanceof Format2 && settings.lowByteFirst.includes('control');
  return { function: func, isAscii: encoding === 'ascii', isLowByteFirst, settings };
}

export function causeName(cause: number): string {
  return Object.entries(CAUSES).find(([, code]) => code === cause)?.[0] ?? String(cause);
}

const ordered = (bytes: Buffer, { isLowByteFirst }: ControlForm): Buffer =>
  isLowByteFirst ? Buffer.from(bytes).reverse() : bytes;

export function writeControl(body: ControlBody, form: ControlForm): Buffer {
  const field = (hex: string): Buffer => ordered(Buffer.from(hex, 'hex'), form);

  function elementOf({ value, isSelect }: ControlObject): Buffer {
    if (form.function !== ControlFunc.setPoint) return Buffer.of((isSelect ? SELECT : 0) | value);
    const float = Buffer.alloc(4);
    float.writeFloatBE(value);
    return ordered(float, form);
  }

  const bytes = Buffer.concat([
    Buffer.of(body.objects.length, body.cause | (body.isNegative ? NEGATIVE : 0), 0),
    field(body.station),
    ...body.objects.flatMap((object) => [field(hexOf(object.address, 6)), elementOf(object)]),
  ]);
  return form.isAscii ? Buffer.from(toHex(bytes), 'latin1') : bytes;
}

export function readControl(wire: ByteReader, form: ControlForm): ControlBody {
  const data = form.isAscii ? unspelled(wire) : wire;

  if (data.remaining > 0 && data.peek() & SEQUENCE) {
    throw data.fault('control', 'expected an address for each object, found SQ = 1');
  }
  const count = data.named('objects', data.u8());
  const first = data.u8();
  const isExtended = data.u8() !== 0;
  const cause = first & 0x3f;
  data.named('cause', `${first & NEGATIVE ? 'not ' : ''}${causeName(cause)}`);
  const station = data.named('common address', toHex(ordered(data.take(5), form)));

  const layout = layoutOf(data, count, isExtended, form);
  const objects = Array.from({ length: count }, () => readObject(data, layout, form));
  const flags = { isNegative: (first & NEGATIVE) !== 0, isTest: (first & TEST) !== 0 };
  return { cause, ...flags, station, objects };
}

/** 7.3.4.2.1: ASCII spells the bytes in hex digits. */
function unspelled(wire: ByteReader): ByteReader {
  const start = wire.position;
  const bytes = fromHex(
    wire.named('control body', wire.rest()).toString('latin1').replace(/ /g, ''),
  );
  if (!bytes) throw wire.fault('control', 'expected hex digits, found other text', start);
  return new ByteReader('slt812', bytes);
}

interface Layout {
  valueBytes: number;
  hasTime: boolean;
}

/**
 * Table 27: a second cause byte of 0 means floats and no times. Its other values are not defined,
 * but every choice gives an object another size.
 */
function layoutOf(data: ByteReader, count: number, isExtended: boolean, form: ControlForm): Layout {
  const sizes = form.function === ControlFunc.setPoint ? [4, 2] : [1];
  const layouts = sizes.flatMap((valueBytes) => [
    { valueBytes, hasTime: false },
    { valueBytes, hasTime: true },
  ]);
  const sizeOf = ({ valueBytes, hasTime }: Layout): number =>
    count * (3 + valueBytes + (hasTime ? TIME_BYTES : 0));

  const [usual] = layouts as [Layout];
  const found = (isExtended ? layouts : [usual]).find((one) => sizeOf(one) === data.remaining);
  if (found) return found;
  throw data.fault(
    'control',
    `expected ${sizeOf(usual)} bytes of objects, found ${data.remaining}`,
  );
}

function readObject(
  data: ByteReader,
  { valueBytes, hasTime }: Layout,
  form: ControlForm,
): ControlObject {
  const address = data.named('object', ordered(data.take(3), form).readUIntBE(0, 3));
  const bytes = ordered(data.take(valueBytes), form);
  const object: ControlObject = { address, value: 0 };

  if (valueBytes === 1) {
    object.isSelect = (bytes.readUInt8() & SELECT) !== 0;
    object.value = data.named('state', bytes.readUInt8() & ~SELECT);
  } else {
    object.value = data.named(
      'set-point',
      valueBytes === 4 ? bytes.readFloatBE() : bytes.readInt16BE(),
    );
  }

  if (hasTime) {
    const start = data.position;
    const time = parseClock(toHex(ordered(data.take(TIME_BYTES), form)), form.settings.timeZone);
    if (Number.isNaN(time)) throw data.fault('time', 'expected a date and time', start);
    object.time = data.namedTime('time', time);
  }
  return object;
}
