// The bodies of the Henan profiles' own functions. Identifiers repeat in them, and order matters.
import { formatTime, MINUTE, type Micros } from '@thalweg/schemas';
import type { BodyReader, Setting } from '../body-reader.ts';
import { element } from '../elements.ts';
import { MASK, type Parameter } from '../parameters.ts';
import type { Report } from '../report.ts';
import { addSetting, type ReadUplink, readReport, reply } from '../uplinks.ts';
import { parseClock } from '../words.ts';
import {
  ALARM_TYPE,
  ALARM_VALUE,
  GROUP,
  type Group,
  LOG_EVENT,
  maskedNumber,
  Operation,
  PERIOD,
  type Period,
  PHONE,
  type Phone,
  type Rain,
  RECORD_TIME,
  RESULT,
  THRESHOLD,
} from './parameters.ts';

/** Annex A of each profile. */
export const HenanFunc = {
  queryLog: 0xe0,
  setThresholds: 0xe5,
  readThresholds: 0xe6,
  queryAlarms: 0xe7,
  alarm: 0xe8,
  login: 0xe9,
} as const;

/** Table D.1 of the rain alarm. The other levels are reserved. */
const LEVELS: Readonly<Record<number, string>> = { 3: 'prepare_to_leave', 4: 'leave_now' };

/** What no table has may be a piece of a password or a phone number whose size was misstated. */
export function addMaskedSetting(report: Report, setting: Setting): void {
  addSetting(report, setting.parameter ? setting : { ...setting, value: MASK });
}

/** The parameters of `table` that remain. The result and any others become properties. */
function* settingsOf(body: BodyReader, report: Report, table: Parameter[]): Generator<Setting> {
  while (body.hasMore) {
    const setting = body.parameter([...table, RESULT]);
    if (setting.parameter && setting.parameter !== RESULT) yield setting;
    else addMaskedSetting(report, setting);
  }
}

/** Records that have each of `fields` once, in any order. A station sends one to a frame. */
function* recordsOf(
  reader: BodyReader,
  report: Report,
  fields: Parameter[],
): Generator<Map<Parameter | undefined, unknown>> {
  const record = new Map<Parameter | undefined, unknown>();
  for (const { parameter, value } of settingsOf(reader, report, fields)) {
    if (record.has(parameter)) break;
    record.set(parameter, value);
    if (record.size === fields.length) {
      yield record;
      record.clear();
    }
  }

  // With no records, a station may still repeat the type that was asked for.
  if (record.size === 0 || (record.size === 1 && record.has(ALARM_TYPE) && !reader.hasMore)) return;
  const missing = fields.filter((field) => !record.has(field)).map(({ name }) => name);
  throw reader.body.fault('record', `expected ${missing.join(' and ')} in the record`);
}

function timeOf(digits: unknown, { body }: BodyReader, report: Report): Micros {
  const time = parseClock(String(digits), report.settings.timeZone);
  if (Number.isNaN(time)) throw body.fault('time', `expected a date and time, found ${digits}`);
  return time;
}

/** The alarm, the rain that raised it, and both as one property. */
function addAlarm(report: Report, record: Map<Parameter | undefined, unknown>, time: Micros): void {
  const type = record.get(ALARM_TYPE);
  const { level, rain_mm } = record.get(ALARM_VALUE) as Rain;
  const { period, period_min } = record.get(PERIOD) as Period;

  // An alarm's own message has no seconds. Without them, its record is the same alarm.
  report.beginTime(time - (time % MINUTE));
  const name = `${type === 'rain' ? type : `type_${type}`}_${LEVELS[level] ?? `level_${level}`}`;
  report.event.alarms.push({
    station: report.station,
    time: report.time,
    name,
    code: 'BD',
    active: true,
  });
  report.addProperty('rain_alarm', {
    time: formatTime(time),
    type,
    level,
    rain_mm,
    period,
    period_min,
  });

  // The window slides, so it overlaps the routine amounts, and has a channel of its own.
  const window = { channel: 'alarm', interval: period_min * MINUTE };
  const quantity = type === 'rain' ? 'precipitation' : 'unmapped';
  report.addValue(element(ALARM_VALUE.id, 'BD', quantity, [4, 1], window), rain_mm);
}

/** Table 10 of the rain alarm, table 4 of the broadcast. */
export const readLogin: ReadUplink = (body, report) => {
  readReport(body, report);
  report.addProperty('login', formatTime(report.sentAt));
};

/** Tables 3 and 5: a group, then up to five periods, each followed by its thresholds. */
export const readThresholds = reply((reader, report) => {
  let group: Group | undefined;
  const periods: (Period & { thresholds: Rain[] })[] = [];

  for (const { name, value, parameter } of settingsOf(reader, report, [GROUP, PERIOD, THRESHOLD])) {
    const current = periods.at(-1);
    if (parameter === GROUP && !group) group = value as Group;
    else if (parameter === PERIOD && group) periods.push({ ...(value as Period), thresholds: [] });
    else if (parameter === THRESHOLD && current) current.thresholds.push(value as Rain);
    else throw reader.body.fault('thresholds', `expected the order of table 3, found ${name}`);
  }

  // What a failed command repeats is not what the station holds.
  const hasFailed = report.event.properties.some(
    ({ name, value }) => name === RESULT.name && value === 'false',
  );
  if (!group || hasFailed) return;
  const held = group.operation === Operation.delete ? [] : periods;
  report.addProperty(`rain_thresholds_${group.group}`, held);
});

/** Table 7. */
export const readAlarmRecords = reply((body, report) => {
  for (const record of recordsOf(body, report, [ALARM_TYPE, RECORD_TIME, ALARM_VALUE, PERIOD])) {
    addAlarm(report, record, timeOf(record.get(RECORD_TIME), body, report));
  }
});

/** Table 8. It opens like a report, but its identifiers are those of the parameters. */
export const readAlarm = reply((reader, report) => {
  reader.stationClass();
  const time = reader.observationTime();
  for (const record of recordsOf(reader, report, [ALARM_TYPE, ALARM_VALUE, PERIOD])) {
    addAlarm(report, record, time);
  }
  if (report.event.alarms.length === 0) {
    throw reader.body.fault('record', 'expected alarm_value and alarm_period, found the end');
  }
});

/** Table 3 of the broadcast. */
export const readLog = reply((body, report) => {
  for (const record of recordsOf(body, report, [RECORD_TIME, PHONE, LOG_EVENT])) {
    const phone = record.get(PHONE) as Phone;
    report.beginTime(timeOf(record.get(RECORD_TIME), body, report));
    report.addProperty('operation', {
      time: formatTime(report.time),
      event: record.get(LOG_EVENT),
      role: phone.role,
      number: maskedNumber(phone),
    });
  }
});
