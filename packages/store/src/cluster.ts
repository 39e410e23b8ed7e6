// Migrations and queries are written for one server. These rules carry them over to a cluster.
import type { ClickHouseSettings } from './settings.ts';

export type Cluster = NonNullable<ClickHouseSettings['cluster']>;

/** A stored table becomes `NAME_local` on each shard, and `NAME` spreads over them all. */
export const LOCAL = '_local';

const CREATE =
  /^(CREATE (?:OR REPLACE )?(?:TABLE|VIEW|MATERIALIZED VIEW) (?:IF NOT EXISTS )?)(\w+)(.*)$/s;
const CHANGE_ROWS = /^(DELETE FROM |ALTER TABLE (?=\w+ (?:MODIFY|REMOVE) TTL))(\w+)(.*)$/s;
const NEEDS_NO_CHANGE = /^(SELECT|WITH|INSERT)\b/;
const STORING_ENGINE = /\bENGINE = (\w*MergeTree)(?:\(([^)]*)\))?/;

/** What we rely on in a cluster. `infra/clickhouse/users.xml` gives analysts those for reading. */
export function clusterSettings({ insertQuorum }: Cluster): Record<string, string | number> {
  return {
    // An offset is committed after an insert, so by then the rows must be on their shards' disks.
    distributed_foreground_insert: 1,
    insert_quorum: insertQuorum,
    // A retraction reads what has just been inserted: both go to the same replica while it lives.
    load_balancing: 'in_order',
    // A subquery sees all shards, as it sees all rows on one server.
    distributed_product_mode: 'global',
    prefer_global_in_and_join: 1,
    // Rows that a query makes are placed by their key, wherever they were made.
    parallel_distributed_insert_select: 0,
    // A replica that is down catches up with the schema later, and holds nobody up.
    distributed_ddl_output_mode: 'throw_only_active',
  };
}

export function onCluster({ name }: Cluster): string {
  return `ON CLUSTER '${name}'`;
}

/** The statements that do on a cluster what this one does on one server. */
export function clusterStatements(sql: string, database: string, cluster: Cluster): string[] {
  const statement = sql.trim();
  if (NEEDS_NO_CHANGE.test(statement)) return [statement];

  const [, verb, name, rest = ''] = CREATE.exec(statement) ?? CHANGE_ROWS.exec(statement) ?? [];
  if (verb === undefined) {
    throw new Error(`no rule carries this over to a cluster: ${statement.slice(0, 60)}`);
  }
  const everywhere = onCluster(cluster);
  const local = `${name}${LOCAL}`;
  if (!CREATE.test(statement)) return [`${verb}${local} ${everywhere}${rest}`];

  // Views and inboxes keep nothing. They are the same on every server, and use the spread tables.
  const [engine, kind, version] = STORING_ENGINE.exec(rest) ?? [];
  if (engine === undefined) return [`${verb}${name} ${everywhere}${rest}`];

  const path = `/clickhouse/${cluster.name}/{shard}/${database}/${name}`;
  const replication = [`'${path}'`, "'{replica}'", ...(version ? [version] : [])].join(', ');
  const spread = `'${cluster.name}', '${database}', '${local}', ${shardingKeyOf(rest)}`;
  return [
    `${verb}${local} ${everywhere}${rest.replace(engine, `ENGINE = Replicated${kind}(${replication})`)}`,
    `${verb}${name} ${everywhere} AS ${local}\nENGINE = Distributed(${spread})`,
  ];
}

/**
 * Rows replace each other only within a shard, so the key is always a part of the sorting key:
 * the station, or in a table that is not sorted by station, its first column.
 */
function shardingKeyOf(definition: string): string {
  const [, several, single] =
    /\bENGINE = .*\bORDER BY (?:\(([^)]*)\)|(\w+))/s.exec(definition) ?? [];
  const columns = (several ?? single ?? '').split(/\s*,\s*/).map((column) => column.trim());
  if (!columns.every((column) => /^\w+$/.test(column))) {
    throw new Error('a table of a cluster must be sorted by plain columns');
  }
  const isByStation = columns.includes('network') && columns.includes('station');
  return `cityHash64(${isByStation ? 'network, station' : columns[0]})`;
}
