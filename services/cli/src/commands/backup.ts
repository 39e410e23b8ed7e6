import { existsSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { CommandJournal, entryRecord } from '@thalweg/commands';
import { PROTOCOL_NAMES } from '@thalweg/protocols';
import { createLogger, UsageError } from '@thalweg/runtime';
import { allTopics, EmbeddedLog } from '@thalweg/stream';
import type { Command } from 'commander';
import { readConfig } from '../config.ts';
import { type Manifest, readManifest } from '../custody/manifest.ts';
import { checkBackup, syncFolder, unpackBackup, writeBackup } from '../custody/snapshot.ts';
import { whileStopped } from '../custody/stopped.ts';
import { type Installation, withInstallation } from '../options.ts';
import { counted, emit, say } from '../output.ts';

export function addBackup(program: Command): void {
  withInstallation(program.command('backup'))
    .description('Copy the data directory of a stopped Thalweg, with checksums.')
    .argument('<folder>', 'where to: a new or empty folder')
    .action(backup);

  withInstallation(program.command('restore'))
    .description('Make a new data directory from a backup.')
    .argument('<folder>', 'the backup')
    .option('--check', 'only check that the backup is whole')
    .action(restore);
}

async function backup(folder: string, options: Installation): Promise<void> {
  const { dataDir, kafka, clickhouse, secretKey } = readConfig(options);
  if (!/^\.\.(\/|$)/.test(relative(dataDir, folder))) {
    throw new UsageError(`${folder} is inside the data directory`);
  }
  expectEmpty(folder);

  const manifest = await whileStopped(dataDir, ({ path }) => writeBackup(path, folder));
  await emit(`backed up ${sizeOf(manifest)} to ${folder}\n`);
  if (kafka.brokers.length > 0) say('What Kafka holds is not in it.');
  if (clickhouse.url) say('What the ClickHouse server holds is not in it.');
  if (secretKey) say("Keep secretKey too: it is not in the backup, and stations' secrets need it.");
}

async function restore(folder: string, options: Installation & { check?: boolean }): Promise<void> {
  const manifest = readManifest(folder);
  if (options.check) {
    await checkBackup(folder, manifest);
    return emit(`the backup of ${manifest.madeAt} is whole: ${sizeOf(manifest)}\n`);
  }

  const dataDir = resolve(readConfig(options).dataDir);
  expectEmpty(dataDir);
  // Inside, since the directory may be a volume of its own.
  const draft = join(dataDir, '.restoring');
  try {
    await unpackBackup(folder, manifest, draft);
    const cancelled = await cancelQueuedCommands(draft);
    for (const name of readdirSync(draft)) renameSync(join(draft, name), join(dataDir, name));
    await syncFolder(dataDir);

    await emit(`restored the backup of ${manifest.madeAt} to ${dataDir}\n`);
    if (cancelled > 0) say(`Cancelled ${counted(cancelled, 'command')} that it had queued.`);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/** They may have been sent or cancelled since the backup, and a gate must not open twice. */
async function cancelQueuedCommands(dataDir: string): Promise<number> {
  if (!existsSync(join(dataDir, 'log'))) return 0;
  const logger = createLogger('warn', true);
  const log = new EmbeddedLog(join(dataDir, 'log'), allTopics(PROTOCOL_NAMES), logger);
  const journal = new CommandJournal(log, logger);
  try {
    await journal.catchUp();
    const detail = 'it was queued in a backup, and may have been sent since';
    const queued = [...journal.ledger.allOpen].filter(({ state }) => state === 'queued');
    await journal.write(queued.map((one) => entryRecord(one, 'cancel', 'thalweg', { detail })));
    return queued.length;
  } finally {
    await journal.stop();
    await log.close();
  }
}

function expectEmpty(folder: string): void {
  if (!existsSync(folder)) return;
  if (!statSync(folder).isDirectory()) throw new UsageError(`${folder} is a file, not a folder`);
  if (readdirSync(folder).some((name) => name !== 'lost+found')) {
    throw new UsageError(`${folder} is not empty, and nothing is overwritten`);
  }
}

function sizeOf({ files }: Manifest): string {
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  return `${counted(files.length, 'file')}, ${(bytes / 1e6).toFixed(1)} MB`;
}
