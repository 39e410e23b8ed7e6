import { createLogger } from '@thalweg/runtime';
import { applyRetention, migrate, schemaScript } from '@thalweg/store';
import type { Command } from 'commander';
import { readConfig } from '../config.ts';
import { isRunningIn } from '../connect.ts';
import { type Installation, withInstallation } from '../options.ts';
import { emit } from '../output.ts';
import { Platform } from '../platform.ts';

export function addMigrate(program: Command): void {
  withInstallation(program.command('migrate'))
    .description(
      'Create or update the topics, schemas and tables. Every service does so as it starts.',
    )
    .option('--print', "print ClickHouse's schema as SQL, and change nothing")
    .action(async (options: Installation & { print?: boolean }) => {
      const config = readConfig(options);
      if (options.print) return emit(schemaScript(config.clickhouse));

      const platform = new Platform(config, createLogger('warn', true));
      platform.isImpatient = true;
      const isEmbedded = config.clickhouse.url === undefined;

      try {
        if (platform.usesKafka)
          await platform.waitFor('prepare Kafka', async () => (await platform.log()).ping());
        const applied =
          isEmbedded && (await isRunningIn(config.dataDir)) ? [] : await migrateStore(platform);
        for (const name of applied) await emit(`applied ${name}\n`);
        await emit('the database is up to date\n');
      } finally {
        await platform.close();
      }
    });
}

async function migrateStore(platform: Platform): Promise<string[]> {
  const store = await platform.unmigratedStore();
  return platform.waitFor('migrate the database', async () => {
    const applied = await migrate(store);
    await applyRetention(store, platform.config.clickhouse);
    return applied;
  });
}
