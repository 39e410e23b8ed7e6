import { DAY, HOUR, type Micros } from '@thalweg/schemas';
import type { TimeZone } from '../time-zone.ts';
import type { ResendRequest } from './control.ts';
import { prefixOf, SERIALS, serialAfter, stepsBetween } from './serial.ts';
import { writeDate } from './time.ts';

/** The furthest serial that has come from a node, and that node's time for it. */
export interface Position {
  serial: string;
  time: Micros;
}

export interface Progress {
  position: Position;
  /** What to ask for, if serials were skipped. */
  requests: ResendRequest[];
}

/** A request names one day. A gap that may lie on more than these is asked for on the last. */
const MAX_DAYS = 8;

/** A record has come. */
export function afterRecord(last: Position | undefined, next: Position, zone: TimeZone): Progress {
  return advance(last, next, serialAfter(next.serial, -1), zone);
}

/** 3.7.2: the node has named the last serial that it sent, which may be missing too. */
export function afterLastSerial(
  last: Position | undefined,
  next: Position,
  zone: TimeZone,
): Progress {
  // It is no record, so one that lies behind is no sign of a new count.
  if (last && !isAhead(last, next)) return { position: last, requests: [] };

  // The time is ours, not the node's, so the position keeps the earlier one.
  const { requests } = advance(last, next, next.serial, zone);
  return { position: { serial: next.serial, time: last?.time ?? next.time }, requests };
}

/** Serials go round, so up to half of them count as ahead, unless the record is plainly old. */
function isAhead(last: Position, next: Position): boolean {
  const steps = stepsBetween(last.serial, next.serial);
  const isSameNode = prefixOf(last.serial) === prefixOf(next.serial);
  return isSameNode && steps > 0 && steps <= SERIALS / 2 && next.time > last.time - HOUR;
}

function advance(
  last: Position | undefined,
  next: Position,
  lastMissing: string,
  zone: TimeZone,
): Progress {
  if (!last) return { position: next, requests: [] };

  // A repeat has its old time. A newer record that lies behind means that the node counts anew.
  if (!isAhead(last, next)) return { position: next.time > last.time ? next : last, requests: [] };
  if (lastMissing === last.serial) return { position: next, requests: [] };

  const first = serialAfter(last.serial, 1);
  const dates = datesOf(Math.min(last.time, next.time), Math.max(last.time, next.time), zone);
  const requests = dates.flatMap((date) =>
    rangesOf(first, lastMissing).map((range) => ({ date, ...range })),
  );
  return { position: next, requests };
}

function datesOf(from: Micros, to: Micros, zone: TimeZone): string[] {
  const times = Array.from({ length: MAX_DAYS }, (_, back) => Math.max(to - back * DAY, from));
  return [...new Set(times.reverse().map((time) => writeDate(time, zone)))];
}

/** A range over the wrap is asked for as two, which any node can follow. */
function rangesOf(first: string, last: string): Omit<ResendRequest, 'date'>[] {
  if (first <= last) return [{ first, last }];
  const prefix = prefixOf(first);
  return [
    { first, last: `${prefix}9999` },
    { first: `${prefix}0001`, last },
  ];
}

/** The counts from `from` to `to`, both included, by which a node numbers its records. */
export interface Span {
  from: number;
  to: number;
}

/** What a request asks for among one day's records. On a busy day a serial comes round again. */
export function spansOf({ first, last }: ResendRequest, day: Span): Span[] {
  const spans: Span[] = [];
  const roundBefore = (Math.floor(day.from / SERIALS) - 2) * SERIALS;
  for (let from = roundBefore + Number(first.slice(2)); from <= day.to; from += SERIALS) {
    const to = from + stepsBetween(first, last);
    if (to >= day.from) spans.push({ from: Math.max(from, day.from), to: Math.min(to, day.to) });
  }
  return spans;
}

/** Whether a serial is one of those that a request asks for. */
export function isRequested(serial: string, { first, last }: ResendRequest): boolean {
  const isSameNode = prefixOf(serial) === prefixOf(first);
  return isSameNode && stepsBetween(first, serial) <= stepsBetween(first, last);
}
