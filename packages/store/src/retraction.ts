// What a replayed event leaves to do once it is inserted: taking back what older revisions said.
import { formatTime, type Micros, type StationId, stationKey } from '@thalweg/schemas';
import { jsonLines, type Parameters, type Store } from './store.ts';

export interface ReplayedMessage extends StationId {
  message_id: string;
  received_at: Micros;
  revision: number;
}

/** The parameters travel in a URL, which has a limit. */
export const MESSAGES_AT_ONCE = 500;

const ARRIVED = `received_at BETWEEN fromUnixTimestamp64Micro({first:Int64})
  AND fromUnixTimestamp64Micro({last:Int64})`;
const OWN = `network IN {networks:Array(String)} AND station IN {stations:Array(String)}`;
const MESSAGE = `concat(
  if(relayed_by = '', concat(network, '/', station), relayed_by),
  '@', toString(toUnixTimestamp64Micro(received_at))
)`;

/** The claims of the messages. Two branches, since each has an index of its own. */
export const claimsIn = (table: string): string => `
  SELECT * FROM (
    SELECT * FROM ${table} FINAL WHERE ${ARRIVED} AND ${OWN} AND relayed_by = ''
    UNION ALL
    SELECT * FROM ${table} FINAL WHERE ${ARRIVED} AND relayed_by IN {senders:Array(String)}
  )
  WHERE ${MESSAGE} IN {messages:Array(String)}`;

/** Of two replays that overlap, the later wins, whichever reaches the sink first. */
const retractIn = (table: string): string => `
  INSERT INTO ${table}
  SELECT * EXCEPT (newest) REPLACE (newest * 4 AS version, true AS is_retracted)
  FROM (
    SELECT * FROM (
      SELECT *, greatest(max(intDiv(version, 4)) OVER (PARTITION BY ${MESSAGE}), {revision:UInt64}) AS newest
      FROM (${claimsIn(table)})
    )
    WHERE intDiv(version, 4) < newest AND NOT is_retracted
  )`;

const SETTLE_LETTERS = `
  INSERT INTO dead_letter_bytes
  SELECT * REPLACE ({revision:Int64} AS revision, true AS is_settled)
  FROM (
    SELECT * FROM dead_letter_bytes FINAL
    WHERE ${ARRIVED} AND message_id IN {ids:Array(UUID)} AND revision < {revision:Int64}
  )`;

/** A latest value may be stale if a replay of its message retracted something or did not renew it. */
const noteRepairs = (table: string): string => `
  INSERT INTO latest_repairs (network, station, is_done)
  WITH replayed AS (SELECT network, station, received_at, max(intDiv(version, 4)) AS newest
    FROM (${claimsIn(table)}) GROUP BY ALL)
  SELECT DISTINCT network, station, false
  FROM (
    SELECT network, station, received_at, revision FROM latest_claims FINAL
    WHERE (network, station) IN (SELECT network, station FROM replayed)
  ) AS latest
  JOIN replayed USING (network, station, received_at)
  WHERE revision != toInt64(newest) OR (network, station, received_at) IN (
    SELECT network, station, received_at FROM (${claimsIn(table)}) WHERE is_retracted
  )`;

const rebuildLatest = (table: string, isMeter: boolean): string => `
  INSERT INTO latest_claims (
    network, station, is_meter, quantity, channel, interval_s, code, time, value, exact_value, unit,
    flags, sent_s, received_at, revision
  )
  SELECT
    network, station, ${isMeter}, quantity, channel, interval_s, best.1, best.2, best.3,
    ${isMeter ? 'best.3' : 'NULL'}, best.4, best.5, best.6, best.7, best.8
  FROM (
    SELECT network, station, quantity, channel, interval_s, argMax(
      (code, time, value, unit, flags, sent_s, received_at, intDiv(version, 4)),
      (value IS NOT NULL, NOT has(flags, 'clock_ahead'), time, sent_s, ifNull(value, 0))
    ) AS best
    FROM ${table} FINAL
    WHERE ${OWN} AND purpose = 'live' AND NOT is_retracted
    GROUP BY network, station, quantity, channel, interval_s, if(quantity = 'unmapped', code, '')
  )`;

/** Safe to repeat, and to interrupt and repeat. */
export async function retract(
  store: Store,
  claims: 'hydro_claims' | 'meter_claims',
  replayed: readonly ReplayedMessage[],
): Promise<void> {
  for (const revision of new Set(replayed.map((message) => message.revision))) {
    const messages = replayed.filter((message) => message.revision === revision);

    for (let at = 0; at < messages.length; at += MESSAGES_AT_ONCE) {
      const parameters = parametersOf(messages.slice(at, at + MESSAGES_AT_ONCE), revision);
      for (const sql of [retractIn(claims), retractIn('detail_claims'), SETTLE_LETTERS]) {
        await store.execute(sql, parameters);
      }
      await store.execute(noteRepairs(claims), parameters);
    }
  }
  await repairLatest(store);
}

function stationParameters(ids: readonly StationId[]): Parameters {
  return {
    networks: [...new Set(ids.map(({ network }) => network))],
    stations: [...new Set(ids.map(({ station }) => station))],
  };
}

export function parametersOf(messages: readonly ReplayedMessage[], revision: number): Parameters {
  const times = messages.map((message) => message.received_at);
  return {
    ...stationParameters(messages),
    revision,
    first: Math.min(...times),
    last: Math.max(...times),
    senders: [...new Set(messages.map(stationKey))],
    messages: messages.map((message) => `${stationKey(message)}@${message.received_at}`),
    ids: messages.map((message) => message.message_id),
  };
}

async function repairLatest(store: Store): Promise<void> {
  while (true) {
    const due = await store.rows<StationId & { noted_us: number }>(
      `SELECT network, station, toUnixTimestamp64Micro(noted_at) AS noted_us
       FROM latest_repairs FINAL WHERE NOT is_done LIMIT ${MESSAGES_AT_ONCE}`,
    );
    if (due.length === 0) return;

    const parameters = stationParameters(due);
    await store.execute(`DELETE FROM latest_claims WHERE ${OWN}`, parameters);
    await store.execute(rebuildLatest('hydro_claims', false), parameters);
    await store.execute(rebuildLatest('meter_claims', true), parameters);

    // Just after the note that it answers, so that a note made meanwhile still stands.
    const done = due.map(({ network, station, noted_us }) => ({
      network,
      station,
      is_done: true,
      noted_at: formatTime(noted_us + 1),
    }));
    await store.insert('latest_repairs', 'JSONEachRow', jsonLines(done));
  }
}
