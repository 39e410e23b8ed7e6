// A shortcut for the frames that stations send all day. Tuned: see `npm run bench -- decode`.
// It adds no rule of its own. A test holds it to the general decoder, which takes all other frames.
import type { HydroEvent, Micros } from '@thalweg/schemas';
import { crc16Modbus } from '../bytes/crc.ts';
import { SLOT, SLOTS, standsAsStamped } from './block-time.ts';
import { decimalAt, isAddressAt, slotsAt, u16At, wallClockAt } from './digits.ts';
import { type Element, Id } from './elements.ts';
import { Control } from './frame.ts';
import { Func } from './functions.ts';
import { decimalsIn, sizeIn, slotSize } from './hex-values.ts';
import { NO_READING_PLACEHOLDER, type Value } from './report.ts';
import type { FamilySettings } from './settings.ts';
import { addStatus } from './status.ts';
import type { Tables } from './tables.ts';

/** Tables 20 and 32: the header, then serial number, send time, station group and class. */
const At = {
  function: 10,
  length: 11,
  bodyMark: 13,
  body: 14,
  sendTime: 16,
  station: 22,
  groups: 30,
};
/** The end mark and the CRC. */
const TRAILER_BYTES = 3;

/**
 * Decodes a timed, extra or hourly report of one station, in one HEX/BCD frame, whose values need
 * no flag and no channel. For anything else it returns false, and leaves the event as it was.
 */
export function readRoutineReport(
  bytes: Buffer,
  tables: Tables,
  settings: FamilySettings,
  event: HydroEvent,
): boolean {
  if (isRoutineFrame(bytes, event.station) && readGroups(bytes, tables, settings, event))
    return true;

  event.series.length = 0;
  event.statuses.length = 0;
  event.alarms.length = 0;
  return false;
}

function isRoutineFrame(bytes: Buffer, station: string): boolean {
  const end = bytes.length - TRAILER_BYTES;
  const func = bytes[At.function] as number;
  return (
    end >= At.groups &&
    u16At(bytes, 0) === 0x7e7e &&
    func >= Func.timedReport &&
    func <= Func.hourlyReport &&
    u16At(bytes, At.length) === end - At.body &&
    end - At.body <= 0xfff &&
    bytes[At.bodyMark] === Control.STX &&
    (bytes[end] === Control.ETX || bytes[end] === Control.ETB) &&
    bytes[At.station] === Id.station &&
    isAddressAt(bytes, At.station + 2, station) &&
    u16At(bytes, end + 1) === crc16Modbus(bytes, 0, end + 1)
  );
}

function readGroups(
  bytes: Buffer,
  tables: Tables,
  settings: FamilySettings,
  event: HydroEvent,
): boolean {
  const { timeZone } = settings;
  const end = bytes.length - TRAILER_BYTES;
  const sendClock = wallClockAt(bytes, At.sendTime, 6);
  if (Number.isNaN(sendClock)) return false;

  const sentAt = timeZone.toUtc(sendClock);
  let time = sentAt;
  let timeGroups = 0;
  let latestBlock = 0;

  let at = At.groups;
  while (at < end) {
    const id = bytes[at] as number;
    const definition = bytes[at + 1] as number;
    const element = tables.elements.find(id);
    at += 2;

    if (id === Id.time) {
      const clock = at + 5 <= end ? wallClockAt(bytes, at, 5) : Number.NaN;
      if (Number.isNaN(clock)) return false;
      time = timeZone.toUtc(clock);
      timeGroups++;
      at += 5;
    } else if (element?.form === 'block') {
      const size = slotSize(element);
      if (at + size * SLOTS > end) return false;
      addSeries(event, element, time, SLOT, slotsAt(bytes, at, size, SLOTS));
      latestBlock = Math.max(latestBlock, time);
      at += size * SLOTS;
    } else if (element?.form === 'number' && !element.states && !element.range) {
      const size = sizeIn(definition);
      if (size === 0 || at + size > end) return false;
      const value = decimalAt(bytes, at, size, decimalsIn(definition) - element.exponent);
      if (Number.isNaN(value) || value === NO_READING_PLACEHOLDER) return false;
      addSeries(event, element, time, 0, [value]);
      at += size;
    } else if (id === Id.status && sizeIn(definition) === 4 && at + 4 <= end) {
      addStatus(event, event.station, time, bytes.readUInt32BE(at), tables.conditions);
      at += 4;
    } else {
      return false;
    }
  }

  if (latestBlock > 0 && !standsAsStamped(latestBlock, sentAt, timeGroups, settings)) return false;
  event.sent_at = sentAt;
  return true;
}

function addSeries(
  event: HydroEvent,
  element: Element,
  start: Micros,
  step: Micros,
  values: Value[],
): void {
  event.series.push({
    network: event.network,
    station: event.station,
    quantity: element.quantity,
    channel: element.channel,
    unit: element.unit,
    code: element.code,
    start,
    step_us: step,
    interval_us: element.interval,
    values,
    flags: [],
  });
}
