import { UsageError } from '@thalweg/runtime';
import { jsonLines, type Store } from './store.ts';

/** A zone has a name in the IANA database, or else a fixed offset. */
export interface NetworkZone {
  network: string;
  zone_name: string;
  zone_offset_s: number;
}

/** Tells SQL the zone of each network's listener, for the stations that have none of their own. */
export async function recordNetworkZones(store: Store, zones: NetworkZone[]): Promise<void> {
  if (zones.length === 0) return;

  // Node may know a zone that is newer than ClickHouse. Every view that used it would fail.
  const known = await store.rows<{ name: string }>(
    'SELECT time_zone AS name FROM system.time_zones',
  );
  const names = new Set(['', ...known.map(({ name }) => name)]);
  const strange = zones.find(({ zone_name }) => !names.has(zone_name));
  if (strange) {
    throw new UsageError(
      `ClickHouse does not know ${strange.zone_name}, the timeZone of the network ${strange.network}: give an offset, or another name`,
    );
  }

  await store.insert(
    'network_zones (network, zone_name, zone_offset_s)',
    'JSONEachRow',
    jsonLines(zones),
  );
}
