import { clusterStatements, LOCAL } from './cluster.ts';
import { MIGRATIONS } from './migrations/index.ts';
import { createDatabaseStatement } from './server-store.ts';
import type { ClickHouseSettings } from './settings.ts';
import type { Store } from './store.ts';

const CREATE_LEDGER = `
  CREATE TABLE IF NOT EXISTS migrations (
    name String COMMENT 'Of the file.',
    applied_at DateTime('UTC') DEFAULT now() COMMENT 'When it had run to its end.'
  ) ENGINE = ReplacingMergeTree ORDER BY name`;

type Retention = Pick<ClickHouseSettings, 'rawRetentionDays' | 'deadLetterRetentionDays'>;

/** A statement ends with a semicolon at the end of a line. */
export function statementsOf(file: string): string[] {
  const bare = file.replace(/^\s*--.*$/gm, '');
  return bare.split(/;\s*$/m).flatMap((statement) => statement.trim() || []);
}

async function pendingMigrations(store: Store): Promise<string[]> {
  const [ledger] = await store.rows<{ result: number }>('EXISTS TABLE migrations');
  const rows = ledger?.result
    ? await store.rows<{ name: string }>('SELECT name FROM migrations')
    : [];
  return Object.keys(MIGRATIONS).filter((name) => !rows.some((row) => row.name === name));
}

/**
 * Brings the database up to date, and returns the names of the migrations that it ran. It needs no
 * lock: every statement may run twice, and each process runs them all in order.
 */
export async function migrate(store: Store): Promise<string[]> {
  await store.createDatabase();
  const pending = await pendingMigrations(store);
  if (pending.length > 0) await store.execute(CREATE_LEDGER);

  for (const name of pending) {
    for (const statement of statementsOf(MIGRATIONS[name] as string))
      await store.execute(statement);
    await store.execute('INSERT INTO migrations (name) SELECT {name:String}', { name });
  }
  return pending;
}

/** The whole schema as a script. It is safe to run on a database that has some or all of it. */
export function schemaScript(settings: ClickHouseSettings): string {
  const { database, cluster } = settings;
  const plain = [CREATE_LEDGER.trim(), ...Object.values(MIGRATIONS).flatMap(statementsOf)];
  const statements = cluster
    ? plain.flatMap((statement) => clusterStatements(statement, database, cluster))
    : plain;
  return [createDatabaseStatement(settings), `USE ${database}`, ...statements]
    .map((statement) => `${statement};\n`)
    .join('\n');
}

export async function applyRetention(store: Store, retention: Retention): Promise<void> {
  await keepFor(store, 'raw_bytes', retention.rawRetentionDays);
  await keepFor(store, 'dead_letter_bytes', retention.deadLetterRetentionDays);
}

/** Changing a TTL rewrites the table's parts, so it is done only when the setting has changed. */
async function keepFor(store: Store, table: string, days: number): Promise<void> {
  const [current] = await store.rows<{ days: number }>(
    `SELECT max(toUInt32OrZero(extract(engine_full, 'TTL stored_at . toIntervalDay.([0-9]+)'))) AS days
     FROM system.tables WHERE database = currentDatabase() AND name IN {names:Array(String)}`,
    { names: [table, table + LOCAL] },
  );
  if (current?.days === days) return;

  const change = days === 0 ? 'REMOVE TTL' : `MODIFY TTL stored_at + INTERVAL ${days} DAY`;
  await store.execute(`ALTER TABLE ${table} ${change}`);
}
