import { formatTime, type Micros } from '@thalweg/schemas';
import { z } from 'zod';
import { numeric } from '../arguments.ts';
import type { ByteReader } from '../bytes/reader.ts';
import type { CommandEffect } from '../protocol.ts';
import { listOf } from '../settings.ts';
import { address } from './address.ts';
import { VOLUME } from './flow.ts';
import { Afn } from './functions.ts';
import { type Digits, digits, fitting, readNumber, writeNumber } from './numbers.ts';
import type { Dialect, Edition } from './settings.ts';
import { readClock, writeClock } from './stamp.ts';
import { MODES } from './status.ts';

/** Something that one function sets and, mostly, another reads. Both replies repeat its bytes. */
export interface Parameter<Arguments extends z.ZodObject = z.ZodObject> {
  /** Of its property in events. Its commands are `set-NAME` and `query-NAME`. */
  name: string;
  /** Completes "Set …" and "Ask for …". */
  subject: string;
  set: number;
  query?: number;
  effect?: CommandEffect;
  profiles?: readonly Edition[];
  arguments: Arguments;
  write(args: z.output<Arguments>, dialect: Dialect, now: Micros): Buffer;
  read(reader: ByteReader, dialect: Dialect): unknown;
}

/** Checks a parameter against the type of its own arguments. */
export function parameter<Arguments extends z.ZodObject>(entry: Parameter<Arguments>): Parameter {
  return entry;
}

/** One item for each sensor or station, from the first. */
export function upTo<Item extends z.ZodType>(
  most: number,
  item: Item,
): z.ZodType<z.output<Item>[]> {
  const isRight = ({ length }: unknown[]): boolean => length > 0 && length <= most;
  return listOf(item).refine(isRight, `expected 1 to ${most} items`);
}

/** Reads records while whole ones are left. */
export function records<Item>(reader: ByteReader, size: number, read: () => Item): Item[] {
  return Array.from({ length: Math.floor(reader.remaining / size) }, read);
}

export const byte = numeric(z.int().min(0).max(255));

function volume(format: Digits, meaning: string): Pick<Parameter, 'arguments' | 'write' | 'read'> {
  return {
    arguments: z.strictObject({ volume_m3: fitting(format).describe(meaning) }),
    write: ({ volume_m3 }: { volume_m3: number }) => writeNumber(volume_m3, format),
    read: (reader) => readNumber(reader, 'volume', format),
  };
}

export const TOP_UP = digits(4, 0);

/** The station itself, its water account and its relay. */
export const STATION_PARAMETERS: readonly Parameter[] = [
  parameter({
    name: 'address',
    subject: "the station's address",
    set: Afn.setAddress,
    query: Afn.queryAddress,
    effect: 'hazardous',
    arguments: z.strictObject({
      address: address.describe('The new address. Later readings are filed under it.'),
    }),
    write: (args) => Buffer.from(args.address, 'hex'),
    read: (reader) => reader.named('address', reader.hex(5)),
  }),
  parameter({
    name: 'clock',
    subject: "the station's clock",
    set: Afn.setClock,
    query: Afn.queryClock,
    arguments: z.strictObject({}),
    write: (_, { settings }, now) => writeClock(now, settings.timeZone),
    read(reader, { settings }) {
      const time = readClock(reader, settings.timeZone);
      return Number.isNaN(time) ? null : formatTime(time);
    },
  }),
  parameter({
    name: 'mode',
    subject: 'the working mode',
    set: Afn.setMode,
    query: Afn.queryMode,
    arguments: z.strictObject({
      mode: z
        .enum(MODES)
        .describe('In `poll` it stops reporting. In `self-report` it ignores polls.'),
    }),
    write: ({ mode }) => Buffer.of(MODES.indexOf(mode)),
    read(reader) {
      const code = reader.u8();
      return reader.named('mode', MODES[code] ?? code);
    },
  }),

  {
    name: 'top_up',
    subject: 'the latest top-up, which adds to the prepaid volume',
    set: Afn.topUp,
    query: Afn.queryTopUp,
    effect: 'hazardous',
    ...volume(TOP_UP, 'The volume to add.'),
  },
  {
    name: 'remainder_alarm',
    subject: 'the prepaid volume below which the station raises an alarm',
    set: Afn.setRemainderAlarm,
    query: Afn.queryRemainderAlarm,
    ...volume(digits(3, 0), 'The limit.'),
  },
  {
    name: 'quota',
    subject: 'the quota of water',
    set: Afn.setQuota,
    effect: 'hazardous',
    ...volume(VOLUME, 'The quota.'),
  },
  parameter({
    name: 'meter_readings',
    subject: 'the readings that the meters count on from',
    set: Afn.setMeterReadings,
    effect: 'hazardous',
    arguments: z.strictObject({
      volumes_m3: upTo(15, fitting(VOLUME)).describe('One for each meter, from the first.'),
    }),
    write: (args) => Buffer.concat(args.volumes_m3.map((value) => writeNumber(value, VOLUME))),
    read: (reader) => records(reader, VOLUME.size, () => readNumber(reader, 'volume', VOLUME)),
  }),

  parameter({
    name: 'relay_preamble',
    subject: "the length of a relay's preamble",
    set: Afn.setRelayPreamble,
    query: Afn.queryRelayPreamble,
    arguments: z.strictObject({ length: byte.describe("In the relay's own unit.") }),
    write: ({ length }) => Buffer.of(length),
    read: (reader) => reader.named('preamble', reader.u8()),
  }),
  parameter({
    name: 'relayed_stations',
    subject: 'the stations that a relay serves',
    set: Afn.setRelayedStations,
    query: Afn.queryRelayedStations,
    arguments: z.strictObject({ stations: upTo(47, address).describe('Their addresses.') }),
    write: ({ stations }) => Buffer.from(stations.join(''), 'hex'),
    read: (reader) => records(reader, 5, () => reader.named('station', reader.hex(5))),
  }),
  parameter({
    name: 'relay_switching',
    subject: 'how a relay switches between its two units',
    set: Afn.setRelaySwitching,
    query: Afn.queryRelaySwitching,
    arguments: z.strictObject({
      flags: byte.describe("The byte, as the relay's manual gives it."),
    }),
    write: ({ flags }) => Buffer.of(flags),
    read: (reader) => reader.named('flags', reader.u8()),
  }),
];
