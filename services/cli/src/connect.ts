// How a command finds an API to work through.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { addressText, createLogger, DataDirectory, UsageError } from '@thalweg/runtime';
import { type ApiAccess, ApiClient } from './api-client.ts';
import { type Config, DATA_DIR, DEMO_DIR, readConfig } from './config.ts';
import type { Connection } from './options.ts';
import { Platform } from './platform.ts';
import { ServiceProcess } from './process.ts';
import type { Endpoint } from './services.ts';

const ACCESS_FILE = 'api.json';

export function urlOf({ transport, host, port }: Omit<Endpoint, 'listener'>): string {
  const reachable = { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host;
  return `${transport}://${addressText({ host: reachable, port })}`;
}

function accessTo({ platform, endpoints }: ServiceProcess): ApiAccess & { instance: string } {
  const api = endpoints.find(({ listener }) => listener === 'api') as Endpoint;
  const { localToken: token, instance, config } = platform;
  return {
    url: urlOf(api),
    token,
    instance,
    certFile: config.api.tls && resolve(config.api.tls.certFile),
  };
}

/** Tells the commands on this machine where the API is, until the platform closes. */
export function announce(services: ServiceProcess): void {
  const { data } = services.platform;
  data.write(ACCESS_FILE, JSON.stringify(accessTo(services)));
  services.platform.own({ stop: async () => data.remove(ACCESS_FILE) });
}

async function announcedIn(
  dataDir: string,
  token: string | undefined,
): Promise<ApiClient | undefined> {
  const text = new DataDirectory(dataDir).read(ACCESS_FILE);
  if (!text) return undefined;

  const access = JSON.parse(text);
  const client = new ApiClient({ ...access, token: token ?? access.token });
  // The file outlives a process that was killed, and another may have its port by now.
  return (await client.instance()) === access.instance ? client : undefined;
}

async function findRunning(options: Connection, config: Config): Promise<ApiClient | undefined> {
  const token = process.env.THALWEG_TOKEN || undefined;
  const url = options.url ?? (process.env.THALWEG_URL || undefined);
  if (url !== undefined) {
    if (!/^https?:\/\//.test(url) || !URL.canParse(url))
      throw new UsageError('--url: expected http://host:port');
    return new ApiClient({ url, token: token ?? config.adminToken ?? '' });
  }

  const announced = await announcedIn(config.dataDir, token);
  const hasNoHome = config.dataDir === DATA_DIR && !options.dataDir && !existsSync(DATA_DIR);
  if (announced || !hasNoHome || config.kafka.brokers.length > 0) return announced;

  const demo = await announcedIn(DEMO_DIR, token);
  const given = token ?? config.adminToken;
  if (demo || given === undefined) return demo;

  // It may have been started in another folder.
  const usual = urlOf({ transport: config.api.tls ? 'https' : 'http', ...config.api });
  const client = new ApiClient({ url: usual, token: given });
  return (await client.instance()) ? client : undefined;
}

/**
 * Does the work through the running API. Where none runs, it runs one for the while, and with the
 * embedded log a decoder and a sink too. With `mayCreate`, the data directory need not exist.
 */
export async function withApi(
  options: Connection,
  work: (api: ApiClient) => Promise<void>,
  { mayCreate = false } = {},
): Promise<void> {
  const config = readConfig(options);
  const running = await findRunning(options, config);
  if (running) return work(running);

  const anyPort = { ...config.api, host: '127.0.0.1', port: 0, sqlPort: 0, tls: undefined };
  const platform = new Platform({ ...config, api: anyPort }, createLogger('warn', true));
  platform.isImpatient = true;
  if (!platform.usesKafka && !mayCreate && !existsSync(platform.data.path)) {
    throw new UsageError(
      `nothing is running, and ${platform.data.path} does not exist (see --data-dir)`,
    );
  }

  const services = new ServiceProcess(
    platform,
    platform.usesKafka ? ['api'] : ['decoder', 'sink', 'api'],
  );
  try {
    await services.start();
    await services.drain();
    await work(new ApiClient(accessTo(services)));
    await services.drain();
  } finally {
    await services.stop();
  }
}

export async function isRunningIn(dataDir: string): Promise<boolean> {
  return (await announcedIn(dataDir, undefined)) !== undefined;
}
