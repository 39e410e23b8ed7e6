// A further member of the decoder's consumer group, on a thread of its own.
import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { createLogger } from '@thalweg/runtime';
import type { Config } from './config.ts';
import { Platform } from './platform.ts';
import { ServiceProcess } from './process.ts';

const given = workerData as Config;
const config = { ...given, decoder: { threads: 1 }, health: { host: '127.0.0.1', port: 0 } };
const platform = new Platform(config, createLogger(config.logLevel));
const services = new ServiceProcess(platform, ['decoder']);

const stopping = once(parentPort as MessagePort, 'message');
await Promise.race([stopping, services.start().then(() => stopping)]);
platform.abort();
await services.stop();
process.exit();
