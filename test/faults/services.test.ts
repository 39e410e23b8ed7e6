// Faults of the services and of the servers that they depend on, on a real broker.
import { currentSchema } from '@thalweg/schemas';
import { codecOf, rawTopic, TOPICS } from '@thalweg/stream';
import { Kafka, logLevel, PartitionAssigners, Partitioners } from 'kafkajs';
import { beforeAll, expect, test } from 'vitest';
import { event } from '../contract/events.ts';
import { LEVEL_AND_VOLTAGE, report, uplink } from '../e2e/frames.ts';
import { startServices } from '../support/cluster.ts';
import { describeNeeding, lacking } from '../support/needs.ts';
import { run } from '../support/program.ts';
import { freePort } from '../support/scratch.ts';
import { lacksJava, startLocalServers } from '../support/servers.ts';
import { Thalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';
import { below, ROUNDS } from './chance.ts';
import { LedgerFleet } from './ledger.ts';
import { startRelay } from './relay.ts';

describeNeeding([lacksJava()], 'on one broker', () => {
  let servers;
  let config;
  let relay;
  let port;
  let edge;
  let decoder;
  let sink;
  let api;

  beforeAll(async () => {
    servers = await startLocalServers();
    relay = await startRelay(servers.clickhouse.port);
    port = await freePort();
    config = { ...servers.config, kafka: { ...servers.config.kafka, sessionTimeoutS: 5 } };
    ({ edge, decoder, sink, api } = await startServices(config, {
      edge: { listeners: { sl651: { port } }, edge: { kafkaWaitMs: 1000, spoolMaxMb: 1 } },
      sink: { clickhouse: { url: relay.url, timeoutS: 3 } },
    }));
  });

  const readiness = async (service) =>
    (await (await fetch(`${service.url('health')}/readyz`)).json()).problems.join();

  test('kill -9 of edge, decoder and sink at random moments loses nothing', async () => {
    const fleet = new LedgerFleet(port);
    for (let round = 0; round < ROUNDS; round++) {
      const victims = [edge, decoder, sink];
      while (victims.length > 0) {
        const [victim] = victims.splice(below(victims.length), 1);
        await fleet.progress(1 + below(80));
        await victim.stop('SIGKILL');
        await victim.start();
      }
    }
    await fleet.verify(api);
  });

  test('a second decoder and sink join and leave', async () => {
    const fleet = new LedgerFleet(port);
    for (let round = 0; round < ROUNDS; round++) {
      const guests = await Promise.all(
        ['decoder', 'sink'].map((name) => new Thalweg(name, config).start()),
      );
      for (const guest of guests) {
        await eventually(async () =>
          expect(await guest.metric('records_consumed')).toBeGreaterThan(0),
        );
      }
      await Promise.all(
        guests.map((guest, index) => guest.stop((index + round) % 2 ? 'SIGKILL' : 'SIGTERM')),
      );
    }
    await fleet.verify(api);
  });

  test('while Kafka is away the edge spools, restarts, keeps its registry and sends no command', async () => {
    await api.register('sl651/77', { secrets: { password: 'AAAA' } });
    const command = await api.command('sl651/78', 'query-version');
    const answersTo = async (station, password) => {
      const line = await dial(port);
      line.socket.end(report(LEVEL_AND_VOLTAGE, { station, password }));
      await line.closed;
      return line.heardSoFar().length;
    };
    await eventually(async () => expect(await answersTo('0000000077', '1234')).toBe(0));

    const fleet = new LedgerFleet(port);
    await fleet.progress();
    const [broker] = servers.brokers;
    await broker.stop();
    await fleet.progress(50);

    await edge.stop('SIGKILL');
    await edge.start();
    await fleet.progress(50);
    expect([await answersTo('0000000077', '1234'), await answersTo('0000000077', 'AAAA')]).toEqual([
      0, 25,
    ]);
    expect(await answersTo('0000000078', '1234')).toBe(25);
    expect(await readiness(edge)).toBe('');
    expect(await readiness(decoder)).toContain('the log is not available');

    await broker.start();
    await fleet.verify(api);
    await eventually(async () => expect(await edge.metric('spool_bytes')).toBe(0));
    await edge.station('sl651', '0000000078').keepAlive();
    expect(await api.outcome(command)).toMatchObject({ state: 'answered' });
  });

  describeNeeding([lacking('prlimit', '--version')], 'with Kafka away', () => {
    test('a disk that takes no more, and then a full spool, stop the acknowledgements', async () => {
      const limitFiles = (size) => run('prlimit', ['--pid', `${edge.pid}`, `--fsize=${size}:`]);
      const fleet = new LedgerFleet(port, { count: 100, pauseMs: 1 });
      const [broker] = servers.brokers;
      await broker.stop();

      await limitFiles(1);
      await eventually(async () =>
        expect(await readiness(edge)).toContain('the spool cannot be written'),
      );
      await limitFiles('unlimited');
      await eventually(async () => expect(await readiness(edge)).toBe('the spool is full'));

      const line = await dial(port);
      line.socket.write(report(LEVEL_AND_VOLTAGE));
      const paused = await edge.metric('edge_paused_seconds');
      await eventually(async () =>
        expect(await edge.metric('edge_paused_seconds')).toBeGreaterThan(paused + 0.5),
      );
      expect(line.heardSoFar()).toHaveLength(0);

      await fleet.stop();
      await broker.start();
      await line.read(25);
      await fleet.verifyStopped(api);
    });
  });

  test('ClickHouse is slow, times out after it has committed, and is away', async () => {
    const fleet = new LedgerFleet(port);
    for (const mode of ['slow', 'mute']) {
      Object.assign(relay, { mode, spoiled: 0 });
      await eventually(() => expect(relay.spoiled).toBeGreaterThan(3));
    }
    relay.mode = 'plain';

    await servers.clickhouse.stop('SIGKILL');
    await fleet.progress(50);
    expect(await readiness(sink)).toContain('ClickHouse is not available');
    await servers.clickhouse.start();
    await fleet.verify(api);
  });

  test('with the registry away, running services go on, and a new edge spools', async () => {
    const fleet = new LedgerFleet(port);
    await servers.registry.stop('SIGKILL');
    await fleet.verify(api);

    const next = new LedgerFleet(port);
    await edge.stop();
    await edge.start();
    await next.progress();
    expect(await edge.metric('records_spooled')).toBeGreaterThan(0);
    await servers.registry.start();
    await next.verify(api);
  });

  const client = () => new Kafka({ brokers: config.kafka.brokers, logLevel: logLevel.NOTHING });

  test('poison on every topic, and a row that ClickHouse refuses, are dead letters that block nothing', async () => {
    const fleet = new LedgerFleet(port);
    const producer = client().producer({ createPartitioner: Partitioners.DefaultPartitioner });
    await producer.connect();

    const topics = [...Object.values(TOPICS), rawTopic('sl651')];
    for (const { name, schema } of topics) {
      const header = Buffer.of(0, 0, 0, 0, currentSchema(schema).id);
      const endlessArray = Buffer.concat([header, Buffer.from('feffffffffffff0f', 'hex')]);
      const values = [Buffer.from('{"json": true}'), Buffer.of(0, 0, 0, 9, 9, 1), endlessArray];
      await producer.send({
        topic: `thalweg.${name}`,
        messages: values.map((value) => ({ key: 'poison/1', value })),
      });
    }
    const noUuid = codecOf('HydroEvent').encode(event('1', { message_id: 'no uuid' }));
    await producer.send({
      topic: 'thalweg.events.hydro',
      messages: [{ key: 'poison/1', value: noUuid }],
    });
    await producer.disconnect();

    await fleet.verify(api);
    await eventually(async () =>
      expect(
        await api.sql(
          "SELECT code, uniqExact(peer) AS n FROM dead_letters WHERE network = 'poison' GROUP BY ALL ORDER BY ALL",
        ),
      ).toEqual([
        { code: 'record.unreadable', n: 3 * topics.length },
        { code: 'store.refused', n: 1 },
      ]),
    );
  });

  test('a decoder whose messages nearly all fail raises an alarm, and clears it', async () => {
    const line = await dial(port);
    line.socket.write(Buffer.concat(Array(500).fill(uplink('32', '0007 260701080005 F1'))));
    await eventually(async () =>
      expect(await readiness(decoder)).toBe('nearly all messages of sl651 fail to decode'),
    );
    expect(await decoder.metric('decoder_failing')).toBe(1);

    line.socket.write(Buffer.concat(Array(500).fill(report(LEVEL_AND_VOLTAGE))));
    await eventually(async () => expect(await readiness(decoder)).toBe(''));
  });

  test('SIGTERM under load exits with 0', async () => {
    const fleet = new LedgerFleet(port, { pauseMs: 20 });
    await fleet.progress(100);
    expect(await Promise.all([edge, decoder, sink].map((one) => one.stop()))).toEqual([0, 0, 0]);
    await Promise.all([edge, decoder, sink].map((one) => one.start()));
    await fleet.verify(api);
  });

  test('a consumer that dies takes its process with it', async () => {
    await decoder.stop();
    // A member with another way of sharing partitions makes the group one that ours cannot join.
    const foreign = (parts) => {
      const usual = PartitionAssigners.roundRobin(parts);
      return {
        ...usual,
        name: 'foreign',
        protocol: (topics) => ({ ...usual.protocol(topics), name: 'foreign' }),
      };
    };
    const squatter = client().consumer({
      groupId: 'thalweg.decoder',
      partitionAssigners: [foreign],
      maxWaitTimeInMs: 200,
    });
    await squatter.subscribe({ topics: ['thalweg.raw.sl651'] });
    await squatter.run({ autoCommit: false, eachBatch: async () => {} });

    await decoder.start();
    expect(await decoder.exited).toBe(1);
    expect(decoder.output).toContain('group decoder has died');
    await squatter.disconnect();
  });
});
