import { HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import type { Site } from '../device.ts';
import { litresAt, litresPerInterval, startOfReportedDay } from '../meters/site.ts';
import { type ByteOrder, MeterWriter } from '../meters/wire.ts';
import { clockOf } from './clock.ts';
import { Tag } from './data-field.ts';
import { valueOrder } from './frame.ts';
import type { Settings } from './settings.ts';

const RECORD_MIN = 30;
const DENSE_MIN = 5;
const DENSE_RECORDS = 24;
export const DENSE_RUN = DENSE_RECORDS * DENSE_MIN * MINUTE;

export interface MeterState {
  site: Site;
  settings: Settings;
  order: ByteOrder;
  isValveOpen: boolean;
  /** Set if the report has a dense run. */
  denseFrom: Micros | undefined;
}

/** Table 6, for the totals at `time`. The records run from midnight. */
export function writeReport(meter: MeterState, time: Micros): Buffer {
  const { site, settings, denseFrom } = meter;
  const from = startOfReportedDay(time, settings.timeZone);
  const step = RECORD_MIN * MINUTE;
  const litres = litresPerInterval(site, from, step, Math.floor((time - from) / step));

  const highest = Math.max(0, ...litres);
  const peak = { rate: (highest * HOUR) / step, time: from + litres.indexOf(highest) * step };
  const items = new MeterWriter(meter.order);
  const snapshot = writeSnapshot(meter, time, peak);
  if (settings.snapshotIds) items.tlv(Tag.snapshot, snapshot);
  else items.bytes(snapshot);

  const records = openSeries(meter, from, RECORD_MIN, litres.length);
  for (const amount of litres) records.int(2, Math.max(-0x8000, Math.min(amount, 0x7fff)));
  items.tlv(Tag.intervals, records.toBytes());

  if (denseFrom !== undefined) items.tlv(Tag.dense, writeDense(meter, denseFrom));
  return items.tlv(Tag.alarms, writeAlarms(meter, time)).toBytes();
}

/** Table A.5. */
function writeSnapshot(
  meter: MeterState,
  time: Micros,
  peak: { rate: number; time: Micros },
): Buffer {
  const { site, settings } = meter;
  const values = valuesOf(meter);
  const field = (id: number): MeterWriter => (settings.snapshotIds ? values.u8(id) : values);
  const total = litresAt(site, time) % 2 ** 31;

  field(0).int(4, total);
  field(1).uint(4, total);
  field(2).uint(4, 0);
  clockOf(settings).write(field(3), time);
  field(4).uint(2, Math.min(peak.rate, 0xfffe));
  clockOf(settings).write(field(5), peak.time);
  field(6).uint(2, Math.round(site.batteryV(time) * 100));
  field(7).u8(Number(meter.isValveOpen));
  field(8).uint(2, 20);
  field(9).uint(6, 150);
  return values.toBytes();
}

/** Table A.7. */
function writeDense(meter: MeterState, from: Micros): Buffer {
  const records = openSeries(meter, from, DENSE_MIN, DENSE_RECORDS);
  for (const amount of litresPerInterval(meter.site, from, DENSE_MIN * MINUTE, DENSE_RECORDS)) {
    records.uint(2, Math.max(0, Math.min(amount, 0xfffe))).uint(2, 0);
  }
  return records.toBytes();
}

/** Table A.8. Only the battery ever fails. */
function writeAlarms(meter: MeterState, time: Micros): Buffer {
  const values = valuesOf(meter)
    .u8(0)
    .u8(Number(meter.site.batteryV(time) < 3));
  for (const id of [1, 2]) values.u8(id).u8(0);
  for (const id of [3, 4]) values.u8(id).bytes(Buffer.alloc(9));
  return values.toBytes();
}

function openSeries(meter: MeterState, from: Micros, minutes: number, count: number): MeterWriter {
  const { settings } = meter;
  const start = settings.recordTime === 'interval-start' ? from : from + minutes * MINUTE;
  const values = valuesOf(meter);
  clockOf(settings).write(values.u8(0), start);
  return values.u8(1).u8(minutes).u8(2).u8(count).u8(3);
}

export function valuesOf({ order, settings }: Pick<MeterState, 'order' | 'settings'>): MeterWriter {
  return new MeterWriter(valueOrder(order, settings));
}
