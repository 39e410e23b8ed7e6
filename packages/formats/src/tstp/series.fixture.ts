import { collect, point } from './points.ts';
import { formatPointInTime } from './time.ts';

/** A time on 1 July 2026, such as `10:00` or `10:00:05`. */
export const at = (clock) => Date.parse(`2026-07-01T${clock}Z`) * 1000;

export const span = (from, to) => ({ from: at(from), to: at(to) });

/** Points written as `10:00=1 11:00=gap`. */
export function series(text) {
  const pairs = text.split(' ').filter(Boolean);
  return pairs.map((pair) => point(at(pair.split('=')[0]), Number(pair.split('=')[1])));
}

/** One point to a batch, so that every test also crosses the joins between batches. */
export const batches = (text) => series(text).map((one) => [one]);

export async function shown(points) {
  const show = ({ time, value }) => {
    const clock = formatPointInTime(time).slice(11, 19).replace(/:00$/, '');
    return `${clock}=${Number.isNaN(value) ? 'gap' : Number(value.toFixed(6))}`;
  };
  return (await collect(points)).map(show).join(' ');
}
