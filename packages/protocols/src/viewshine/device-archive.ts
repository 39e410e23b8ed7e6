import { DAY, HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import { calendarOf } from '../time-zone.ts';
import { FREEZE_INTERVAL, type WaterMeter } from './device-meter.ts';
import { Id } from './frame.ts';
import { ARCHIVES, archiveOf, byMonth } from './freezes.ts';
import type { Settings } from './settings.ts';
import { type ViewshineReader, ViewshineWriter } from './values.ts';

/** 5.6, note 2, and 5.21. */
const FREEZES_PER_PAGE = 48;
const ENTRIES_PER_PAGE = 10;

/** The pages with which a simulated meter answers 5.6. None if it has no such record. */
export function freezePages(
  meter: WaterMeter,
  id: number,
  request: ViewshineReader,
  now: Micros,
): Buffer[] {
  const { settings } = request;
  const { timeZone, freezeCountBytes } = settings;
  const from = timeZone.toUtc(request.wallClock(5));
  const count = request.uint(freezeCountBytes);

  const isTimed = id === Id.timedFreezes;
  const start = id === Id.monthlyFreezes ? meter.monthStart(from) : meter.midnight(from);
  const timeOf = (index: number): Micros => {
    if (id !== Id.monthlyFreezes) return start + index * (isTimed ? FREEZE_INTERVAL : DAY);
    return timeZone.toUtc(byMonth(timeZone.toWallClock(start), index));
  };

  const times: Micros[] = [];
  for (let index = 0; times.length < count && timeOf(index) <= now; index++) {
    if (timeOf(index) >= from) times.push(timeOf(index));
  }
  return inPages(times, FREEZES_PER_PAGE).map((page) => {
    const out = new ViewshineWriter(settings)
      .date(5, page[0] as Micros)
      .uint(freezeCountBytes, page.length);
    out.uint(2, isTimed ? FREEZE_INTERVAL / MINUTE : 0);
    for (const time of page) meter.writeRecord(out, time);
    return out.toBytes();
  });
}

/** The pages with which it answers 5.21. */
export function logPages(meter: WaterMeter, request: ViewshineReader): Buffer[] {
  const entries = [...meter.log.slice(0, request.uint(2)).entries()];
  if (entries.length === 0) return [Buffer.of(0)];

  return inPages(entries, ENTRIES_PER_PAGE).map((page) => {
    const out = new ViewshineWriter(request.settings).u8(page.length);
    for (const [index, { code, args, time }] of page) {
      out
        .uint(2, index + 1)
        .u8(0)
        .uint(2, code)
        .bytes(Buffer.concat([args], 8))
        .date(6, time);
    }
    return out.toBytes();
  });
}

/** One record of appendix 6, or undefined for an id that is none. */
export function storedRecord(
  meter: WaterMeter,
  id: number,
  settings: Settings,
  now: Micros,
): Buffer | undefined {
  const archive = archiveOf(id);
  if (!archive) return undefined;

  const ago = id - archive.first;
  const out = new ViewshineWriter(settings);
  if (archive === ARCHIVES['day-of-differences']) {
    const day = meter.midnight(now, ago + 1);
    const values = meter.differences(day, FREEZE_INTERVAL, 48);
    if (settings.midnightSlot === 'day-total') {
      values.unshift(...meter.differences(day - DAY, DAY, 1));
    }
    out.date(3, day);
    for (const litres of values.slice(0, 48)) out.uint(2, litres % 2 ** 16);
  } else if (archive === ARCHIVES['hour-of-differences']) {
    const start = (Math.floor(now / HOUR) - ago - 1) * HOUR;
    const { month, day, hour } = calendarOf(start, settings.timeZone);
    out.u8(12).pairs([month, day, hour]);
    for (const litres of meter.differences(start, 5 * MINUTE, 12)) {
      out.int(4, litres).int(4, 12 * litres);
    }
  } else {
    const isMonthly = archive === ARCHIVES.monthly || archive === ARCHIVES['fine-monthly'];
    const time = isMonthly ? meter.monthStart(now, ago) : meter.midnight(now, ago);
    const litres = meter.litres(time);
    out.date(5, time);
    if (archive === ARCHIVES.monthly || archive === ARCHIVES.daily) meter.writeRecord(out, time);
    else
      out
        .uint(4, Math.floor(litres / 1000))
        .uint(4, (litres % 1000) * 1000)
        .bytes(Buffer.alloc(8));
  }
  return out.toBytes();
}

function inPages<Item>(items: Item[], size: number): Item[][] {
  const count = Math.ceil(items.length / size);
  return Array.from({ length: count }, (_, index) => items.slice(index * size, (index + 1) * size));
}
