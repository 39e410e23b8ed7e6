import type { Micros } from '@thalweg/schemas';
import { claimsIn, MESSAGES_AT_ONCE, parametersOf, type ReplayedMessage } from '../retraction.ts';
import type { Store } from '../store.ts';
import { ALL_TABLES, KEY_COLUMNS, KEY_ORDER, type KeyRow, keyOf } from './key.ts';
import type { Change } from './sink-ledger.ts';

/** What earlier decodes of some replayed messages said, and their replay does not. */
export async function takenBack(store: Store, replayed: readonly ReplayedMessage[]) {
  const changes: Change[] = [];
  for (let at = 0; at < replayed.length; at += MESSAGES_AT_ONCE) {
    const parameters = parametersOf(replayed.slice(at, at + MESSAGES_AT_ONCE), 0);

    for (const { claims, isMeter } of ALL_TABLES) {
      const rows = await store.rows<KeyRow & { times: Micros[] }>(
        `SELECT ${KEY_COLUMNS}, groupArray(toUnixTimestamp64Micro(time)) AS times
         FROM (${claimsIn(claims)}) WHERE is_retracted AND purpose = 'live' GROUP BY ${KEY_ORDER}`,
        parameters,
      );
      for (const row of rows) changes.push({ key: keyOf(row, isMeter), times: row.times });
    }
  }
  return changes;
}
