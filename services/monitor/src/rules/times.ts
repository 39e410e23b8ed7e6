import { MILLISECOND, MINUTE, type Micros } from '@thalweg/schemas';

/** A clock that has lost power starts again in 2000, or earlier. */
const EARLIEST = Date.UTC(2001, 0) * MILLISECOND;
export const CLOCK_TOLERANCE = 15 * MINUTE;

/**
 * A flood at a station whose clock is plainly wrong is still a flood, and a time in the future
 * would hide all that follows. What bears such a time is judged as of its arrival.
 */
export function isBelievable(time: Micros, receivedAt: Micros): boolean {
  return time >= EARLIEST && time <= receivedAt + CLOCK_TOLERANCE;
}
