import {
  type AlertRule,
  type Finding,
  type Micros,
  type StationId,
  stationKey,
} from '@thalweg/schemas';

/** `lingers`: the value is back within its limit, but not by the hysteresis. The last three clear. */
export type Verdict = 'holds' | 'lingers' | 'recovery' | 'expiry' | 'withdrawal';

/** One thing that can be wrong at one station. It has at most one open alert. */
export interface Condition extends StationId {
  rule: string;
  subject: string;
}

/** No address holds a line break. */
export function conditionKey(condition: Condition): string {
  return `${stationKey(condition)}\n${condition.rule}\n${condition.subject}`;
}

type Evidence = Partial<Pick<Finding, 'value' | 'threshold' | 'unit' | 'code' | 'message_id'>>;

export function findingOf(
  { network, station, rule, subject }: Condition,
  verdict: Verdict,
  time: Micros,
  { value = null, threshold = null, unit = '', code = '', message_id = '' }: Evidence = {},
): Finding {
  const evidence = { value, threshold, unit, code, message_id };
  return { network, station, rule, subject, verdict, time, ...evidence };
}

export interface Limit {
  rule: AlertRule;
  threshold: number;
  hysteresis: number;
  /** A floor is broken by a value below it, a ceiling by one that reaches it. */
  isFloor?: boolean;
}

export function verdictOn(value: number, { threshold, hysteresis, isFloor }: Limit): Verdict {
  const excess = rounded(value - threshold);
  if (isFloor ? excess < 0 : excess >= 0) return 'holds';

  const margin = rounded(hysteresis);
  return (isFloor ? excess >= margin : excess < -margin) ? 'recovery' : 'lingers';
}

/** So that 0.1 + 0.2 reaches 0.3, and goes no further. */
export function rounded(value: number): number {
  return Number(value.toFixed(6));
}
