import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import {
  type ClickHouseClient,
  ClickHouseError,
  ClickHouseLogLevel,
  createClient,
  type ExecParams,
} from '@clickhouse/client';
import { messageOf, UsageError } from '@thalweg/runtime';
import { clusterSettings, clusterStatements, onCluster } from './cluster.ts';
import type { ClickHouseSettings } from './settings.ts';
import {
  type Data,
  type Parameters,
  parseJsonLines,
  SETTINGS,
  type Store,
  StoreError,
} from './store.ts';

/** Below the 3 seconds for which older servers keep a connection open. */
const IDLE_SOCKET_MS = 2500;
/** Without it, an error that comes after the first rows looks like a success. */
const WHOLE = { wait_end_of_query: 1 } as const;

/** A ClickHouse server or cluster, over HTTP. */
export class ServerStore implements Store {
  readonly database: string;
  private readonly client: ClickHouseClient;

  constructor(private readonly settings: ClickHouseSettings) {
    this.database = settings.database;
    this.client = this.connect(settings.database);
  }

  async rows<Row>(sql: string, parameters?: Parameters): Promise<Row[]> {
    const query = `${sql}\nFORMAT JSONEachRow`;
    const request = { query, query_params: parameters, clickhouse_settings: WHOLE };
    return parseJsonLines(await text(this.run(request)));
  }

  stream(sql: string, format: string, parameters?: Parameters): AsyncIterable<Buffer> {
    return this.run({ query: `${sql}\nFORMAT ${format}`, query_params: parameters });
  }

  ask(sql: string, format: string): AsyncIterable<Buffer> {
    const settings = { ...WHOLE, default_format: format, readonly: '1' };
    return this.run({
      query: sql,
      clickhouse_settings: settings as ExecParams['clickhouse_settings'],
    });
  }

  async execute(sql: string, parameters?: Parameters): Promise<void> {
    const { database, cluster } = this.settings;
    for (const query of cluster ? clusterStatements(sql, database, cluster) : [sql]) {
      await text(this.run({ query, query_params: parameters, clickhouse_settings: WHOLE }));
    }
  }

  async insert(target: string, format: string, data: Data | AsyncIterable<Buffer>): Promise<void> {
    const query = `INSERT INTO ${target} FORMAT ${format}`;
    const values = Readable.from(Buffer.isBuffer(data) ? [data] : data, { objectMode: false });
    await text(this.run({ query, values, clickhouse_settings: WHOLE }));
  }

  /** It asks first, since a user who may not create databases may well use one. */
  async createDatabase(): Promise<void> {
    try {
      await this.execute('SELECT 1');
    } catch (error) {
      if (!(error instanceof StoreError) || error.type !== 'UNKNOWN_DATABASE') throw error;
      const client = this.connect('system');
      const query = createDatabaseStatement(this.settings);
      await client.command({ query }).finally(() => client.close());
    }
    await this.checkLayout();
  }

  close(): Promise<void> {
    return this.client.close();
  }

  /** With the wrong setting, rows would go to one server's table or miss their quorum. */
  private async checkLayout(): Promise<void> {
    const [ledger] = await this.rows<{ engine: string }>(
      "SELECT engine FROM system.tables WHERE database = currentDatabase() AND name = 'migrations'",
    );
    const isSpread = ledger?.engine === 'Distributed';
    if (!ledger || isSpread === (this.settings.cluster !== undefined)) return;
    throw new UsageError(
      `clickhouse.cluster: the database ${this.database} was made for ${isSpread ? 'a cluster' : 'one server'}`,
    );
  }

  private connect(database: string): ClickHouseClient {
    const { url, username, password, caFile, timeoutS, cluster } = this.settings;
    return createClient({
      url,
      username,
      password,
      database,
      application: 'thalweg',
      request_timeout: timeoutS * 1000,
      max_open_connections: 32,
      keep_alive: { idle_socket_ttl: IDLE_SOCKET_MS },
      tls: caFile ? { ca_cert: readAuthority(caFile) } : undefined,
      clickhouse_settings: { ...SETTINGS, ...(cluster && clusterSettings(cluster)) },
      log: { level: ClickHouseLogLevel.OFF },
    });
  }

  private async *run(request: ExecParams & { values?: Readable }): AsyncGenerator<Buffer> {
    try {
      yield* (await this.client.exec(request)).stream;
    } catch (error) {
      if (!(error instanceof ClickHouseError))
        throw new Error('ClickHouse is away', { cause: error });
      throw new StoreError(error.message.trim(), error.type ?? '');
    }
  }
}

export function createDatabaseStatement({ database, cluster }: ClickHouseSettings): string {
  return `CREATE DATABASE IF NOT EXISTS ${database}${cluster ? ` ${onCluster(cluster)}` : ''}`;
}

function readAuthority(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new UsageError(`cannot read clickhouse.caFile: ${messageOf(error)}`);
  }
}
