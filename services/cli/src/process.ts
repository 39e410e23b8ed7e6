import { startHealthServer } from '@thalweg/api';
import { startTelemetry, within } from '@thalweg/runtime';
import { waitForGroup } from '@thalweg/stream';
import { version } from '../../../package.json';
import type { Platform } from './platform.ts';
import { type Endpoint, type Running, SERVICES, type ServiceName } from './services.ts';

const DRAIN_MS = 10_000;

/** The services that one process runs. */
export class ServiceProcess {
  private readonly running = new Map<string, Running>();
  private isReady = false;

  constructor(
    readonly platform: Platform,
    private readonly names: readonly ServiceName[],
  ) {}

  get endpoints(): Endpoint[] {
    return [...this.running.values()].flatMap(({ endpoints = [] }) => endpoints);
  }

  async start(): Promise<void> {
    const { config, instance, logger } = this.platform;
    const problems = (): Promise<string[]> => this.problems();
    const about = { services: this.names, version, logger, problems };
    this.platform.own(await startTelemetry(config.telemetry, about));

    if (!this.names.includes('api')) {
      const { address, stop } = await startHealthServer(config.health, { instance, problems });
      const endpoints = [{ listener: 'health', transport: 'http', ...address }];
      this.running.set('health', { endpoints, stop });
    }
    for (const name of this.names) {
      this.running.set(name, await SERVICES[name].start(this.platform, { problems }));
    }
    this.isReady = true;
  }

  /** Waits until all that is in the topics now shows in SQL, as far as this process does that work. */
  async drain(signal?: AbortSignal): Promise<void> {
    const { topics, logger } = this.platform;
    const names = topics.map(({ name }) => name);
    const raw = topics.filter(({ schema }) => schema === 'RawMessage').map(({ name }) => name);

    for (const [group, own] of [
      ['decoder', raw],
      ['sink', names],
    ] as const) {
      if (this.running.has(group))
        await waitForGroup(await this.platform.log(), group, own, { logger, signal });
    }
  }

  /** Intake first, so that the stages behind it can finish what it took. */
  async stop(): Promise<void> {
    const wasReady = this.isReady;
    this.isReady = false;
    const isIntake = (name: string): boolean => name === 'edge' || name === 'api';
    const stopAll = (which: (name: string) => boolean): Promise<unknown> =>
      Promise.all([...this.running].map(([name, service]) => which(name) && service.stop()));

    await stopAll(isIntake);
    if (wasReady && !this.platform.usesKafka) {
      const signal = AbortSignal.timeout(DRAIN_MS);
      await within(DRAIN_MS, 'draining', this.drain(signal)).catch(() => {});
    }
    await stopAll((name) => !isIntake(name));
    await this.platform.close();
  }

  private async problems(): Promise<string[]> {
    if (!this.isReady) return ['it is starting or stopping'];

    const own = await Promise.all([...this.running.values()].map((service) => service.problem?.()));
    // An edge alone is ready for as long as it can spool.
    const isEdgeAlone = this.names.every((name) => name === 'edge');
    const outages = isEdgeAlone ? [] : await this.platform.outages();
    return [...own.filter((problem) => problem !== undefined), ...outages];
  }
}
