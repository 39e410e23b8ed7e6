import { DAY, HOUR, MILLISECOND, MINUTE } from '@thalweg/schemas';
import { seriesOf } from './event.ts';
import type { ReadingsEvent } from './protocol.ts';
import type { SharedSettings } from './settings.ts';

/** A clock that has lost power starts again in 2000, or earlier. */
const EARLIEST_PLAUSIBLE = Date.UTC(2001, 0) * MILLISECOND;

/** Flags times that the arrival time contradicts. The times themselves stay as they were sent. */
export function flagClock(event: ReadingsEvent, settings: SharedSettings): void {
  const { received_at: arrival, sent_at: sent } = event;
  const latest = arrival + settings.clockAheadMin * MINUTE;

  if (sent !== null && sent > latest) {
    event.flags.push('clock_ahead');
  } else if (sent !== null && sent < arrival - settings.clockBehindH * HOUR) {
    event.flags.push('clock_behind');
  }

  const earliest = Math.max(arrival - settings.maxAgeDays * DAY, EARLIEST_PLAUSIBLE);
  for (const series of seriesOf(event)) {
    const end = series.start + (series.values.length - 1) * series.step_us;
    if (end > latest) series.flags.push('clock_ahead');
    else if (series.start < earliest) series.flags.push('clock_behind');
  }
}
