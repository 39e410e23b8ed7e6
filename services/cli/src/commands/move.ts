import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createLogger, type DataDirectory, UsageError } from '@thalweg/runtime';
import { Vault } from '@thalweg/stations';
import { copyTables, EmbeddedStore, migrate, type ServerStore } from '@thalweg/store';
import { EmbeddedLog } from '@thalweg/stream';
import type { Command } from 'commander';
import { readConfig } from '../config.ts';
import { copyTopics, expectSecretsToOpen } from '../custody/copy-topics.ts';
import { whileStopped } from '../custody/stopped.ts';
import { counted, emit, say } from '../output.ts';
import { Platform } from '../platform.ts';

interface Options {
  config?: string;
  database: string;
}

export function addMove(program: Command): void {
  program
    .command('move')
    .description("Copy a stopped Thalweg's embedded data to Kafka and a ClickHouse server.")
    .argument('<data-dir>', 'the data directory to copy from')
    .option('-c, --config <file>', 'the configuration of the new system (or THALWEG_CONFIG)')
    .option('--database <name>', 'of the embedded store', 'thalweg')
    .action(move);
}

async function move(dataDir: string, options: Options): Promise<void> {
  const platform = new Platform(readConfig(options), createLogger('warn', true));
  platform.isImpatient = true;

  await whileStopped(dataDir, (data) =>
    moveData(data, platform, options.database).finally(() => platform.close()),
  );
  await emit(`all is copied, and ${dataDir} still has its data\n`);
}

async function moveData(data: DataDirectory, platform: Platform, database: string): Promise<void> {
  const { config, topics, logger } = platform;
  const { secretKey, oldSecretKeys, clickhouse } = config;
  const [logPath, storePath] = [join(data.path, 'log'), join(data.path, 'store')];
  if (!platform.usesKafka || !clickhouse.url || !secretKey) {
    throw new UsageError('the new system needs kafka.brokers, clickhouse.url and secretKey');
  }
  if (!existsSync(logPath)) throw new UsageError(`${data.path} has no embedded log`);
  if (!existsSync(storePath)) throw new UsageError(`${data.path} has no embedded store`);

  const oldLog = new EmbeddedLog(logPath, topics, logger);
  platform.own({ stop: () => oldLog.close() });
  expectSecretsToOpen(oldLog, new Vault([secretKey, ...oldSecretKeys]));

  const oldStore = await EmbeddedStore.open(storePath, database);
  platform.own({ stop: () => oldStore.close() });
  await oldStore.rows('SELECT count() FROM migrations').catch(() => {
    throw new UsageError(`--database: ${data.path} has no database ${database}`);
  });
  await migrate(oldStore);

  const log = await platform.log();
  await platform.waitFor('prepare Kafka', () => log.ping());
  const server = (await platform.store()) as ServerStore;

  // The tables go first: a replayed event in the log must find the claims that it takes back.
  for await (const { name, rows } of copyTables(oldStore, server)) {
    await emit(`table ${name}: ${counted(rows, 'row')}\n`);
  }
  for await (const { name, copied, differing } of copyTopics(oldLog, log, topics)) {
    if (copied > 0) await emit(`topic ${name}: ${counted(copied, 'record')}\n`);
    if (differing > 0)
      say(`topic ${name}: Kafka keeps its own value of ${counted(differing, 'key')}`);
  }
}
