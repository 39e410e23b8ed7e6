/** Microseconds since 1970, to the millisecond. */
export function now(): number {
  return Date.now() * 1000;
}

/** A clock that was set back by more than this is believed, rather than waited for. */
const MAX_LEAD_US = 1_000_000;

let latest = 0;

/** Like `now`, but never the same twice: with its station, an arrival time names a message. */
export function arrivalTime(): number {
  const time = now();
  latest = time > latest || latest - time > MAX_LEAD_US ? time : latest + 1;
  return latest;
}
