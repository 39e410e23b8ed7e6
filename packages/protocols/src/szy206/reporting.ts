import { z } from 'zod';
import { numeric } from '../arguments.ts';
import type { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import { FORMATS, typesOf } from './data-types.ts';
import { FLOW, flowIn, flowQuantityOf, writeFlow } from './flow.ts';
import { Afn } from './functions.ts';
import {
  bitsOf,
  digits,
  fitting,
  readNumber,
  readWord,
  wordOf,
  writeNumber,
  writeWord,
} from './numbers.ts';
import { type Parameter, parameter, upTo } from './parameters.ts';
import { type Dialect, EDITIONS, is2021 } from './settings.ts';

type Names = (dialect: Pick<Dialect, 'edition'>) => readonly string[];

/** Data types 1 to C. Masks and kinds number them from 0. */
export const kindNames: Names = (dialect) =>
  Array.from({ length: 12 }, (_, kind) => typesOf(dialect).get(kind + 1)?.name as string);

const polledNames: Names = (dialect) => [...kindNames(dialect), 'memory', 'stored', 'pressure'];

const reportedNames: Names = (dialect) => [
  ...kindNames(dialect),
  'alarm',
  'pressure',
  ...(is2021(dialect) ? ['picture'] : []),
];

/** What any edition knows. Whether the station's does is checked when the command is written. */
export function inAnyEdition(names: Names): string[] {
  return [...new Set(EDITIONS.flatMap((edition) => names({ edition })))];
}

export function numberOf(name: string, names: Names, dialect: Dialect): number {
  const number = names(dialect).indexOf(name);
  if (number < 0) throw new Fault('szy206.argument', `${dialect.edition} has no type ${name}`);
  return number;
}

function writeMask(chosen: readonly string[], names: Names, dialect: Dialect): Buffer {
  return writeWord(wordOf(chosen.map((name) => numberOf(name, names, dialect))), 2);
}

function readMask(reader: ByteReader, names: Names, dialect: Dialect): string[] {
  const chosen = bitsOf(readWord(reader, 2)).map((bit) => names(dialect)[bit] ?? `bit${bit}`);
  return reader.named('types', chosen);
}

/** A sensor's number is one nibble. */
export const MAX_SENSOR = 15;

export const sensorNumber = numeric(z.int().min(1).max(MAX_SENSOR))
  .default(1)
  .describe('Which sensor of that type.');

const INTERVAL = digits(2, 0);
/** There is an interval for each type but the picture, reported or not. */
const INTERVALS = 14;

/** Vendors number evaporation and pressure differently, so those have no threshold here. */
const THRESHOLDS = {
  rain: digits(1, 1),
  level: FORMATS.level,
  flow: FLOW,
  velocity: FORMATS.velocity,
  gate: FORMATS.gate,
  power: FORMATS.power,
  air_pressure: FORMATS.air_pressure,
  wind: FORMATS.wind,
  water_temperature: FORMATS.water_temperature,
  soil: FORMATS.soil,
};
type ThresholdType = keyof typeof THRESHOLDS;

/** The kinds of channel, from code 1, and the size of the address of each. */
const CHANNELS = [
  { kind: 'sms', size: 7 },
  { kind: 'ipv4', size: 7 },
  { kind: 'beidou', size: 3 },
];

const channel = z
  .string()
  .regex(/^((sms|ipv4):[0-9a-fA-F]{14}|beidou:[0-9a-fA-F]{6})$/, 'expected a kind and hex digits');

function writeChannel(text: string): Buffer {
  const [kind, hex = ''] = text.split(':');
  const code = CHANNELS.findIndex((entry) => entry.kind === kind) + 1;
  return Buffer.of(code, ...Buffer.from(hex, 'hex'));
}

function readChannel(reader: ByteReader): string {
  const entry = CHANNELS[reader.u8() - 1];
  if (!entry) throw reader.fault('channel', 'expected a channel of kind 1 to 3 in the data');
  return reader.named('channel', `${entry.kind}:${reader.hex(entry.size)}`);
}

/** What a station reports, when, and where to. */
export const REPORTING: readonly Parameter[] = [
  parameter({
    name: 'polled_types',
    subject: 'the data types that may be polled',
    set: Afn.setPolledTypes,
    query: Afn.queryPolledTypes,
    arguments: z.strictObject({
      types: upTo(16, z.enum(inAnyEdition(polledNames))).describe('All of them.'),
    }),
    write: ({ types }, dialect) => writeMask(types, polledNames, dialect),
    read: (reader, dialect) => readMask(reader, polledNames, dialect),
  }),
  parameter({
    name: 'reporting',
    subject: 'the data types that are reported, and their intervals',
    set: Afn.setReporting,
    query: Afn.queryReporting,
    arguments: z
      .strictObject({
        types: upTo(16, z.enum(inAnyEdition(reportedNames))).describe('Others are switched off.'),
        intervals_min: upTo(16, numeric(z.int().min(1).max(9999))).describe(
          'One for each type. That of `picture` is not sent.',
        ),
      })
      .refine(
        ({ types, intervals_min }) =>
          new Set(types).size === types.length && types.length === intervals_min.length,
        'expected each type once, with one interval',
      ),
    write({ types, intervals_min }, dialect) {
      const intervals = reportedNames(dialect)
        .slice(0, INTERVALS)
        .map((name) => writeNumber(intervals_min[types.indexOf(name)] ?? 0, INTERVAL));
      return Buffer.concat([writeMask(types, reportedNames, dialect), ...intervals]);
    },
    read(reader, dialect) {
      const types = readMask(reader, reportedNames, dialect);
      const intervals = new Map(
        reportedNames(dialect)
          .slice(0, INTERVALS)
          .map((name) => [name, readNumber(reader, `${name} interval`, INTERVAL)]),
      );
      return Object.fromEntries(types.map((name) => [name, intervals.get(name) ?? null]));
    },
  }),
  parameter({
    name: 'threshold',
    subject: "the change that sets off a sensor's report, and its storage interval",
    set: Afn.setThreshold,
    arguments: z
      .strictObject({
        type: z.enum(Object.keys(THRESHOLDS) as ThresholdType[]).describe('The data type.'),
        sensor: sensorNumber,
        threshold: numeric().describe('In the unit of its readings.'),
        store_interval_min: numeric(z.int().min(1).max(255)).describe(
          'Minutes between stored values. Keep the setting `storeIntervalMin` in step.',
        ),
      })
      .refine(
        ({ type, threshold }) => fitting(THRESHOLDS[type]).safeParse(threshold).success,
        'expected a threshold within the range and the decimals of its type',
      ),
    write({ type, sensor, threshold, store_interval_min }, dialect) {
      const value =
        type === 'flow'
          ? writeFlow(threshold, flowQuantityOf(dialect), dialect)
          : writeNumber(threshold, THRESHOLDS[type]);
      const kind = numberOf(type, kindNames, dialect);
      return Buffer.of((kind << 4) | sensor, store_interval_min, ...value);
    },
    read(reader, dialect) {
      const byte = reader.named('kind and sensor', reader.u8());
      const type = kindNames(dialect)[byte >> 4] as ThresholdType;
      const store_interval_min = reader.named('storage interval', reader.u8());
      if (!THRESHOLDS[type]) throw reader.fault('kind', 'expected a known kind in the data', 0);

      const threshold =
        type === 'flow'
          ? reader.named('threshold', flowIn(reader.take(FLOW.size), dialect).value)
          : readNumber(reader, 'threshold', THRESHOLDS[type]);
      return { type, sensor: byte & 15, threshold, store_interval_min };
    },
  }),
  parameter({
    name: 'channels',
    subject: 'the main and the standby channel to the centre',
    set: Afn.setChannels,
    query: Afn.queryChannels,
    effect: 'hazardous',
    profiles: ['slt427-2021'],
    arguments: z.strictObject({
      main: channel.describe('`sms:` or `ipv4:` and seven bytes in hex, or `beidou:` and three.'),
      standby: channel.describe('The same.'),
    }),
    write: ({ main, standby }) => Buffer.concat([writeChannel(main), writeChannel(standby)]),
    read: (reader) => ({ main: readChannel(reader), standby: readChannel(reader) }),
  }),
];
