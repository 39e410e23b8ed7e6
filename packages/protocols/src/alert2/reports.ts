import { MINUTE, type Micros, SECOND } from '@thalweg/schemas';
import { hexOf, toHex } from '../bytes/hex.ts';
import type { ByteReader } from '../bytes/reader.ts';
import { measure } from '../event.ts';
import { nameField } from '../explain.ts';
import type { StationProfile } from '../protocol.ts';
import type { Findings } from './findings.ts';
import { channelOfBucket, meaningOfBucket, meaningOfField, meaningOfSensor } from './sensors.ts';
import type { Settings } from './settings.ts';
import { METRIC_SUITE, STATUS_SUITE, type SuiteField, US_SUITE } from './suites.ts';
import { latestStamped, readStamp } from './time.ts';
import { enter, readExtensible } from './tlv.ts';
import { Format, isNumberFormat, readNumber, TimeFormat } from './values.ts';

/** Figure 2-2. */
export const Control = { stamped: 0x04, test: 0x08, noPduId: 0x70, extended: 0x80 } as const;

/** 2.1.3. */
export const Report = {
  general: 1,
  tippingBucket: 2,
  usSuite: 3,
  metricSuite: 4,
  statusSuite: 5,
  timeSeries: 7,
  set: 250,
  get: 251,
} as const;

/** 2.2.2: not a sensor, but the time of the values that follow. */
const TIME_SENSOR = 255;

/** 2.5.3: the unit in the top two bits of an interval. */
const INTERVAL_UNITS_S = [1, 60, 3600, 86_400];

/** Reads the reports of one PDU of the self-reporting protocol (application layer, section 2). */
export class Reports {
  /** The time of the next value. Sensor 255 moves it, until the next 255 or the end of the PDU. */
  private time: Micros;

  constructor(
    private readonly found: Findings,
    private readonly station: StationProfile<Settings>,
    private readonly reportTime: Micros,
  ) {
    this.time = reportTime;
  }

  readAll(pdu: ByteReader): void {
    while (pdu.remaining > 0) {
      const start = pdu.position;
      // Unlike the length, the type is one plain byte: SET and GET have its top bit set.
      const type = pdu.u8();
      const report = enter(pdu, readExtensible(pdu));
      nameField(pdu.bytes, start, report.position, 'report type and length', type);
      this.readReport(type, report);
    }
    this.found.finish(this.reportTime);
  }

  private readReport(type: number, report: ByteReader): void {
    if (type === Report.general) this.readGeneral(report);
    else if (type === Report.tippingBucket) this.readTippingBucket(report);
    else if (type === Report.usSuite) this.readSuite(report, US_SUITE);
    else if (type === Report.metricSuite) this.readSuite(report, METRIC_SUITE);
    else if (type === Report.statusSuite) this.readSuite(report, STATUS_SUITE);
    else if (type === Report.timeSeries) this.readTimeSeries(report);
    else if (type === Report.set) this.found.request('set', this.time, readSet(report));
    else if (type === Report.get) this.found.request('get', this.time, readGet(report));
    else this.found.skip(`report type ${type}`, report);
  }

  /** 2.2. */
  private readGeneral(report: ByteReader): void {
    while (report.remaining > 0) {
      const sensor = report.named('sensor', report.u8());
      const format = readFormat(report);

      if (sensor === TIME_SENSOR) {
        this.time = this.readTime(report, format);
      } else if (isNumberFormat(format)) {
        const number = readNumber(report, format);
        report.named('value', number.value);
        this.found.add(meaningOfSensor(sensor, number.isInteger, this.station), this.time, [
          number,
        ]);
      } else if (format >> 4 === Format.text) {
        const text = report.named('text', report.take(format & 15).toString());
        this.found.text(String(sensor), this.time, text);
      } else {
        this.found.skipValue(sensor, format, report, format & 15);
      }
    }
  }

  private readTime(report: ByteReader, format: number): Micros {
    this.found.isTimeFixed = format !== TimeFormat.secondsBefore;
    if (format === TimeFormat.halfDay) {
      // It precedes history, so it lies in the past, however far.
      const latest = this.reportTime + this.station.settings.clockAheadMin * MINUTE;
      return latestStamped(readStamp(report), latest);
    }
    if (format === TimeFormat.secondsBefore) {
      return report.namedTime('time', this.reportTime - report.u8() * SECOND);
    }
    if (format === TimeFormat.posix) {
      return report.namedTime('time', report.take(4).readUInt32BE() * SECOND);
    }
    const reason = `expected D1, E2 or F4 as the format of a time, found ${hexOf(format, 2)}`;
    throw report.fault('time_format', reason, report.position - 1);
  }

  /** 2.3. The count is given at the report's time, and also as it stood after each tip. */
  private readTippingBucket(report: ByteReader): void {
    const sensor = report.named('sensor', report.u8());
    const format = readFormat(report);
    if (!isNumberFormat(format)) {
      this.found.skipValue(sensor, format, report, report.remaining);
      return;
    }
    const count = readNumber(report, format);
    report.named('count', count.value);
    const agesS = report.named('ages of the tips', [...report.rest()]).sort((a, b) => b - a);

    const { isTimeFixed } = this.found;
    if (agesS.length > 0) this.found.isTimeFixed = false;
    const counter = meaningOfBucket(sensor, this.station);
    const tips = measure(String(sensor), 'tips', channelOfBucket(sensor), SECOND);
    for (const ageS of new Set(agesS)) {
      const time = this.reportTime - ageS * SECOND;
      const last = agesS.lastIndexOf(ageS);
      const value = last - agesS.indexOf(ageS) + 1;
      this.found.add({ measure: tips, toUnit: Number }, time, [{ value }]);

      const countThen = count.value === null ? null : count.value - (agesS.length - 1 - last);
      this.found.tipCounts.push(countThen);
      // Below zero the counter has wrapped or been reset, and nothing says which.
      if (ageS > 0 && countThen !== null && countThen >= 0) {
        this.found.add(counter, time, [{ ...count, value: countThen }]);
      }
    }
    this.found.add(counter, agesS.length > 0 ? this.reportTime : this.time, [count]);
    this.found.isTimeFixed = isTimeFixed;
  }

  /** 2.4. The length is checked first: with wrong flags, every value would be another's. */
  private readSuite(report: ByteReader, suite: readonly SuiteField[]): void {
    const flags = report.named('data flags', report.u8());
    const fields = suite.filter((_, bit) => flags & (1 << bit));
    const size = fields.reduce((sum, { format }) => sum + (format & 15), 0);
    const hasReserved = flags >> suite.length !== 0;
    if (report.remaining < size || (report.remaining > size && !hasReserved)) {
      const reason = `expected ${size} bytes for flags ${hexOf(flags, 2)}, found ${report.remaining}`;
      throw report.fault('report_length', reason);
    }

    for (const field of fields) {
      const number = readNumber(report, field.format);
      report.named(field.quantity, number.value);
      this.found.add(meaningOfField(field), this.time, [number]);
    }
    if (report.remaining > 0) this.found.skip('reserved fields', report);
  }

  /** 2.5. The time is that of the last sample. */
  private readTimeSeries(report: ByteReader): void {
    let sensor = report.named('sensor', report.u8());
    if (sensor === TIME_SENSOR) {
      this.time = this.readTime(report, readFormat(report));
      sensor = report.named('sensor', report.u8());
    }
    const step = readInterval(report);
    const format = readFormat(report);
    if (!isNumberFormat(format)) {
      this.found.skipValue(sensor, format, report, report.remaining);
      return;
    }

    const length = report.remaining / (format & 15);
    if (length < 1 || !Number.isInteger(length)) {
      const reason = `expected samples of ${format & 15} bytes, found ${report.remaining} bytes`;
      throw report.fault('report_length', reason);
    }
    const samples = Array.from({ length }, () => readNumber(report, format));
    report.named('samples', length);

    const meaning = meaningOfSensor(sensor, format >> 4 !== Format.float, this.station);
    this.found.add(meaning, this.time - (length - 1) * step, samples, step);
  }
}

function readFormat(report: ByteReader): number {
  const format = report.u8();
  report.named('format and length', hexOf(format, 2));
  return format;
}

/** 2.5.3. Seconds from 60 to 63 stand for a tenth down to a ten-thousandth. */
function readInterval(report: ByteReader): Micros {
  const interval = report.named('interval', report.u8());
  const [unit, count] = [interval >> 6, interval & 0x3f];
  if (count >= 1 && count < 60) return count * (INTERVAL_UNITS_S[unit] as number) * SECOND;
  if (count >= 60 && unit === 0) return SECOND / 10 ** (count - 59);

  const reason = `expected an interval, found the reserved value ${hexOf(interval, 2)}`;
  throw report.fault('interval', reason, report.position - 1);
}

/** 2.6. It looks like a general report, but holds what a site is told, not what it measured. */
export function readSet(report: ByteReader): Record<string, number | string | null> {
  const values: Record<string, number | string | null> = {};
  while (report.remaining > 0) {
    const sensor = report.named('sensor', report.u8());
    const format = readFormat(report);
    const value = isNumberFormat(format)
      ? readNumber(report, format).value
      : toHex(report.take(format & 15));
    values[sensor] = report.named('value to set', value);
  }
  return values;
}

/** 2.7. No sensor means all of them. */
function readGet(report: ByteReader): number[] {
  return report.named('sensors to get', [...report.rest()]);
}
