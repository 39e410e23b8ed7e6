// Two reports of a rain gauge can each list tips of the same second. The table keeps one claim to a
// reading, so each claim is raised to all the tips that are known of its second.
import { formatTime, type HydroEvent, type Micros, type Series } from '@thalweg/schemas';
import { jsonLines, type Store } from '@thalweg/store';

/** The parameters travel in a URL, which has a limit. */
const SECONDS_AT_ONCE = 1000;

/** One tip, as a row of `hearings`. Its digest is `tip`, the purpose, the code and the count. */
interface Tip {
  network: string;
  station: string;
  digest: string;
  time: Micros;
}

/** What one report says of one second. */
interface Listing {
  series: Series;
  tips: Tip[];
}

const KNOWN = `
  SELECT network, station, digest, toUnixTimestamp64Micro(known.time) AS time
  FROM hearings AS known
  WHERE network IN {networks:Array(String)} AND station IN {stations:Array(String)}
    AND startsWith(digest, 'tip ')
    AND known.time BETWEEN fromUnixTimestamp64Micro({first:Int64})
      AND fromUnixTimestamp64Micro({last:Int64})`;

/** A tip is known by the count that it made, so one that is heard again is not added again. */
export async function addUpTips(store: Store, events: HydroEvent[]): Promise<void> {
  const listings = events.flatMap(listingsOf).sort((a, b) => a.series.start - b.series.start);
  const seconds = new Map<string, Set<string>>();
  const isNew = (tip: Tip): boolean => {
    const digests = seconds.get(secondOf(tip)) ?? new Set();
    const isKnown = digests.has(tip.digest);
    seconds.set(secondOf(tip), digests.add(tip.digest));
    return !isKnown;
  };

  for (let at = 0; at < listings.length; at += SECONDS_AT_ONCE) {
    const tips = listings.slice(at, at + SECONDS_AT_ONCE).flatMap((listing) => listing.tips);
    for (const tip of await knownAround(store, tips)) isNew(tip);
    await remember(store, tips.filter(isNew));
  }

  for (const { series, tips } of listings) {
    series.values = [seconds.get(secondOf(tips[0] as Tip))?.size ?? tips.length];
  }
}

/** The property `link` has the count after each series of tips, in their order. */
function listingsOf({ series: all, properties, purpose }: HydroEvent): Listing[] {
  const link = properties.find(({ name }) => name === 'link');
  const counts: (number | null)[] = (link && JSON.parse(link.value).tip_counts) ?? [];
  const listed = all.filter(({ quantity, interval_us }) => quantity === 'tips' && interval_us > 0);

  return listed.flatMap((series, index) => {
    const { network, station, code, start: time, values } = series;
    const count = counts[index];
    if (typeof count !== 'number') return [];

    const tips = Array.from({ length: values[0] ?? 0 }, (_, before) => {
      return { network, station, time, digest: `tip ${purpose} ${code} ${count - before}` };
    });
    return tips.length > 0 ? { series, tips } : [];
  });
}

/** Equal for the tips of one bucket in one second. */
function secondOf({ network, station, time, digest }: Tip): string {
  return [network, station, time, digest.slice(0, digest.lastIndexOf(' '))].join('\n');
}

/** The tips are in order of time. */
function knownAround(store: Store, tips: Tip[]): Promise<Tip[]> {
  return store.rows<Tip>(KNOWN, {
    networks: [...new Set(tips.map(({ network }) => network))],
    stations: [...new Set(tips.map(({ station }) => station))],
    first: tips[0]?.time ?? 0,
    last: tips.at(-1)?.time ?? 0,
  });
}

async function remember(store: Store, tips: Tip[]): Promise<void> {
  const rows = tips.map((tip) => {
    const time = formatTime(tip.time);
    return { ...tip, time, timed_by: '', filed_at: time };
  });
  if (rows.length > 0) await store.insert('hearings', 'JSONEachRow', jsonLines(rows));
}
