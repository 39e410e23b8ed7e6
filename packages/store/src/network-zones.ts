import { jsonLines, type Store } from './store.ts';

/** A zone has a name in the IANA database, or else a fixed offset. */
export interface NetworkZone {
  network: string;
  zone_name: string;
  zone_offset_s: number;
}

/** Tells SQL the zone of each network's listener, for the meters that have none of their own. */
export async function recordNetworkZones(store: Store, zones: NetworkZone[]): Promise<void> {
  if (zones.length === 0) return;
  await store.insert(
    'network_zones (network, zone_name, zone_offset_s)',
    'JSONEachRow',
    jsonLines(zones),
  );
}
