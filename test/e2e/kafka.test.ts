// The services as separate processes, on Apache Kafka, a schema registry and ClickHouse over HTTP.
import { spawn } from 'node:child_process';
import { transformSync } from 'esbuild';
import { Kafka, logLevel } from 'kafkajs';
import { beforeAll, expect, test } from 'vitest';
import { startServices } from '../support/cluster.ts';
import { blocksOf } from '../support/docs.ts';
import { describeNeeding, lacking } from '../support/needs.ts';
import { run } from '../support/program.ts';
import { atEnd } from '../support/scratch.ts';
import { lacksServers, startServers } from '../support/servers.ts';
import { ADMIN_TOKEN, Thalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';
import { CONFIRMATION_BYTES, LEVEL_AND_VOLTAGE, report } from './frames.ts';

const STATIONS = Array.from({ length: 12 }, (_, index) => `00000000${10 + index}`);

const ENQ = 0x05;

const GUIDE = 'docs/guides/consumer.md';

/** Runs an example of the consumer's guide until it prints the level of the first station. */
async function expectExampleToRead(program, args, time) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  atEnd(() => child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (output += chunk));

  await eventually(() => expect(output).toContain(`${STATIONS[0]} stage ${time} 12.345\n`));
  child.kill('SIGKILL');
}

describeNeeding([lacksServers()], 'on Kafka', () => {
  let config;
  let services;
  let broker;

  beforeAll(async () => {
    ({ config } = await startServers());
    [broker] = config.kafka.brokers;
    services = await startServices(config, { decoder: { decoder: { threads: 2 } } });
  });

  const kcat = (args, input = '') => run('kcat', ['-b', broker, ...args], { input });

  test('services that start at once on empty servers take frames to SQL', async () => {
    const line = await dial(services.edge.port('sl651', 'tcp'));
    for (const station of STATIONS) line.socket.write(report(LEVEL_AND_VOLTAGE, { station }));
    await line.read(STATIONS.length * CONFIRMATION_BYTES);

    const sql = "SELECT station, value FROM observations WHERE quantity = 'stage' ORDER BY station";
    await eventually(async () =>
      expect(await services.api.sql(sql)).toEqual(
        STATIONS.map((station) => ({ station, value: 12.345 })),
      ),
    );
    for (const url of [services.api.url(), services.sink.url('health')]) {
      await eventually(async () =>
        expect(await (await fetch(`${url}/readyz`)).json()).toEqual({
          status: 'ready',
          problems: [],
        }),
      );
    }
  });

  test("a decoder's two threads share the partitions", async () => {
    const admin = new Kafka({ brokers: [broker], logLevel: logLevel.NOTHING }).admin();
    atEnd(() => admin.disconnect());
    await eventually(async () => {
      const [{ state, members }] = (await admin.describeGroups(['thalweg.decoder'])).groups;
      expect([state, members.length]).toEqual(['Stable', 2]);
    });
  });

  test('the registry is a compacted topic, and raw topics take pictures', async () => {
    const admin = new Kafka({ brokers: [broker], logLevel: logLevel.NOTHING }).admin();
    atEnd(() => admin.disconnect());
    const setting = async (name, key) => {
      const asked = { type: 2, name: `thalweg.${name}`, configNames: [key] };
      return (await admin.describeConfigs({ resources: [asked] })).resources[0].configEntries[0]
        .configValue;
    };
    expect(await setting('stations', 'cleanup.policy')).toBe('compact');
    expect(await setting('raw.sl651', 'max.message.bytes')).toBe('9437184');
  });

  test('a change to the registry reaches a running edge and decoder, and SQL', async () => {
    const changed = await services.api.cli([
      'stations',
      'set',
      'sl651/30',
      'time_zone=UTC',
      'password=BEEF',
    ]);
    expect(changed.status).toBe(0);

    await eventually(async () => {
      const line = await dial(services.edge.port('sl651', 'tcp'));
      line.socket.end(
        Buffer.concat(
          ['1234', 'BEEF'].map((password) =>
            report(LEVEL_AND_VOLTAGE, { station: '0000000030', password }),
          ),
        ),
      );
      await line.closed;
      expect(line.heardSoFar()).toHaveLength(CONFIRMATION_BYTES);
      expect(
        await services.api.sql(`
        SELECT DISTINCT time_zone FROM observations JOIN stations USING (network, station)
        WHERE time = '2026-07-01 08:00:00'`),
      ).toEqual([{ time_zone: 'UTC' }]);
    });
  });

  test('of two edges that hear a station, one sends its command', async () => {
    const second = await new Thalweg('edge', config).start();
    const stations = [services.edge, second].map((edge) => edge.station('sl651', '0000000031'));
    const queries = [];
    for (const { device } of stations) {
      const receive = device.receive.bind(device);
      device.receive = (frame, now) => {
        if (frame.at(-3) === ENQ) queries.push(frame);
        return receive(frame, now);
      };
    }
    await Promise.all(stations.map((station) => station.keepAlive()));

    for (let round = 0; round < 5; round++) {
      const command = await services.api.command('sl651/31', 'query-version');
      expect(await services.api.outcome(command)).toMatchObject({ state: 'answered' });
    }
    expect(queries).toHaveLength(5);
    expect(await second.stop()).toBe(0);
  });

  test('a command with no API running works straight on the servers', async () => {
    const { stdout } = await services.sink.cli(['stations', 'list', '-f', 'jsonl']);
    expect(JSON.parse(stdout)).toMatchObject({ station: '0000000030', has_secrets: true });
    expect((await services.sink.cli(['migrate'])).stdout).toBe('the database is up to date\n');
  });

  test("the guide's consumer in TypeScript reads events.hydro", async () => {
    const { code } = transformSync(blocksOf(GUIDE, 'ts')[0], { loader: 'ts' });
    const args = [
      '--input-type=module',
      '-e',
      code,
      'example',
      broker,
      config.kafka.schemaRegistry.url,
    ];
    await expectExampleToRead(process.execPath, args, '2026-07-01T00:00:00.000Z');
  });

  describeNeeding(
    [lacking('python3', '-c', 'import confluent_kafka.schema_registry.avro')],
    "Confluent's Python client",
    () => {
      test("reads events.hydro, with the API's schemas", async () => {
        const ours = services.api.url().replace('//', `//admin:${ADMIN_TOKEN}@`);
        const registry = config.kafka.schemaRegistry.url.includes('127.0.0.1')
          ? ours
          : config.kafka.schemaRegistry.url;
        const args = ['-c', blocksOf(GUIDE, 'python')[0], broker, registry];
        await expectExampleToRead('python3', args, '2026-07-01T00:00:00+00:00');
      });
    },
  );

  describeNeeding([lacking('kcat', '-V')], 'kcat', () => {
    test("finds each key where the Java client's partitioner puts it", async () => {
      const placesIn = async (topic) => {
        const { stdout } = await kcat(['-C', '-e', '-q', '-t', topic, '-f', '%k %p\n']);
        return [...new Set(stdout.split('\n'))]
          .filter((line) => STATIONS.some((one) => line.includes(one)))
          .sort();
      };
      const keys = STATIONS.map((station) => `sl651/${station}:x\n`).join('');
      await kcat(['-P', '-t', 'thalweg.raw.qzy', '-K', ':', '-X', 'partitioner=murmur2'], keys);

      expect(await placesIn('thalweg.events.hydro')).toHaveLength(STATIONS.length);
      expect(await placesIn('thalweg.events.hydro')).toEqual(await placesIn('thalweg.raw.qzy'));
    });

    test.each(['gzip', 'snappy', 'lz4', 'zstd'])('has its %s batch read', async (codec) => {
      await kcat(
        ['-P', '-t', 'thalweg.raw.joyo', '-k', `packed/${codec}`, '-z', codec],
        'x'.repeat(5000),
      );
      const sql = `SELECT code, size FROM dead_letters WHERE station = '${codec}'`;
      await eventually(async () =>
        expect(await services.api.sql(sql)).toEqual([{ code: 'record.unreadable', size: 5000 }]),
      );
    });
  });

  test('each service exits with 0 on SIGTERM', async () => {
    expect(await Promise.all(Object.values(services).map((one) => one.stop()))).toEqual([
      0, 0, 0, 0,
    ]);
  });
});
