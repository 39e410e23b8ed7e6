import { formatTime } from '@thalweg/schemas';
import { hexOf, toHex } from '../bytes/hex.ts';
import { LOG_EVENTS, type LogEvent } from './log-events.ts';
import type { Readings } from './readings.ts';

export const LOG_ENTRY_BYTES = 19;
const REMOTE = 0x8000;

/** The reply of 5.21: one page, newest entry first. Entries about a condition are alarms too. */
export function readLogPage(readings: Readings): void {
  const { body, report, arrival } = readings;
  const count = body.named('entry count', body.u8());
  const entries: Record<string, unknown>[] = [];
  try {
    while (entries.length < count) entries.push(readEntry(readings));
  } finally {
    report.property('log', arrival, entries);
  }
}

function readEntry(readings: Readings): Record<string, unknown> {
  const { body, report } = readings;
  const index = body.named('index', body.uint(2));
  const operator = body.named('operator', body.u8());
  const word = body.uint(2);
  const code = body.named('event', hexOf(word & ~REMOTE, 4));
  const args = body.named('arguments', body.take(8));
  const local = readings.wallClock('time', 6);

  const event = LOG_EVENTS[code];
  const time = local === undefined ? undefined : readings.utc(local);
  if (event?.alarm && time !== undefined) {
    report.alarm(event.alarm.name, code, time, event.alarm.active);
  }

  return {
    index,
    time: time === undefined ? null : formatTime(time),
    code,
    event: event?.name ?? 'unmapped',
    remote: (word & REMOTE) !== 0,
    operator,
    arguments: toHex(args),
    ...argumentsOf(event, args),
  };
}

function argumentsOf(event: LogEvent | undefined, bytes: Buffer): Record<string, number> {
  const values: Record<string, number> = {};
  let at = 0;
  for (const [name, size] of Object.entries(event?.fields ?? {})) {
    const hasSign = name === 'rsrp' || name === 'snr' || name === 'value' || name === 'limit';
    values[name] = hasSign ? bytes.readIntLE(at, size) : bytes.readUIntLE(at, size);
    at += size;
  }
  return values;
}
