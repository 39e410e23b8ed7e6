import { createLogger, DataDirectory, type Service, UsageError } from '@thalweg/runtime';
import type { Command } from 'commander';
import { bannerOf } from '../banner.ts';
import { type Config, DATA_DIR, DEMO_DIR, readConfig } from '../config.ts';
import { announce } from '../connect.ts';
import { claimForDemo, startDemo, withDemoMap } from '../demo/demo.ts';
import { type Installation, withInstallation } from '../options.ts';
import { emit } from '../output.ts';
import { Platform } from '../platform.ts';
import { ServiceProcess } from '../process.ts';
import { SERVICES, type ServiceName } from '../services.ts';

export function addServices(program: Command): void {
  const names = Object.keys(SERVICES) as ServiceName[];

  withInstallation(program.command('start'))
    .description('Run every service in one process.')
    .option('--demo', `add a simulated catchment, with its data in ${DEMO_DIR}`)
    .action((options: Installation & { demo?: boolean }) => {
      const config = readConfig(options);
      return serve(options.demo ? forDemo(config, options) : config, names, options.demo);
    });

  for (const name of names) {
    withInstallation(program.command(name))
      .description(SERVICES[name].summary)
      .action((options: Installation) => {
        const config = readConfig(options);
        if (config.kafka.brokers.length > 0) return serve(config, [name]);
        throw new UsageError(
          `a single service needs kafka.brokers; without Kafka, use "thalweg start"`,
        );
      });
  }
}

/** Made-up readings must never mix with real ones. */
function forDemo(config: Config, { dataDir }: Installation): Config {
  if (config.kafka.brokers.length > 0 || config.clickhouse.url) {
    throw new UsageError(
      'the demo is for the embedded log and store; on servers, use "thalweg simulate"',
    );
  }
  const folder = dataDir ?? (config.dataDir === DATA_DIR ? DEMO_DIR : `${config.dataDir}-demo`);
  claimForDemo(new DataDirectory(folder));
  return withDemoMap({ ...config, dataDir: folder });
}

/** Runs until SIGINT or SIGTERM. A second signal does not wait. */
async function serve(config: Config, names: ServiceName[], isDemo = false): Promise<void> {
  const logger = createLogger(config.logLevel);
  const platform = new Platform(config, logger);
  const services = new ServiceProcess(platform, names);
  let demo: Service | undefined;

  const signalled = new Promise<void>((resolve) => {
    let firstAt: number | undefined;
    const onSignal = (): void => {
      // npm passes on the Ctrl-C that the terminal has sent us too.
      firstAt ??= Date.now();
      if (Date.now() - firstAt > 500) process.exit(1);
      resolve();
    };
    process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  });

  async function begin(): Promise<void> {
    await services.start();
    if (names.includes('api')) announce(services);
    if (isDemo) demo = await startDemo(services);

    // A generated token goes to a person, and never into a log.
    if (names.length > 1) await emit(bannerOf(services, isDemo || process.stdout.isTTY));
    logger.info({ endpoints: services.endpoints }, 'ready');
  }

  try {
    await Promise.race([signalled, begin().then(() => signalled)]);
    logger.info('stopping');
  } finally {
    platform.abort();
    await demo?.stop();
    await services.stop();
  }
}
