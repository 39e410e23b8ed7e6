// The alarms that devices raise themselves.
import type { ReadingsEvent } from '@thalweg/protocols';
import type { Alarm, Finding, Micros, StationId, Status } from '@thalweg/schemas';
import { type Condition, findingOf } from '../finding.ts';
import { isBelievable } from './times.ts';

/** What is wrong at a station as far as is known, each with the code that told of it. */
export type ConcernsAt = (id: StationId) => readonly (Condition & { code: string })[];

const RULE = 'device_alarm';

/**
 * An alarm ends when the device says so, or when the status word that carried it comes without it.
 * One that began before `oldest` can keep an alert open, but raises none.
 */
export function judgeAlarms(
  event: ReadingsEvent,
  concernsAt: ConcernsAt,
  oldest: Micros,
): Finding[] {
  const { network, message_id, received_at: receivedAt } = event;
  const findings: Finding[] = [];
  const timeOf = ({ time }: Alarm | Status): Micros =>
    isBelievable(time, receivedAt) ? time : receivedAt;
  const isAsserted = (subject: string, { station, time }: Alarm | Status): boolean =>
    event.alarms.some(
      (one) =>
        one.active && one.station === station && one.time === time && subjectOf(one) === subject,
    );
  /** The event's own findings count too: a word may raise an alarm, and its next one end it. */
  const alarmsAt = (station: string): ReturnType<ConcernsAt> =>
    [...concernsAt({ network, station }), ...findings].filter(
      (one) => one.rule === RULE && one.station === station,
    );

  for (const alarm of event.alarms) {
    const { station, active } = alarm;
    const subject = subjectOf(alarm);
    if (!active && isAsserted(subject, alarm)) continue;

    const isStale = timeOf(alarm) < oldest;
    if (isStale && !alarmsAt(station).some((one) => one.subject === subject)) continue;

    const code = event.statuses.find((status) => carries(status, alarm))?.code ?? alarm.code;
    const condition = { network, station, rule: RULE, subject };
    const verdict = active ? 'holds' : 'recovery';
    findings.push(findingOf(condition, verdict, timeOf(alarm), { code, message_id }));
  }

  for (const status of event.statuses) {
    const carried = alarmsAt(status.station).filter(({ code }) => code === status.code);
    for (const subject of new Set(carried.map((one) => one.subject))) {
      if (isAsserted(subject, status)) continue;
      const condition = { network, station: status.station, rule: RULE, subject };
      findings.push(findingOf(condition, 'recovery', timeOf(status), { message_id }));
    }
  }
  return findings;
}

/** Alarms that we do not know stay apart by code. */
function subjectOf({ name, code }: Alarm): string {
  return name === 'unmapped' ? `unmapped:${code}` : name;
}

function carries(status: Status, alarm: Alarm): boolean {
  if (status.station !== alarm.station || status.time !== alarm.time) return false;
  return status.conditions.includes(alarm.name) || alarm.code.startsWith(`${status.code}.`);
}
