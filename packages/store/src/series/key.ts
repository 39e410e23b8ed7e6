import { type Micros, SECOND } from '@thalweg/schemas';
import type { Conditions } from '../page.ts';

/** What makes two readings belong to one series. */
export interface SeriesKey {
  isMeter: boolean;
  network: string;
  station: string;
  quantity: string;
  channel: string;
  /** Only that of an unmapped quantity. Otherwise empty. */
  code: string;
  interval: Micros;
}

/** Both ends belong to it. Either may be infinite. */
export interface TimeSpan {
  from: Micros;
  to: Micros;
}

export interface Tables {
  isMeter: boolean;
  claims: string;
  view: string;
}

const HYDRO: Tables = { isMeter: false, claims: 'hydro_claims', view: 'observations' };
const METER: Tables = { isMeter: true, claims: 'meter_claims', view: 'meter_readings' };
export const ALL_TABLES = [HYDRO, METER];

export function tablesOf({ isMeter }: SeriesKey): Tables {
  return isMeter ? METER : HYDRO;
}

/** The columns of a key, in the order in which series are listed. */
export const KEY_COLUMNS = `network, station, quantity, channel, interval_s,
  if(quantity = 'unmapped', code, '') AS unmapped_code`;
export const KEY_ORDER = 'network, station, quantity, channel, interval_s, unmapped_code';

export interface KeyRow {
  network: string;
  station: string;
  quantity: string;
  channel: string;
  interval_s: number;
  unmapped_code: string;
}

export function keyOf(row: KeyRow, isMeter: boolean): SeriesKey {
  const { network, station, quantity, channel } = row;
  const interval = Math.round(row.interval_s * SECOND);
  return { isMeter, network, station, quantity, channel, code: row.unmapped_code, interval };
}

export function whereSeries(where: Conditions, key: SeriesKey): Conditions {
  const { network, station, quantity, channel, code, interval } = key;
  where.equal({ network, station, quantity, channel });
  if (quantity === 'unmapped') where.equal({ code });
  return where.add(`interval_s = ${where.bind(interval, 'Int64')} / 1e6`);
}

/** Narrows a query to some series. An unmapped one brings those of other codes along. */
export function whereAnyOf(where: Conditions, keys: readonly SeriesKey[]): Conditions {
  const list = (values: string[]) => where.bind([...new Set(values)], 'Array(String)');
  // These are what the index can use.
  for (const column of ['network', 'station', 'quantity'] as const) {
    where.add(`${column} IN ${list(keys.map((key) => key[column]))}`);
  }

  const joined = keys.map((key) =>
    [key.station, key.quantity, key.channel, key.interval].join('/'),
  );
  const interval = 'toString(toInt64(round(interval_s * 1e6)))';
  return where.add(
    `concat(station, '/', quantity, '/', channel, '/', ${interval}) IN ${list(joined)}`,
  );
}

export function whereWithin(where: Conditions, { from, to }: TimeSpan): Conditions {
  return where.during('time', {
    from: Number.isFinite(from) ? from : undefined,
    to: Number.isFinite(to) ? to + 1 : undefined,
  });
}

/**
 * A series' id, which is also its ZRID in TSTP. It holds the key itself, so it is the same in every
 * installation and needs no table. Clients keep it: its form must not change.
 */
export function seriesId(key: SeriesKey): string {
  const { isMeter, network, station, quantity, channel, interval, code } = key;
  const parts = [
    isMeter ? 'm' : 'h',
    network,
    station,
    quantity,
    channel,
    interval / SECOND || '',
    code,
  ];
  const escaped = parts.map((part) => String(part).replaceAll('%', '%25').replaceAll('/', '%2F'));
  return Buffer.from(escaped.join('/').replace(/\/{1,3}$/, '')).toString('base64url');
}

export function parseSeriesId(id: string): SeriesKey | undefined {
  const [kind, network = '', station = '', quantity = '', channel = '', seconds = '', code = ''] =
    Buffer.from(id, 'base64url')
      .toString()
      .split('/')
      .map((part) => part.replaceAll('%2F', '/').replaceAll('%25', '%'));

  const interval = Math.round(Number(seconds) * SECOND);
  const key = { isMeter: kind === 'm', network, station, quantity, channel, code, interval };
  return Number.isSafeInteger(interval) && seriesId(key) === id ? key : undefined;
}

/** For people: `sl651/0012345678 precipitation (channel 2, 300 s)`. */
export function describeSeries({ network, station, quantity, channel, code, interval }: SeriesKey) {
  const details = [code, channel && `channel ${channel}`, interval && `${interval / SECOND} s`];
  const suffix = details.filter(Boolean).join(', ');
  return `${network}/${station} ${quantity}${suffix && ` (${suffix})`}`;
}
