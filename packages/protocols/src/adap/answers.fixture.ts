import { converse, decodeReceived } from '../recording.fixture.ts';
import { adap } from './index.ts';

export const text = (...lines: string[]) => Buffer.from(`${lines.join('\n')}\n`, 'latin1');

/** The word of 2.7 for a wall-clock time such as `2026-06-30 12:15`, built from its bits. */
export function word(time: string) {
  const [year, month, day, hour, minute, second = 0] = time.split(/[- :]/).map(Number);
  const fields = [
    [year - 2000, 8],
    [month, 4],
    [day, 5],
    [hour, 5],
    [minute, 6],
    [second / 5, 4],
  ];
  const bits = fields.map(([value, width]) => value.toString(2).padStart(width, '0')).join('');
  return Number.parseInt(bits, 2).toString(16).toUpperCase().padStart(8, '0');
}

export const list = (...sensors: string[]) => text('GEBER', ...sensors, 'ENDE');

/** The lines of one block, with the blank line after it. */
export const block = (
  kind: string,
  from: string,
  to: string,
  values: string[],
  count = values.length,
) => [`BLOCK ${count} ${kind} ${word(from)} ${word(to)}`, ...values, ''];

export const answer = (sensor: number, ...blocks: string[][]) =>
  text(`BLOCKS ${sensor} ${blocks.length}`, ...blocks.flat());

/** Decodes a capture, and gives what its last message says. */
export function capture(frames: Buffer[], options = {}) {
  const { published, rejected } = converse(adap, options)
    .push(...frames)
    .end();
  const decoded = published.length > 0 ? decodeReceived(adap, published.at(-1), options) : {};
  const properties = (decoded.event?.properties ?? []).map(({ name, value }) => [
    name,
    JSON.parse(value),
  ]);
  return { ...decoded, properties, published, errors: rejected.map(({ error }) => error) };
}
