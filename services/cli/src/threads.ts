import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Service } from '@thalweg/runtime';
import type { Config } from './config.ts';

/** The decoders beyond the first. An error in one of them is uncaught here, and ends the process. */
export function startDecoderThreads(config: Config): Service {
  const script = new URL('./decoder-thread.js', import.meta.url);
  const start = (): Worker => new Worker(script, { workerData: config });
  const workers = Array.from({ length: config.decoder.threads - 1 }, start);

  return {
    async stop() {
      for (const worker of workers) worker.postMessage('stop');
      await Promise.all(workers.map((worker) => once(worker, 'exit')));
    },
  };
}
