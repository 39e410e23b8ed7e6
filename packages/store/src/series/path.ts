import { createHash } from 'node:crypto';
import { SECOND } from '@thalweg/schemas';
import type { SeriesKey } from './key.ts';

const MAX_NAME_BYTES = 64;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)$/i;

/**
 * Where a series' files go, below some folder and without an extension:
 * `sl651/0012345678/precipitation@2+300s`. Two series never share one.
 */
export function seriesPath(key: SeriesKey): string {
  const { isMeter, network, station, quantity, channel, code, interval } = key;
  const name = [
    safeName(quantity),
    code && `=${safeName(code)}`,
    channel && `@${safeName(channel)}`,
    interval ? `+${interval / SECOND}s` : '',
    isMeter ? '+meter' : '',
  ];
  return `${safeName(network)}/${safeName(station)}/${name.join('')}`;
}

/** Devices choose these texts. Only letters, digits, `_` and `-` stay: no slash and no dot. */
function safeName(text: string): string {
  const escaped = text.replace(/[^\p{L}\p{N}_-]/gu, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
  if (escaped === '' || WINDOWS_DEVICE.test(escaped)) return `${escaped}~`;
  if (Buffer.byteLength(escaped) <= MAX_NAME_BYTES) return escaped;

  const hash = createHash('sha256').update(text).digest('hex').slice(0, 20);
  return `${[...escaped].slice(0, 10).join('')}~${hash}`;
}
