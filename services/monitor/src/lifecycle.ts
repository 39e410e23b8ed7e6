// The life of an alert, as a fold of findings.
import {
  ALERT_RULES,
  type Alert,
  type AlertRule,
  type AlertRuleDefinition,
  type Finding,
  type Micros,
} from '@thalweg/schemas';
import { uuidOf } from '@thalweg/stream';
import { conditionKey } from './finding.ts';

/**
 * The latest alert of a condition after a finding, or undefined if that changes nothing. Only
 * observation time decides, so a finding that comes again, or late, never raises an alert again.
 */
export function alertAfter(
  latest: Alert | undefined,
  finding: Finding,
  stationName: string,
  now: Micros,
): Alert | undefined {
  const { verdict, time } = finding;
  if (latest?.state !== 'open') {
    const isNew = !latest || time > latest.judged_at;
    return verdict === 'holds' && isNew ? raised(finding, stationName, now) : undefined;
  }

  if (time < latest.judged_at) return undefined;
  const judged = { ...latest, judged_at: time, issued_at: now };
  if (verdict === 'holds' || verdict === 'lingers') return judged;

  if (time === latest.raised_at) return undefined;
  return { ...judged, state: 'cleared', cleared_at: time, cleared_by: verdict };
}

function raised(finding: Finding, stationName: string, now: Micros): Alert {
  const { verdict: _, time, ...facts } = finding;
  // A newer release may know more rules than this one.
  const rule: AlertRuleDefinition | undefined = ALERT_RULES[finding.rule as AlertRule];
  return {
    ...facts,
    id: uuidOf(`${conditionKey(finding)}\n${time}`),
    state: 'open',
    station_name: stationName,
    severity: rule?.severity ?? 'notice',
    summary: `${rule?.english ?? finding.rule}: ${reasonOf(finding)}.`,
    raised_at: time,
    cleared_at: null,
    cleared_by: '',
    judged_at: time,
    issued_at: now,
  };
}

function reasonOf({ subject, value, threshold, unit }: Finding): string {
  if (value === null) return subject;
  return `${value} ${unit}, against a limit of ${threshold} ${unit}`;
}
