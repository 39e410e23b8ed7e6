import type { Micros } from '@thalweg/schemas';
import type { SeriesKey } from '@thalweg/store';

/** The target will not take this series just now. Other series may well go through. */
export class Declined extends Error {}

/** Where a sink passes readings on to. */
export interface Target {
  /**
   * Brings the target up to date with the store at these times of a series, which ascend. A reading
   * may be new, changed or gone. It must be safe to repeat. Any error but `Declined` is an outage.
   */
  update(key: SeriesKey, times: Micros[], signal: AbortSignal): Promise<void>;
}
