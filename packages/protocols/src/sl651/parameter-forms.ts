import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { toHex } from '../bytes/hex.ts';
import { listOf } from '../settings.ts';

/** How a parameter of table D.1 that is no number goes on the wire. */
export interface BinaryForm<Value = unknown> {
  schema: z.ZodType<Value>;
  /** 0 where it varies. */
  size: number;
  /** Its bytes are characters, and stay so in an ASCII body. */
  isText?: boolean;
  /** What its definition byte says, where the bytes end in a decimal number. */
  decimals?: number;
  /** Undefined if the bytes cannot be one. */
  read(bytes: Buffer): Value | undefined;
  write(value: Value): Buffer;
}

const hex = (digits: string): Buffer => Buffer.from(digits, 'hex');
const padded = (value: number | string, width: number): string =>
  String(value).padStart(width, '0');

export function hexDigits(size: number): BinaryForm<string> {
  const pattern = new RegExp(`^[0-9a-fA-F]{${size * 2}}$`);
  const schema = z.string().regex(pattern, `expected ${size * 2} hex digits`);
  return { schema, size, read: (bytes) => toHex(bytes), write: hex };
}

export const centres: BinaryForm<number[]> = {
  schema: listOf(numeric(z.int().min(0).max(255))).refine(
    (list) => list.length === 4,
    'expected four addresses, with 0 for none',
  ),
  size: 4,
  read: (bytes) => [...bytes],
  write: (addresses) => Buffer.from(addresses),
};

/** 6.6.3.3 b: an odd number of digits is led by A. */
export const packedDigits = (digits: string): string => (digits.length % 2 ? 'A' : '') + digits;

/** The kinds of channel, by their codes. */
export const CHANNEL_TYPES = { off: 0, sms: 1, ipv4: 2, beidou: 3, inmarsat: 4, pstn: 5, vhf: 6 };

/** `off`, `ipv4:192.0.2.1:5651`, or another type and a number, as in `sms:13800138000`. */
export function channel(types: Readonly<Record<string, number>>): BinaryForm<string> {
  const names = Object.keys(types);
  const isIp = (type: string): boolean => type.startsWith('ipv4');
  const forms = names.map((type) =>
    type === 'off' ? type : `${type}:${isIp(type) ? 'ADDRESS:PORT' : 'NUMBER'}`,
  );

  function isChannel(text: string): boolean {
    const [type = '', address = '', port, ...more] = text.split(':');
    if (!names.includes(type)) return false;
    if (!isIp(type)) return type === 'off' ? text === type : /^\w+:\d{1,40}$/.test(text);

    const isPort = /^\d{1,5}$/.test(port ?? '') && Number(port) <= 65535;
    return z.ipv4().safeParse(address).success && isPort && more.length === 0;
  }

  return {
    schema: z.string().refine(isChannel, `expected one of ${forms.join(', ')}`),
    size: 0,

    read(bytes) {
      const type = names.find((name) => types[name] === (bytes[0] ?? 0)) ?? toHex(bytes, 0, 1);
      const digits = toHex(bytes, 1);
      if (type === 'off') return type;
      if (!isIp(type) || digits.length !== 18) return `${type}:${digits.replace(/^A/, '')}`;

      const octets = [0, 3, 6, 9].map((at) => Number(digits.slice(at, at + 3)));
      return `${type}:${octets.join('.')}:${Number(digits.slice(12))}`;
    },

    write(text) {
      const [type = '', address = '', port = ''] = text.split(':');
      const octets = address.split('.').map((octet) => padded(octet, 3));
      const digits = isIp(type) ? octets.join('') + padded(port, 6) : address;
      return hex(padded(types[type] as number, 2) + packedDigits(digits));
    },
  };
}

const numbered = (name: string): string[] => [8, 7, 6, 5, 4, 3, 2, 1].map((n) => `${name}_${n}`);

/** Table D.2, from the top bit of the first byte. */
const MEASURED = [
  ...'precipitation evaporation wind_direction wind_speed air_temperature humidity'.split(' '),
  ...'soil_temperature air_pressure'.split(' '),
  ...numbered('stage'),
  ...'groundwater picture waves gate_opening volume velocity discharge water_pressure'.split(' '),
  ...numbered('meter'),
  ...[100, 80, 60, 50, 40, 30, 20, 10].map((depth) => `soil_moisture_${depth}`),
  ...'ph dissolved_oxygen conductivity turbidity redox_potential permanganate_index'.split(' '),
  ...'ammonia_nitrogen water_temperature total_organic_carbon total_nitrogen'.split(' '),
  ...'total_phosphorus zinc selenium arsenic mercury cadmium'.split(' '),
  ...['', '', '', '', '', 'chlorophyll_a', 'copper', 'lead'],
];

export const measuredElements: BinaryForm<string[]> = {
  schema: listOf(z.enum(MEASURED.filter(Boolean))),
  size: 8,
  read: (bytes) =>
    MEASURED.filter((name, bit) => name && (bytes[bit >> 3] ?? 0) & (0x80 >> (bit & 7))),

  write(names) {
    const mask = MEASURED.map((name) => (names.includes(name) ? '1' : '0')).join('');
    return hex(padded(BigInt(`0b${mask}`).toString(16), 16));
  },
};

/** Table D.3: each range is its first address and a count, as in `0012345678+5`. */
export const relayRanges: BinaryForm<string[]> = {
  schema: listOf(z.string().regex(/^[0-9a-fA-F]{10}\+\d\d?$/, 'expected ADDRESS+COUNT')).refine(
    (list) => list.length <= 42,
    'expected at most 42 ranges',
  ),
  size: 0,
  read: (bytes) =>
    (toHex(bytes).match(/.{12}/g) ?? []).map(
      (range) => `${range.slice(0, 10)}+${Number(range.slice(10))}`,
    ),
  write: (ranges) =>
    hex(ranges.map((range) => range.slice(0, 10) + padded(range.slice(11), 2)).join('')),
};

/** The kind of card, 1 for mobile or 2 for Beidou, then its number. */
export const modemId: BinaryForm<string> = {
  schema: z
    .string()
    .regex(/^[12][!-~]{1,30}$/, 'expected 1 (mobile) or 2 (Beidou), then the number'),
  size: 0,
  isText: true,
  // Some stations send the kind as a binary number.
  read: (bytes) =>
    Buffer.from(bytes.map((byte, at) => (at === 0 && byte < 10 ? byte + 0x30 : byte))).toString(
      'latin1',
    ),
  write: (text) => Buffer.from(text, 'latin1'),
};
