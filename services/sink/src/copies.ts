import { type FiledHearing, fileCopies, type OpenHearing, PROTOCOLS } from '@thalweg/protocols';
import { formatTime, type HydroEvent } from '@thalweg/schemas';
import { jsonLines, type Store } from '@thalweg/store';
import { AvroCursor, codecOf } from '@thalweg/stream';
import { addUpTips } from './tips.ts';

/** The parameters travel in a URL, which has a limit. */
const HEARINGS_AT_ONCE = 1000;

const FINDERS = new Map(
  PROTOCOLS.flatMap(({ name, hearingsOf }) => (hearingsOf ? [[name, hearingsOf]] : [])),
);

const KNOWN = `
  SELECT
    network, station, digest, timed_by AS timedBy,
    toUnixTimestamp64Micro(known.time) AS time, toUnixTimestamp64Micro(filed_at) AS filedAt
  FROM hearings AS known
  WHERE network IN {networks:Array(String)} AND station IN {stations:Array(String)}
    AND digest IN {digests:Array(String)}
    AND known.time BETWEEN fromUnixTimestamp64Micro({first:Int64})
      AND fromUnixTimestamp64Micro({last:Int64})
  ORDER BY known.time, filed_at`;

/**
 * Gives the copies of a radio report the time of the first, so that the table's key makes them one
 * reading. Only the events of a protocol that has copies are decoded. The decision is durable before
 * the events are, so a batch that is delivered again is filed the same way.
 */
export async function collapseCopies(store: Store, bodies: Buffer[]): Promise<Buffer[]> {
  const codec = codecOf('HydroEvent');
  const events = new Map<number, HydroEvent>();
  const hearings: OpenHearing[] = [];

  for (const [index, body] of bodies.entries()) {
    const hearingsOf = FINDERS.get(protocolOf(body));
    if (!hearingsOf) continue;
    const event = codec.decodeBody(body);
    hearings.push(...hearingsOf(event));
    events.set(index, event);
  }
  if (events.size === 0) return bodies;

  hearings.sort((a, b) => a.time - b.time);
  for (let at = 0; at < hearings.length; at += HEARINGS_AT_ONCE) {
    await file(store, hearings.slice(at, at + HEARINGS_AT_ONCE));
  }
  await addUpTips(store, [...events.values()]);

  return bodies.map((body, index) => {
    const event = events.get(index);
    return event ? codec.bodyOf(codec.encode(event)) : body;
  });
}

export function mayHaveCopies(body: Buffer): boolean {
  return FINDERS.has(protocolOf(body));
}

/** Neighbouring events are mostly of one protocol. */
let lastProtocol = '';

function protocolOf(body: Buffer): string {
  const cursor = new AvroCursor(body);
  cursor.skip(cursor.long());
  cursor.long();
  lastProtocol = cursor.stringLike(lastProtocol);
  return lastProtocol;
}

async function file(store: Store, hearings: OpenHearing[]): Promise<void> {
  const distinct = (field: 'network' | 'station' | 'digest'): string[] => [
    ...new Set(hearings.map((hearing) => hearing[field])),
  ];
  // A first copy within the window may have other copies as far again.
  const known = await store.rows<FiledHearing>(KNOWN, {
    networks: distinct('network'),
    stations: distinct('station'),
    digests: distinct('digest'),
    first: Math.min(...hearings.map(({ time, window }) => time - 2 * window)),
    last: Math.max(...hearings.map(({ time, window }) => time + 2 * window)),
  });

  const rows = fileCopies(hearings, known).map(({ time, timedBy, filedAt, ...names }) => ({
    ...names,
    time: formatTime(time),
    timed_by: timedBy,
    filed_at: formatTime(filedAt),
  }));
  if (rows.length > 0) await store.insert('hearings', 'JSONEachRow', jsonLines(rows));
}
