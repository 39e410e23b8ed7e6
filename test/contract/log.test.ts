// One suite for both logs.
import { rmSync } from 'node:fs';
import { quietLogger } from '@thalweg/runtime';
import {
  allTopics,
  consume,
  deliver,
  EmbeddedLog,
  KafkaLog,
  kafkaSettings,
  lagOf,
  readRecord,
  recordOf,
  Table,
  TOPICS,
  waitForGroup,
} from '@thalweg/stream';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { describeNeeding } from '../support/needs.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { lacksServers, startServers } from '../support/servers.ts';
import { eventually } from '../support/wait.ts';

const context = { logger: quietLogger };
const PROTOCOLS = ['sl651', 'slt812', 'szy206', 'alert2', 'gers', 'adap', 'cuwa'];
const topics = allTopics(PROTOCOLS);

const token = (name, role = 'read') =>
  recordOf(TOPICS.tokens, name, role && { name, role, sha256: '', created_at: 1, created_by: '' });
const plain = (topic, key, value, trace = undefined) => ({
  topic,
  key: Buffer.from(key),
  value: Buffer.from(value),
  trace,
});

function contract(open) {
  let log;
  beforeAll(async () => {
    log = await open();
    atEnd(() => log.close());
  });

  function collect(group, topic) {
    const seen = [];
    const subscription = log.subscribe(group, [topic], {
      take: async (records) => void seen.push(...records),
    });
    atEnd(() => subscription.stop());
    return { seen, subscription };
  }

  test('records come back whole, in order within each key', async () => {
    const trace = '00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01';
    const sent = Array.from({ length: 3000 }, (_, n) =>
      plain('raw.sl651', `站/${n % 7}`, `${n}`.padEnd(n % 900, '.'), n === 5 ? trace : undefined),
    );
    await log.append(sent);

    const { seen } = collect('order', 'raw.sl651');
    await eventually(() => expect(seen).toHaveLength(3000));
    const ofKey = (records, key) =>
      records
        .filter((one) => `${one.key}` === `站/${key}`)
        .map((one) => [`${one.value}`, one.trace]);
    for (let key = 0; key < 7; key++) expect(ofKey(seen, key)).toEqual(ofKey(sent, key));
  });

  test('a group goes on from its commit, and gets again what it did not commit', async () => {
    await log.append(['a', 'b', 'c'].map((value) => plain('raw.slt812', 'key', value)));
    const first = collect('resume', 'raw.slt812');
    await eventually(() => expect(first.seen).toHaveLength(3));
    await first.subscription.commit([first.seen[0]]);
    await first.subscription.stop();
    expect(await lagOf(log, 'resume', ['raw.slt812'])).toBe(2);

    const second = collect('resume', 'raw.slt812');
    await eventually(() => expect(second.seen.map(({ value }) => `${value}`)).toEqual(['b', 'c']));
  });

  test('a stage commits nothing while an earlier batch is unfinished', async () => {
    const finishers = [];
    const stage = {
      group: 'stage',
      topics: ['raw.szy206'],
      paceMs: [1, 1],
      batchBytes: 1,
      overlap: 2,
    };
    const handle = () => new Promise((resolve) => finishers.push(resolve));
    const service = consume(log, quietLogger, { ...stage, handle });

    for (const count of [1, 2]) {
      await log.append([plain('raw.szy206', 'key', `${count}`)]);
      await eventually(() => expect(finishers).toHaveLength(count));
    }
    finishers[1]();
    await log.append([plain('raw.szy206', 'key', '3')]);
    expect(await lagOf(log, 'stage', stage.topics)).toBe(3);

    finishers[0]();
    await eventually(() => finishers[2]());
    await waitForGroup(log, 'stage', stage.topics, context);
    await service.stop();
  });

  test('a reader is asked to let records gather only once it has no backlog', async () => {
    const backlog = Array.from({ length: 600 }, (_, n) =>
      plain('raw.adap', `${n}`, 'x'.repeat(9999)),
    );
    for (let at = 0; at < 600; at += 20) await log.append(backlog.slice(at, at + 20));

    let [taken, asked] = [0, 0];
    const subscription = log.subscribe('backlog', ['raw.adap'], {
      take: async (records) => {
        taken += records.length;
      },
      gatherMs: () => ++asked,
    });
    await eventually(() => expect([taken, asked]).toEqual([600, 1]));
    await subscription.stop();
  });

  test('a stage gets what it has packed, and commits the records that gave nothing', async () => {
    await log.append(['1', '2', '3', '5'].map((value) => plain('raw.cuwa', 'key', value)));
    const seen = [];
    const stage = {
      group: 'packing',
      topics: ['raw.cuwa'],
      paceMs: [1, 1],
      batchBytes: 1,
      overlap: 1,
    };
    const service = consume(log, quietLogger, {
      ...stage,
      pack: (records) => records.map(({ value }) => Number(value)).filter((n) => n % 2 === 0),
      handle: async (batch) => void seen.push(...batch),
    });
    await waitForGroup(log, 'packing', stage.topics, context);

    await log.append([plain('raw.cuwa', 'key', '7')]);
    await waitForGroup(log, 'packing', stage.topics, context);
    await service.stop();
    expect(seen).toEqual([2]);
  });

  test('a table holds the last value of each key, and sees a write once it has caught up', async () => {
    await log.append([token('a'), token('b'), token('a', 'write'), token('b', null)]);
    const table = new Table(log, quietLogger, TOPICS.tokens);
    atEnd(() => table.stop());
    await table.catchUp();
    expect([...table.keys()].map((key) => [key, table.get(key).role])).toEqual([['a', 'write']]);

    await log.append([plain('tokens', 'a', 'no Avro'), token('c')]);
    await table.catchUp();
    expect([table.get('a').role, table.get('c').role]).toEqual(['write', 'read']);
  });

  test('a picture of 4 MiB fits, and a record that cannot becomes a dead letter', async () => {
    const [fits, tooLarge] = [4, 9].map((size) =>
      plain('raw.alert2', 'n/1', Buffer.alloc(size << 20, 7)),
    );
    const last = plain('raw.alert2', 'n/1', 'last');
    await deliver(log, [fits, tooLarge, last], {
      ...context,
      stage: 'edge',
      signal: new AbortController().signal,
    });

    const [raw, dead] = [collect('large', 'raw.alert2'), collect('dead', 'dead-letters')];
    await eventually(() => expect(raw.seen.map(({ value }) => value.length)).toEqual([4 << 20, 4]));
    await eventually(() =>
      expect(readRecord('DeadLetter', dead.seen[0]).code).toBe('record.too_large'),
    );
  });
}

describe('the embedded log', () => {
  contract(() => new EmbeddedLog(scratchFolder(), topics, quietLogger));

  test('it takes nothing once its file has been removed', async () => {
    const folder = scratchFolder();
    const log = new EmbeddedLog(folder, topics, quietLogger);
    rmSync(folder, { recursive: true });
    await expect(log.append([plain('raw.gers', 'key', 'a')])).rejects.toThrow('has been removed');
    await log.close();
  });

  test('its backlog falls although every trim finds something to remove', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const log = new EmbeddedLog(scratchFolder(), topics, quietLogger);
    const sink = log.subscribe('sink', ['events.hydro'], { take: async () => {} });
    for (let offset = 0; offset < 20; offset++) {
      await log.append([plain('events.hydro', 'key', 'a'.repeat(100_000))]);
      await sink.commit([{ topic: 'events.hydro', partition: 0, offset }]);
      vi.advanceTimersToNextTimer();
    }
    const { backlogBytes } = log;
    await sink.stop();
    await log.close();
    vi.useRealTimers();
    expect(backlogBytes).toBeLessThan(500_000);
  });

  test('a stage repeats a commit that failed, although no further record comes', async () => {
    const log = new EmbeddedLog(scratchFolder(), topics, quietLogger);
    const subscribe = log.subscribe.bind(log);
    vi.spyOn(log, 'subscribe').mockImplementation((...given) => {
      const subscription = subscribe(...given);
      vi.spyOn(subscription, 'commit').mockRejectedValueOnce(new Error('no space left'));
      return subscription;
    });
    const limits = { paceMs: [1, 1], batchBytes: 1000, overlap: 1 };
    const stage = { group: 'sink', topics: ['events.hydro'], ...limits, handle: async () => {} };
    const consumer = consume(log, quietLogger, stage);

    await log.append([plain('events.hydro', 'key', 'a')]);
    await eventually(async () => expect(await lagOf(log, 'sink', stage.topics)).toBe(0));
    await consumer.stop();
    await log.close();
  });

  test('it trims a stream only up to its slowest reader, and a state topic never', async () => {
    const folder = scratchFolder();
    let log = new EmbeddedLog(folder, topics, quietLogger);
    for (const value of ['a', 'b'])
      await log.append([plain('raw.gers', 'key', value.repeat(100_000))]);
    await log.append([token('kept')]);

    async function commit(group, topic, offset) {
      const subscription = log.subscribe(group, [topic], { take: async () => {} });
      await subscription.commit([{ topic, partition: 0, offset }]);
      await subscription.stop();
    }
    await commit('decoder', 'raw.gers', 1);
    await commit('sink', 'tokens', 0);
    await commit('sink', 'raw.gers', 0);
    await eventually(() =>
      expect(log.unread('new', 'raw.gers').map(({ offset }) => offset)).toEqual([1]),
    );

    await commit('sink', 'raw.gers', 1);
    await eventually(() => expect(log.backlogBytes).toBe(0));
    await log.close();

    log = new EmbeddedLog(folder, topics, quietLogger);
    await log.append([plain('raw.gers', 'key', 'c')]);
    expect(log.unread('sink', 'raw.gers').map(({ offset }) => offset)).toEqual([2]);
    expect(log.unread('new', 'tokens')).toHaveLength(1);
    await log.close();
  });
});

describeNeeding([lacksServers()], 'Kafka', () => {
  let log;
  contract(async () => {
    const { config } = await startServers();
    log = new KafkaLog(kafkaSettings.parse(config.kafka), topics, quietLogger);
    await eventually(() => log.ping());
    return log;
  });

  /** After its first batch, a member handles nothing for an hour unless it must. */
  function join(topic, finish = async () => {}) {
    const [taken, handled] = [[], []];
    const service = consume(log, quietLogger, {
      group: topic,
      topics: [topic],
      paceMs: [3_600_000, 3_600_000],
      batchBytes: 1e6,
      overlap: 1,
      pack(records) {
        const values = records.map(({ value }) => `${value}`);
        taken.push(...values);
        return values;
      },
      handle: (values) => finish().then(() => void handled.push(...values)),
    });
    return { taken, handled, stop: () => service.stop() };
  }
  const forAllPartitions = (topic, value) =>
    [...'abcdefgh'].map((key) => plain(topic, key, `${key}${value}`));

  test('a member finishes and commits what it has, before one that joins reads anything', async () => {
    const first = join('findings');
    let sent = 0;
    const send = () => log.append(forAllPartitions('findings', sent++));
    for (const count of [8, 16]) {
      await send();
      await eventually(() => expect(first.taken).toHaveLength(count));
    }
    expect(first.handled.length).toBeLessThan(16);

    const second = join('findings');
    await eventually(async () => {
      await send();
      expect(second.taken).not.toEqual([]);
    });
    const distinct = () => new Set([...first.taken, ...second.taken]).size;
    await eventually(() => expect(distinct()).toBe(8 * sent));
    await Promise.all([first.stop(), second.stop()]);

    expect(first.handled.length + second.handled.length).toBe(8 * sent);
  });

  test('a member that cannot finish does not keep its partitions', async () => {
    let release;
    const released = new Promise((resolve) => {
      release = resolve;
    });
    const first = join('alerts', () => released);
    await log.append(forAllPartitions('alerts', 0));
    await eventually(() => expect(first.taken).toHaveLength(8));

    const second = join('alerts');
    await eventually(() => expect(second.handled).not.toEqual([]));
    expect(first.handled).toEqual([]);
    release();
    await Promise.all([first.stop(), second.stop()]);
  });
});
