import { MINUTE, type Micros } from '@thalweg/schemas';
import type { Site } from '../device.ts';
import { litresAt, litresPerInterval } from '../meters/site.ts';
import type { Settings } from './settings.ts';
import { Tag, tlv, writer } from './tlv.ts';

const LITRES = 3;
const SECONDS = 1;
export const RECORD_STEP = 30 * MINUTE;
export const DENSE_STEP = 5 * MINUTE;

const uint = (size: number, value: number): Buffer => writer().uint(size, value).toBytes();
const int = (size: number, value: number): Buffer => writer().int(size, value).toBytes();

/** Table A.3. */
export function writeIdentity(station: string): Buffer {
  return tlv(
    Tag.identity,
    tlv(0x01, writer().text(64, station).toBytes()),
    tlv(0x02, Buffer.from(`046000${station.slice(-10)}`, 'hex')),
    tlv(0x03, Buffer.from(`086000${station.slice(-10)}`, 'hex')),
    tlv(0x04, Buffer.of(1, 0)),
    tlv(0x05, Buffer.of(1, 0, 0)),
  );
}

/** Table A.5. */
export function writeStatus(site: Site, time: Micros, valve: number, settings: Settings): Buffer {
  const scale = 10 ** settings.radioDecimals;
  return tlv(
    Tag.status,
    tlv(0x03, uint(1, 18)),
    tlv(0x04, int(2, -89 * scale)),
    tlv(0x05, int(2, 12 * scale)),
    tlv(0x06, uint(1, 0)),
    tlv(0x0c, uint(2, Math.round(site.batteryV(time) * 100))),
    tlv(0x14, uint(1, valve)),
  );
}

/** Table A.8, or table A.14, from `from` to `to`. */
export function writeMeterData(
  tag: number,
  site: Site,
  { from, to }: { from: Micros; to: Micros },
  settings: Settings,
): Buffer {
  const step = tag === Tag.dense ? DENSE_STEP : RECORD_STEP;
  const litres = litresPerInterval(site, from, step, Math.floor((to - from) / step));
  const start = settings.recordTime === 'interval-start' ? from : from + step;
  const field = settings.intervalField === 'count' ? litres.length : (step / MINUTE) * 60;

  const descriptor = writer().clock(start, settings.timeZone).u8(SECONDS).u8(LITRES);
  const total = litresAt(site, settings.totalAt === 'series-start' ? from : to) % 2 ** 32;
  return tlv(
    tag,
    tlv(0x01, descriptor.uint(2, field).uint(2, litres.length).toBytes()),
    tlv(0x04, uint(4, total)),
    tlv(0x05, ...litres.map((amount) => uint(2, Math.max(0, Math.min(amount, 0xfffe))))),
    tlv(0x06, uint(4, 0)),
  );
}

/** Table A.15. Only the battery ever fails. */
export function writeAlarms(site: Site, time: Micros): Buffer {
  return tlv(Tag.alarms, tlv(0x05, Buffer.of(0, Number(site.batteryV(time) < 3))));
}
