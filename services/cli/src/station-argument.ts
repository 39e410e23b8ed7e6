import { UsageError } from '@thalweg/runtime';
import { parseStationKey, type StationId } from '@thalweg/schemas';
import type { StationView } from '@thalweg/stations';
import type { ApiClient } from './api-client.ts';

export const STATION_HELP = 'NETWORK/ADDRESS, or an address that --network or the registry places';

/** The station that an argument names. */
export async function findStation(
  api: ApiClient,
  text: string,
  network: string | undefined,
): Promise<StationId> {
  if (network !== undefined) return { network, station: text.replace(`${network}/`, '') };
  if (text.indexOf('/') > 0) return parseStationKey(text);

  const bare = (address: string): string => address.replace(/^0+/, '').toLowerCase();
  const matches: StationId[] = [];
  for await (const page of api.pages<StationView>('/stations', { search: bare(text) })) {
    matches.push(...page.filter(({ station }) => bare(station) === bare(text)));
  }

  const [match, other] = matches;
  if (match && !other) return { network: match.network, station: match.station };
  const why = match ? 'is in several networks' : 'is not in the registry';
  throw new UsageError(`${text} ${why}: write it as NETWORK/${text}`);
}
