// The ways in which an alert ends with no reading to clear it.
import { type Alert, HOUR, type Micros, SECOND } from '@thalweg/schemas';
import type { Thresholds } from '@thalweg/stations';
import type { Verdict } from '../finding.ts';
import type { MonitorSettings } from '../settings.ts';
import { silenceLimitOf } from '../silence.ts';
import type { Watched } from '../watchlist.ts';
import { RAIN_WINDOWS } from './rain.ts';

/** A stage alert never expires: a gauge that falls silent in a flood may have been swept away. */
export function lapseOf(
  { rule, issued_at: confirmedAt }: Alert,
  watched: Watched | undefined,
  settings: MonitorSettings,
  now: Micros,
): Verdict | undefined {
  if (rule === 'device_alarm') {
    return now - confirmedAt > settings.alarmHoldH * HOUR ? 'expiry' : undefined;
  }
  if (!watched) return 'withdrawal';
  if (rule === 'silent') return silenceLimitOf(watched, settings) ? undefined : 'withdrawal';
  if (watched.thresholds[rule as keyof Thresholds] === undefined) return 'withdrawal';

  // A gauge that reports only its tips says nothing when the rain stops.
  const window: Micros | undefined = RAIN_WINDOWS[rule as keyof typeof RAIN_WINDOWS];
  const patience = Math.max(2 * (watched.reportIntervalS ?? 0) * SECOND, HOUR);
  return window && now - confirmedAt > window + patience ? 'expiry' : undefined;
}
