import { randomBytes } from 'node:crypto';
import { Tokens } from '@thalweg/access';
import { CommandDesk, CommandJournal } from '@thalweg/commands';
import { spoolTopics } from '@thalweg/edge';
import { PROTOCOL_NAMES } from '@thalweg/protocols';
import {
  DataDirectory,
  Failure,
  type Logger,
  messageOf,
  retry,
  UsageError,
  within,
} from '@thalweg/runtime';
import { Listeners, StationEditor, StationRegistry, Vault } from '@thalweg/stations';
import { EmbeddedStore, migrate, ServerStore, type Store } from '@thalweg/store';
import { allTopics, EmbeddedLog, KafkaLog, LocalCopy, type Log } from '@thalweg/stream';
import type { Config } from './config.ts';

const PING_MS = 3000;

function once<Value>(make: () => Promise<Value>): () => Promise<Value> {
  let made: Promise<Value> | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

/** What the services of one process share. Each part is opened when it is first asked for. */
export class Platform {
  readonly data: DataDirectory;
  readonly listeners: Listeners;
  readonly topics = allTopics(PROTOCOL_NAMES);
  /** Names this process, and is not secret. */
  readonly instance = randomBytes(8).toString('hex');
  /** Lets commands on this machine in, whatever `adminToken` is. It dies with the process. */
  readonly localToken = randomBytes(32).toString('base64url');
  /** Set before the registry is first asked for, by a process that has an edge. */
  keepsLocalCopy = false;
  /** Set by a command that would rather fail than wait for Kafka or ClickHouse. */
  isImpatient = false;

  private readonly aborter = new AbortController();
  private readonly closers: (() => unknown)[] = [];
  private readonly pings = new Map<string, () => Promise<unknown>>();

  constructor(
    readonly config: Config,
    readonly logger: Logger,
  ) {
    this.data = new DataDirectory(config.dataDir);
    this.listeners = new Listeners(config.listeners);
  }

  get usesKafka(): boolean {
    return this.config.kafka.brokers.length > 0;
  }

  get adminToken(): string {
    return this.config.adminToken ?? this.data.secret('admin-token');
  }

  readonly log = once(async (): Promise<Log> => {
    const log = this.usesKafka
      ? new KafkaLog(this.config.kafka, this.topics, this.logger)
      : new EmbeddedLog(await this.folder('log'), this.topics, this.logger);
    this.closers.push(() => log.close());
    this.pings.set('the log', () => log.ping());
    return log;
  });

  /** Where the edge writes when Kafka is away, or always where there is no Kafka. */
  readonly spool = once(async (): Promise<EmbeddedLog> => {
    if (!this.usesKafka) return (await this.log()) as EmbeddedLog;
    const spool = new EmbeddedLog(
      await this.folder('spool'),
      spoolTopics(this.topics),
      this.logger,
    );
    this.closers.push(() => spool.close());
    return spool;
  });

  readonly unmigratedStore = once(async (): Promise<Store> => {
    const { clickhouse } = this.config;
    const store = clickhouse.url
      ? new ServerStore(clickhouse)
      : await EmbeddedStore.open(await this.folder('store'), clickhouse.database);
    this.closers.push(() => store.close());
    this.pings.set('ClickHouse', () => store.rows('SELECT 1'));
    return store;
  });

  readonly store = once(async (): Promise<Store> => {
    const store = await this.unmigratedStore();
    await this.waitFor('migrate the database', () => migrate(store));
    return store;
  });

  /** It may not be loaded yet: see `loadedRegistry`. */
  readonly registry = once(async (): Promise<StationRegistry> => {
    const { secretKey = this.data.secret('secret-key'), oldSecretKeys } = this.config;
    const hasCopy = this.keepsLocalCopy && this.usesKafka;
    const copy = hasCopy ? new LocalCopy(await this.folder('registry')) : undefined;
    this.closers.push(() => copy?.close());

    const vault = new Vault([secretKey, ...oldSecretKeys]);
    return this.own(new StationRegistry(await this.log(), this.logger, vault, copy));
  });

  readonly loadedRegistry = once(async (): Promise<StationRegistry> => {
    const registry = await this.registry();
    await this.waitFor('load the registry', () => registry.catchUp());
    return registry;
  });

  readonly editor = once(
    async () => new StationEditor(await this.log(), await this.registry(), this.listeners),
  );

  readonly journal = once(async () => this.own(new CommandJournal(await this.log(), this.logger)));

  readonly desk = once(
    async () => new CommandDesk(await this.journal(), await this.registry(), this.listeners),
  );

  readonly tokens = once(async (): Promise<Tokens> => {
    const admins = [this.adminToken, this.localToken];
    const tokens = this.own(new Tokens(await this.log(), this.logger, admins));
    await this.waitFor('load the tokens', () => tokens.catchUp());
    return tokens;
  });

  waitFor<Result>(what: string, attempt: () => Promise<Result>): Promise<Result> {
    if (!this.isImpatient) {
      return retry(what, { logger: this.logger, signal: this.aborter.signal }, attempt);
    }
    return attempt().catch((error) => {
      throw error instanceof Failure || error instanceof UsageError
        ? error
        : new Failure(`cannot ${what}: ${messageOf(error)}`);
    });
  }

  /** Which of the dependencies that are in use do not answer. */
  async outages(): Promise<string[]> {
    const checks = [...this.pings].map(([name, ping]) =>
      within(PING_MS, 'asking', ping()).then(
        () => [],
        (error) => [`${name} is not available: ${messageOf(error)}`],
      ),
    );
    return (await Promise.all(checks)).flat();
  }

  /** Ends any waiting for a dependency. */
  abort(): void {
    this.aborter.abort();
  }

  async close(): Promise<void> {
    this.abort();
    for (const close of this.closers.splice(0).reverse()) await close();
  }

  /** Stops it when the platform closes. */
  own<Part extends { stop(): Promise<void> }>(part: Part): Part {
    this.closers.push(() => part.stop());
    return part;
  }

  /** A folder of the data directory that is this process's alone. */
  async folder(name: string): Promise<string> {
    const lock = await this.data.lock(name);
    this.closers.push(() => lock.release());
    return lock.path;
  }
}
