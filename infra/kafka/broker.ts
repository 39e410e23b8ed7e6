import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { kafkaClassPath } from './jars.ts';

export interface BrokerOptions {
  folder: string;
  id: number;
  port: number;
  /** Of every node of the cluster, by its id less one. */
  controllerPorts: readonly number[];
  /** More of `server.properties`. */
  properties?: Readonly<Record<string, string | number>>;
  /** More arguments for formatting the storage, such as `--add-scram`. */
  formatArguments?: readonly string[];
  javaOptions?: readonly string[];
}

const CLUSTER_ID = 'dGhhbHdlZy1sb2NhbC0wMQ';
/** A short-lived broker gains nothing from the second compiler, which takes a core for a minute. */
export const QUICK_JAVA = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Xmx512m'];

/** One node of Apache Kafka in KRaft mode, on loopback. */
export class Broker {
  private child: ChildProcess | undefined;

  constructor(readonly options: BrokerOptions) {}

  get address(): string {
    return `127.0.0.1:${this.options.port}`;
  }

  get pid(): number | undefined {
    return this.child?.pid;
  }

  /** Resolves when it takes requests. */
  async start(): Promise<void> {
    const { folder, formatArguments = [], javaOptions = QUICK_JAVA } = this.options;
    const settings = join(folder, 'server.properties');
    const output = join(folder, 'broker.log');
    const classPath = ['-cp', kafkaClassPath()];
    mkdirSync(folder, { recursive: true });
    writeFileSync(settings, this.properties());

    if (!existsSync(join(folder, 'data', 'meta.properties'))) {
      const format = ['format', '-t', CLUSTER_ID, '-c', settings, ...formatArguments];
      await promisify(execFile)('java', [
        ...QUICK_JAVA,
        ...classPath,
        'kafka.tools.StorageTool',
        ...format,
      ]);
    }

    const file = openSync(output, 'w');
    const child = spawn('java', [...javaOptions, ...classPath, 'kafka.Kafka', settings], {
      stdio: ['ignore', file, file],
    });
    const orphanGuard = (): boolean => child.kill('SIGKILL');
    process.once('exit', orphanGuard);
    child.once('exit', () => process.off('exit', orphanGuard));
    this.child = child;

    while (!readFileSync(output, 'utf8').includes('Kafka Server started')) {
      if (child.exitCode !== null || child.signalCode !== null) {
        throw new Error(`Kafka did not start:\n${readFileSync(output, 'utf8').slice(-3000)}`);
      }
      await sleep(200);
    }
  }

  async stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    const { child } = this;
    if (!child || child.exitCode !== null || child.signalCode !== null) return;
    child.kill(signal);
    await once(child, 'exit');
  }

  private properties(): string {
    const { folder, id, controllerPorts, properties } = this.options;
    const voters = controllerPorts.map((port, index) => `${index + 1}@127.0.0.1:${port}`);
    const all = {
      'node.id': id,
      'process.roles': 'broker,controller',
      'controller.quorum.voters': voters.join(),
      'controller.listener.names': 'CONTROLLER',
      listeners: `PLAINTEXT://${this.address},CONTROLLER://127.0.0.1:${controllerPorts[id - 1]}`,
      'advertised.listeners': `PLAINTEXT://${this.address}`,
      'log.dirs': join(folder, 'data'),
      'auto.create.topics.enable': false,
      'offsets.topic.replication.factor': controllerPorts.length,
      'offsets.topic.num.partitions': 3,
      'group.initial.rebalance.delay.ms': 0,
      'group.min.session.timeout.ms': 1000,
      'broker.heartbeat.interval.ms': 1000,
      'broker.session.timeout.ms': 6000,
      'log.cleaner.dedupe.buffer.size': 32 * 1024 * 1024,
      ...properties,
    };
    return Object.entries(all)
      .map(([name, value]) => `${name}=${value}\n`)
      .join('');
  }
}
