// How each service is wired. This is the only place where services meet.
import { hostname } from 'node:os';
import { startApi, startSqlFront } from '@thalweg/api';
import { replay, startDecoder } from '@thalweg/decoder';
import { ingest, startEdge } from '@thalweg/edge';
import { startExporter } from '@thalweg/exporter';
import { startMonitor } from '@thalweg/monitor';
import { type Address, type Service, within } from '@thalweg/runtime';
import { startSink } from '@thalweg/sink';
import { networkZones } from '@thalweg/stations';
import { applyRetention, EmbeddedStore, recordNetworkZones } from '@thalweg/store';
import { version } from '../../../package.json';
import type { Platform } from './platform.ts';
import { startDecoderThreads } from './threads.ts';

export interface Endpoint extends Address {
  /** A listener's name, or `api`, `sql`, `health`, … */
  listener: string;
  transport: string;
}

export interface Running extends Service {
  endpoints?: Endpoint[];
}

export interface Surroundings {
  /** Of the whole process, for `/readyz`. */
  problems(): Promise<string[]>;
}

export interface ServiceDefinition {
  summary: string;
  start(platform: Platform, surroundings: Surroundings): Promise<Running>;
}

/** After this long, an edge that has a local copy of the registry starts with that. */
const REGISTRY_WAIT_MS = 5000;

const edge: ServiceDefinition = {
  summary: 'Receive frames from devices, and deliver commands to them.',
  async start(platform) {
    platform.keepsLocalCopy = true;
    const local = await platform.spool();
    const { hasLocalCopy } = await platform.registry();
    const loading = platform.loadedRegistry();
    if (hasLocalCopy) {
      await within(REGISTRY_WAIT_MS, 'loading', loading).catch(() =>
        platform.logger.warn('starting with the local copy of the registry'),
      );
    } else await loading;

    return startEdge({
      edgeId: `${hostname()}-${platform.data.secret('edge-id').slice(0, 6)}`,
      upstream: platform.usesKafka ? await platform.log() : undefined,
      local,
      topics: platform.topics,
      limits: platform.config.edge,
      listeners: platform.config.listeners,
      logger: platform.logger.child({ service: 'edge' }),
      editor: await platform.editor(),
      desk: await platform.desk(),
      park: ({ topic, value }) => platform.data.keep('unsendable', topic, value ?? Buffer.alloc(0)),
    });
  },
};

const decoder: ServiceDefinition = {
  summary: 'Turn raw messages into events.',
  async start(platform) {
    const registry = await platform.loadedRegistry();
    // The embedded log has one partition, which one decoder reads.
    if (platform.usesKafka) platform.own(startDecoderThreads(platform.config));
    return startDecoder({
      log: await platform.log(),
      registry,
      listeners: platform.listeners,
      logger: platform.logger.child({ service: 'decoder' }),
    });
  },
};

const sink: ServiceDefinition = {
  summary: 'Copy the topics into ClickHouse.',
  async start(platform) {
    const store = await platform.store();
    await platform.waitFor('set the retention', () =>
      applyRetention(store, platform.config.clickhouse),
    );
    await platform.waitFor('record the time zones', () =>
      recordNetworkZones(store, networkZones(platform.listeners)),
    );
    return startSink({
      store,
      log: await platform.log(),
      topics: platform.topics,
      journal: await platform.journal(),
      logger: platform.logger.child({ service: 'sink' }),
    });
  },
};

const exporter: ServiceDefinition = {
  summary: 'Serve TSTP, and pass readings on to other servers and to files.',
  start: async (platform) =>
    startExporter(platform.config, {
      log: await platform.log(),
      store: await platform.store(),
      tokens: await platform.tokens(),
      registry: await platform.loadedRegistry(),
      directory: platform.data,
      logger: platform.logger.child({ service: 'exporter' }),
    }),
};

const monitor: ServiceDefinition = {
  summary: 'Raise and clear alerts, and ask stations for missing readings.',
  start: async (platform) =>
    startMonitor({
      settings: platform.config.monitor,
      log: await platform.log(),
      topics: platform.topics,
      store: platform.store,
      registry: await platform.loadedRegistry(),
      listeners: platform.listeners,
      desk: await platform.desk(),
      logger: platform.logger.child({ service: 'monitor' }),
    }),
};

const api: ServiceDefinition = {
  summary: 'Serve the HTTP API.',
  async start(platform, { problems }) {
    const { config, listeners } = platform;
    const logger = platform.logger.child({ service: 'api' });
    const [log, store] = [await platform.log(), await platform.store()];
    const [registry, tokens] = [await platform.loadedRegistry(), await platform.tokens()];

    const server = await startApi({
      settings: config.api,
      version,
      instance: platform.instance,
      problems,
      logger,
      log,
      store,
      tokens,
      topics: platform.topics,
      topicPrefix: config.kafka.topicPrefix,
      editor: await platform.editor(),
      desk: await platform.desk(),
      replay: (order, signal) => replay({ log, store, registry, listeners, logger }, order, signal),
      ingest: (order, chunks, signal) => ingest({ log, registry, logger }, order, chunks, signal),
    });
    const transport = config.api.tls ? 'https' : 'http';
    const endpoints = [{ listener: 'api', transport, ...server.address }];

    if (store instanceof EmbeddedStore) {
      const front = platform.own(await startSqlFront(store, tokens, config.api));
      endpoints.push({ listener: 'sql', transport, ...front.address });
    }
    return { endpoints, stop: server.stop };
  },
};

/** In the order in which `start` starts them. Each is a command too. */
export const SERVICES = {
  edge,
  decoder,
  monitor,
  sink,
  exporter,
  api,
} satisfies Record<string, ServiceDefinition>;

export type ServiceName = keyof typeof SERVICES;
