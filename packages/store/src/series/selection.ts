import { tstp } from '@thalweg/formats';
import { type StationId, stationKey } from '@thalweg/schemas';
import type { Conditions } from '../page.ts';

/** Some series. What is left out, or is empty, narrows nothing. */
export interface Selection {
  network?: string | undefined;
  /** Each is `STATION` or `NETWORK/STATION`. `*` stands for any text. */
  stations?: readonly string[] | undefined;
  quantities?: readonly string[] | undefined;
}

/** A pattern with `*`, as one for LIKE. */
export function likePattern(pattern: string): string {
  return pattern.replace(/[\\%_]/g, '\\$&').replaceAll('*', '%');
}

/** What `whereSelected` says in SQL. */
export function isSelected(selection: Selection, key: StationId & { quantity: string }): boolean {
  const { network = key.network, stations = [], quantities = [] } = selection;
  if (network !== key.network) return false;
  if (quantities.length > 0 && !quantities.includes(key.quantity)) return false;

  const names = (pattern: string) =>
    pattern.includes('*')
      ? tstp.matches(pattern, pattern.includes('/') ? stationKey(key) : key.station)
      : pattern === key.station || pattern === stationKey(key);
  return stations.length === 0 || stations.some(names);
}

export function whereSelected(where: Conditions, selection: Selection): Conditions {
  const { network, stations = [], quantities = [] } = selection;
  const list = (values: readonly string[]) => where.bind(values, 'Array(String)');
  where.equal({ network });
  if (quantities.length > 0) where.add(`quantity IN ${list(quantities)}`);
  if (stations.length === 0) return where;

  const key = `concat(network, '/', station)`;
  const exact = stations.filter((station) => !station.includes('*'));
  const withoutNetwork = exact.map((station) => station.slice(station.indexOf('/') + 1));
  const alternatives = [
    `station IN ${list(exact)}`,
    // The first half is what the index can use.
    `(station IN ${list(withoutNetwork)} AND ${key} IN ${list(exact)})`,
  ];

  for (const pattern of stations.filter((station) => station.includes('*'))) {
    const column = pattern.includes('/') ? key : 'station';
    alternatives.push(`${column} ILIKE ${where.bind(likePattern(pattern), 'String')}`);
  }
  return where.add(alternatives.join(' OR '));
}
