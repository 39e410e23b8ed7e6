import type { Micros } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { measure } from '../event.ts';
import { type Decimal, sumOf } from '../meters/decimal.ts';
import { bitNames } from '../meters/layout.ts';
import { fileTimed } from '../meters/records.ts';
import type { MeterReport } from '../meters/report.ts';
import type { MeterReader } from '../meters/wire.ts';
import type { Settings } from './settings.ts';
import { timeOf } from './times.ts';

export interface DataRecord {
  /** As it was sent. */
  seconds: number;
  time: Micros;
  /** By code. No value has a unit until the sensor map gives it one. */
  values: Record<string, Decimal | null>;
  status: { code: string; byte: number; conditions: string[]; alarms: string[] };
}

export interface RecordKind {
  size: number;
  read(fields: Fields): DataRecord['status'];
}

/** Reads the values of one record. */
class Fields {
  readonly values: DataRecord['values'] = {};

  constructor(
    readonly data: MeterReader,
    readonly settings: Settings,
  ) {}

  keep(code: string, value: Decimal | null): void {
    this.values[code] = this.data.named(code, value);
  }

  integer(code: string, size: number): void {
    this.keep(code, this.readInteger(code, size));
  }

  readInteger(code: string, size: number): Decimal {
    const isSigned = this.settings.signedFields.some((signed) => signed === code);
    return String(isSigned ? this.data.int(size) : this.data.uint(size));
  }
}

const INPUTS = { 0: 'input_1', 1: 'input_2', 2: 'input_3', 3: 'input_4' };

/** Tables 43, 47 and 48: a terminal on the pipe network (测控终端). */
export const TERMINAL: RecordKind = {
  size: 32,
  read(fields) {
    const { data, settings } = fields;
    fields.keep('flow', data.float());
    const whole = fields.readInteger('total', 4);
    const fraction = data.float();
    fields.keep('total', fraction === null ? null : sumOf(whole, fraction));
    for (const channel of [1, 2, 3, 4]) fields.integer(`analog${channel}`, 2);
    const byte = data.named('inputs', data.u8());
    fields.integer('battery', 2);
    fields.integer('signal', 1);
    fields.integer('temperature', 2);
    fields.integer('humidity', 2);

    const conditions = bitNames(byte, { ...INPUTS, [settings.mainsBit]: 'mains_failure' });
    const alarms = conditions.filter((name) => name === 'mains_failure');
    return { code: 'inputs', byte, conditions, alarms };
  },
};

const METER_ALARMS = { 0: 'magnetic_tamper', 1: 'wire_broken' };

/** Tables 44, 47 and 49: a large customer's meter (大用户表). */
export const LARGE_METER: RecordKind = {
  size: 18,
  read(fields) {
    const { data } = fields;
    fields.integer('forward', 4);
    fields.integer('reverse', 4);
    const byte = data.named('alarm', data.u8());
    fields.integer('pressure', 2);
    fields.integer('battery', 2);
    fields.integer('signal', 1);

    const conditions = bitNames(byte, METER_ALARMS);
    return { code: 'alarm', byte, conditions, alarms: bitNames(byte & 0b11, METER_ALARMS) };
  },
};

export function readRecord(data: MeterReader, kind: RecordKind, settings: Settings): DataRecord {
  const seconds = data.uint(4);
  const time = data.namedTime('time', timeOf(seconds, settings));
  const fields = new Fields(data, settings);
  return { seconds, time, status: kind.read(fields), values: fields.values };
}

export function fileRecords(report: MeterReport, records: DataRecord[]): void {
  const times = records.map(({ time }) => time);
  for (const code of Object.keys(records[0]?.values ?? {})) {
    const values = records.map((record) => record.values[code] ?? null);
    fileTimed(report, measure(code, 'unmapped'), times, values);
  }

  for (const { time, status } of records) {
    report.status(status.code, time, hexOf(status.byte, 2), status.conditions);
    for (const name of status.alarms) report.alarm(name, status.code, time);
  }
}
