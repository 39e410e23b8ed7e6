// Annexes C to E of the two Henan profiles. Their definition bytes are not given, so only a
// definition's size is used.
import { z } from 'zod';
import { hexOf, toHex } from '../../bytes/hex.ts';
import { type BinaryForm, modemId, packedDigits } from '../parameter-forms.ts';
import {
  BASIC_PARAMETERS,
  binary,
  channels,
  MASK,
  number,
  overlay,
  type Parameter,
  RUNNING_PARAMETERS,
} from '../parameters.ts';

const digits = (value: number, width: number): string => String(value).padStart(width, '0');

/** A parameter that only the profiles' own functions carry: hex digits of a fixed pattern. */
function coded<Value>(
  id: number,
  name: string,
  pattern: RegExp,
  read: (hex: string) => Value | undefined,
  write: (value: Value) => string,
  decimals = 0,
): Parameter {
  const form: BinaryForm<Value> = {
    schema: z.never(),
    size: 0,
    decimals,
    read: (bytes) => (pattern.test(toHex(bytes)) ? read(toHex(bytes)) : undefined),
    write: (value) => Buffer.from(write(value), 'hex'),
  };
  return binary(id, name, form);
}

/** One byte that stands for a name. A byte that has none is given as its hex. */
function named(id: number, name: string, names: Readonly<Record<string, string>>): Parameter {
  const codeOf = (value: string): string =>
    Object.keys(names).find((code) => names[code] === value) ?? value;
  return coded(id, name, /^..$/, (code) => names[code] ?? code, codeOf);
}

/** Table C.1: every type but these is reserved. 0 turns a channel off, as in SL 651. */
export const CHANNEL_TYPES = { off: 0, ipv4: 2, 'ipv4-udp': 8 };

/** A reserved type may be SL 651's SMS, whose address is a phone number. */
function maskingNumbers(channel: Parameter): Parameter {
  const mask = (value: unknown): [string, string] => [
    channel.name,
    String(value).replace(/^([0-9A-F]{2}):.*/, `$1:${MASK}`),
  ];
  return { ...channel, mask };
}

const apnForm: BinaryForm<string> = {
  schema: z
    .string()
    .regex(/^[!-+\--~]*,[!-+\--~]*,[!-+\--~]*$/, 'expected APN,USER,PASSWORD')
    .max(31, 'expected at most 31 characters, which is all that a definition byte can count')
    .describe('The access point, user and password, as `cmnet,user,password`.'),
  size: 0,
  isText: true,
  read: (bytes) => bytes.toString('latin1'),
  write: (text) => Buffer.from(text, 'latin1'),
};

function apn(id: number, name: string): Parameter {
  function mask(value: unknown): [string, string] {
    const [accessPoint, ...credentials] = String(value).split(',');
    // Without both commas, nobody can tell which part is the password.
    const shown = [accessPoint, ...credentials.map((part) => part && MASK)];
    return [name, credentials.length === 2 ? shown.join(',') : MASK];
  }
  return { ...binary(id, name, apnForm), mask };
}

export const APNS = [1, 2, 3, 4].flatMap((centre) => [
  apn(0x0e + centre * 2, `centre_${centre}_main_apn`),
  apn(0x0f + centre * 2, `centre_${centre}_standby_apn`),
]);

/** Table C.1, over SL 651's table D.1. */
export const BASIC: readonly Parameter[] = overlay(BASIC_PARAMETERS, [
  ...channels(CHANNEL_TYPES).map(maskingNumbers),
  // The number of a mobile card is often its phone number.
  { ...binary(0x0f, 'modem_id', modemId), mask: () => ['modem_id', MASK] },
  ...APNS,
]);

/** Table C.2. SL 651 counts the same interval in seconds. */
export const RUNNING: readonly Parameter[] = overlay(RUNNING_PARAMETERS, [
  number(0xd4, 'keep_alive_interval_min', [2, 0], 1),
]);

/** CA is in no table of a body, so it is taken anywhere in a reply. */
export const RESULT = coded(
  0xca,
  'succeeded',
  /^0[01]$/,
  (code) => code === '01',
  (succeeded) => (succeeded ? '01' : '00'),
);

/** YYMMDDhhmmss on the station's clock. */
export const RECORD_TIME = coded(0xc7, 'record_time', /^\d{12}$/, String, String);

export interface Period {
  period: number;
  period_min: number;
}

/** Annex D, 1: one digit numbers the period, and three give its length in tens of minutes. */
export const PERIOD = coded<Period>(
  0xbb,
  'alarm_period',
  /^\d{4}$/,
  (bcd) => ({ period: Number(bcd[0]), period_min: Number(bcd.slice(1)) * 10 }),
  ({ period, period_min }) => period + digits(period_min / 10, 3),
);

export interface Rain {
  level: number;
  rain_mm: number;
}

/** Annex D, 2: two digits of level, then N(4,1). 040505 is 50.5 mm at level 4, not 4050.5. */
function rain(id: number, name: string): Parameter {
  return coded<Rain>(
    id,
    name,
    /^\d{6}$/,
    (bcd) => ({ level: Number(bcd.slice(0, 2)), rain_mm: Number(bcd.slice(2)) / 10 }),
    ({ level, rain_mm }) => digits(level, 2) + digits(Math.round(rain_mm * 10), 4),
    1,
  );
}

export const THRESHOLD = rain(0xbc, 'alarm_threshold');
export const ALARM_VALUE = rain(0xbd, 'alarm_value');
export const ALARM_TYPE = named(0xc6, 'alarm_type', { '00': 'rain' });

export const Operation = { set: 1, delete: 3, query: 5 } as const;

export interface Group {
  group: number;
  operation: number;
}

/** Table C.2: the group in the high four bits, and what to do with it in the low four. */
export const GROUP = coded<Group>(
  0xd1,
  'alarm_group',
  /^..$/,
  (hex) => ({ group: Number.parseInt(hex, 16) >> 4, operation: Number.parseInt(hex, 16) & 15 }),
  ({ group, operation }) => hexOf(group, 1) + hexOf(operation, 1),
);

/** Table D.1 of the warning broadcast. */
export const LOG_EVENT = named(0xaa, 'log_event', {
  '01': 'phone_broadcast',
  '06': 'emergency_alarm',
  '07': 'local_voice',
  '16': 'set_admin_number',
  '17': 'set_platform_number',
  '18': 'add_authorised_number',
  '19': 'set_sim_number',
  '1A': 'delete_admin_number',
  '1B': 'delete_platform_number',
  '1C': 'delete_authorised_number',
  '1D': 'delete_sim_number',
  '1E': 'query_admin_number',
  '1F': 'query_platform_number',
  '20': 'query_authorised_number',
  '21': 'query_sim_number',
  '29': 'initialise',
});

/** Table E.1, in the order of the codes, which are BCD. */
export const ROLES = [
  'log',
  'admin',
  'platform',
  ...Array.from({ length: 20 }, (_, index) => `authorised_${index + 1}`),
];

export interface Phone {
  role: string;
  /** Empty where the role has none. */
  number: string;
}

export const maskedNumber = ({ number }: Phone): string | null => (number ? MASK : null);

/** Annex E: the role, then the number. The role alone says that there is none, or deletes it. */
export const PHONE: Parameter = {
  ...coded<Phone>(
    0xa9,
    'phone_numbers',
    /^\d\d/,
    (bcd) => ({
      role: ROLES[Number(bcd.slice(0, 2))] ?? bcd.slice(0, 2),
      number: bcd.slice(2).replace(/^A/, ''),
    }),
    ({ role, number }) => digits(ROLES.indexOf(role), 2) + packedDigits(number),
  ),
  mask: (value) => [`phone_number_${(value as Phone).role}`, maskedNumber(value as Phone)],
};
