/** A station is its network and its wire address. */
export interface StationId {
  network: string;
  station: string;
}

/** A network's name never holds a slash, so a key splits at its first one. */
export const NETWORK_NAME = /^[\p{L}\p{N}][\p{L}\p{N}._-]{0,63}$/u;

/** The key of every record about a station, on every topic. */
export function stationKey({ network, station }: StationId): string {
  return `${network}/${station}`;
}

export function parseStationKey(key: string): StationId {
  const slash = key.indexOf('/');
  return { network: key.slice(0, Math.max(slash, 0)), station: key.slice(slash + 1) };
}
