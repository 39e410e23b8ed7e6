// Copies the embedded store's tables to a server or a cluster. It is safe to repeat.
import { Failure } from '@thalweg/runtime';
import type { ServerStore } from './server-store.ts';
import { jsonLines, type Store } from './store.ts';

export interface CopiedTable {
  name: string;
  rows: number;
}

interface Table {
  name: string;
  /** Whether a row that is inserted twice shows once. */
  is_keyed: boolean;
  /** Whether a server may drop some of its rows as soon as they arrive. */
  drops_rows: boolean;
}

/** The version of a station is an offset in the old log: the sink fills it from the new topic. */
const NOT_COPIED = ['migrations', 'station_entries'];

/**
 * The version of a command is an offset too, but the journal has only the recent ones, and bills
 * depend on old ones. With the lowest version, they yield to all that the new topic says.
 */
const COLUMNS: Readonly<Record<string, string>> = {
  command_states: '* REPLACE (toUInt64(0) AS version)',
};

const TABLES = `
  SELECT name, engine != 'MergeTree' AS is_keyed, match(engine_full, ' TTL .* WHERE ') AS drops_rows
  FROM system.tables
  WHERE database = currentDatabase() AND engine LIKE '%MergeTree'
    AND name NOT IN {skipped:Array(String)}
  ORDER BY name`;

const PARTITIONS = `
  SELECT DISTINCT partition_id AS id FROM system.parts
  WHERE database = currentDatabase() AND table = {name:String} AND active`;

const DIGEST = "hex(sipHash128(formatRow('TSV', *)))";
/** As the views read: a row never replaces one of another partition. */
const BY_PARTITION = 'SETTINGS do_not_merge_across_partitions_select_final = 1';

/** Both must be migrated. Each table is counted on both sides before it is reported. */
export async function* copyTables(from: Store, to: ServerStore): AsyncGenerator<CopiedTable> {
  for (const table of await from.rows<Table>(TABLES, { skipped: NOT_COPIED })) {
    const rows = await countOf(from, table);
    if (rows === 0) continue;
    await (table.is_keyed ? copyKeyed(from, to, table) : copyMissing(from, to, table));

    const arrived = await countOf(to, table);
    if (arrived < rows && !table.drops_rows) {
      throw new Failure(`expected ${rows} rows in ${table.name} on the server, found ${arrived}`);
    }
    yield { name: table.name, rows };
  }
}

async function copyKeyed(from: Store, to: ServerStore, { name }: Table): Promise<void> {
  const select = `
    SELECT ${COLUMNS[name] ?? '*'} FROM ${name} FINAL
    WHERE _partition_id = {id:String} ${BY_PARTITION}`;

  for (const partition of await from.rows<{ id: string }>(PARTITIONS, { name })) {
    await to.insert(name, 'Native', from.stream(select, 'Native', partition));
  }
}

/** A table with no key would keep a second copy of what an earlier attempt has sent. */
async function copyMissing(from: Store, to: ServerStore, { name }: Table): Promise<void> {
  const sent = await to.rows<object>(`SELECT ${DIGEST} AS digest FROM ${name}`);
  await from.execute('CREATE OR REPLACE TABLE sent_rows (digest String) ENGINE = Memory');
  try {
    if (sent.length > 0) await from.insert('sent_rows', 'JSONEachRow', jsonLines(sent));
    const select = `SELECT * FROM ${name} WHERE ${DIGEST} NOT IN (SELECT digest FROM sent_rows)`;
    await to.insert(name, 'Native', from.stream(select, 'Native'));
  } finally {
    await from.execute('DROP TABLE sent_rows');
  }
}

async function countOf(store: Store, { name, is_keyed }: Table): Promise<number> {
  const sql = `SELECT count() AS count FROM ${name} ${is_keyed ? `FINAL ${BY_PARTITION}` : ''}`;
  const [row] = await store.rows<{ count: number }>(sql);
  return row?.count ?? 0;
}
