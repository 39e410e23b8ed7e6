import { formatTime, type Micros } from '@thalweg/schemas';

/** A time as the `from` or `to` of a view `NAME_between`. */
export function sqlTime(time: Micros): string {
  return formatTime(time).replace('T', ' ').replace('Z', '');
}
