import { beforeAll, expect, test } from 'vitest';
import { startLogger, tally } from '../support/logger.ts';
import { describeNeeding } from '../support/needs.ts';
import { freePort } from '../support/scratch.ts';
import { lacksSocat, serialCable } from '../support/serial.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

/** So long that no second poll falls due during a test. */
const NEVER_AGAIN_S = 200_000_000;

const cables = { direct: serialCable(), modem: serialCable() };
let thalweg;

beforeAll(async () => {
  const lines = {
    cellar: { serial: { path: cables.direct.edgeEnd } },
    modem1: { serial: { path: cables.modem.edgeEnd }, modem: {} },
  };
  const poll = {
    intervalS: NEVER_AGAIN_S,
    concurrency: 2,
    retryS: 1,
    maxRetryS: 2,
    hosts: '127.0.0.1',
    lines,
  };
  thalweg = await startThalweg({ listeners: { adap: { poll } } });
});

const register = (station, call, more = {}) =>
  thalweg.register(`adap/${station}`, { settings: { call }, ...more });

const pollsOf = async (station) =>
  (
    await thalweg.sql(
      `SELECT state FROM commands WHERE station = '${station}' AND name = 'poll' ORDER BY requested_at`,
    )
  ).map(({ state }) => state);

const expectAnswered = (station) =>
  eventually(async () => expect(await pollsOf(station)).toContain('answered'));

/** The logger keeps three days. Each quarter of an hour of them must be there, once. */
const expectWholeRecord = (station) =>
  eventually(async () => {
    const rows = await thalweg.sql(`
      SELECT quantity, count() AS n, dateDiff('minute', min(time), max(time)) / 15 + 1 AS slots
      FROM observations WHERE station = '${station}' AND code != '3' GROUP BY 1 ORDER BY 1`);
    expect(rows.map(({ quantity }) => quantity)).toEqual(['precipitation', 'stage']);
    for (const { n, slots } of rows) expect([n, n >= 287]).toEqual([slots, true]);
  });

test('a logger is polled once it is registered, and its raw values go through the map', async () => {
  const port = await freePort();
  const target = { transport: 'dial', host: '127.0.0.1', port };
  await thalweg.station('adap', 'Mühle', { target }).keepAlive();
  const sensors = [{ code: '3', quantity: 'supply_voltage', scale: 0.01 }];
  await register('Mühle', `tcp:127.0.0.1:${port}`, { sensors });

  await expectWholeRecord('Mühle');
  await expectAnswered('Mühle');
  await eventually(async () => {
    const [{ volts }] = await thalweg.sql(
      "SELECT avg(value) AS volts FROM observations WHERE quantity = 'supply_voltage'",
    );
    expect(Math.abs(volts - 12.5)).toBeLessThan(2);
  });

  for (const name of ['poll', 'set-clock', 'list-sensors']) {
    expect(await thalweg.outcome(await thalweg.command('adap/Mühle', name))).toMatchObject({
      state: 'answered',
    });
  }
});

test('a block that has lost a line is a dead letter, and is asked for again', async () => {
  let isDamaged = false;
  const alter = (answer, question) => {
    if (isDamaged || !question.startsWith('DATEN 2')) return answer;
    isDamaged = true;
    return answer.toString().split('\n').toSpliced(10, 1).join('\n');
  };
  const logger = await startLogger({ alter });
  await register('short', logger.call);

  await expectWholeRecord('short');
  expect(logger.calls.calls).toBe(1);
  await eventually(async () =>
    expect(await thalweg.sql("SELECT code FROM dead_letters WHERE station = 'short'")).toEqual([
      { code: 'adap.block_length' },
    ]),
  );
});

test('a failed call is tried again, and an interval brings the next', async () => {
  const calls = tally();
  const logger = await startLogger({
    calls,
    alter: (answer, _, socket) => (calls.calls > 2 ? answer : void socket.destroy()),
  });
  await register('flaky', logger.call, { report_interval_s: 1 });

  await eventually(async () =>
    expect((await pollsOf('flaky')).slice(0, 4)).toEqual([
      'failed',
      'failed',
      'answered',
      'answered',
    ]),
  );
  await thalweg.api('DELETE', '/stations/adap/flaky');
});

test('no more calls are made at once than the limit allows', async () => {
  const calls = tally();
  const alter = async (answer) => {
    await eventually(() => expect(calls.calls).toBeGreaterThan(1));
    return answer;
  };
  const stations = ['a', 'b', 'c', 'd', 'e'];
  for (const station of stations)
    await register(station, (await startLogger({ calls, alter })).call);

  for (const station of stations) await expectAnswered(station);
  expect(calls).toMatchObject({ calls: 5, mostAtOnce: 2 });
});

test('a host that the configuration does not list is never called', async () => {
  const logger = await startLogger();
  await register('unlisted', logger.call.replace('127.0.0.1', 'localhost'));

  await eventually(() => expect(thalweg.output).toContain('poll.hosts does not list localhost'));
  await register('listed', (await startLogger()).call);
  await expectAnswered('listed');
  expect([await pollsOf('unlisted'), logger.calls.calls]).toEqual([['queued'], 0]);
});

test('a call that is no address is refused by the registry', async () => {
  await expect(register('bad', 'modem:123;ATH')).rejects.toThrow(
    'expected tcp:HOST:PORT, modem:NUMBER or line:NAME',
  );
});

describeNeeding([lacksSocat()], 'a serial line', () => {
  test.each([
    ['direct', 'line:cellar'],
    ['modem', 'modem:0241123456'],
  ])('%s: the logger is called as %s, twice', async (name, call) => {
    const { deviceEnd } = await cables[name].plugIn();
    const target = { transport: 'serial', path: deviceEnd, hasModem: name === 'modem' };
    await thalweg.station('adap', name, { target }).keepAlive();
    await register(name, call);

    await expectWholeRecord(name);
    expect(await thalweg.outcome(await thalweg.command(`adap/${name}`, 'set-clock'))).toMatchObject(
      { state: 'answered' },
    );
  });
});

test('after a crash in mid-call, reading goes on from the durable position', async () => {
  let isStuck = true;
  const logger = await startLogger({
    alter: (answer, question) => (isStuck && question.startsWith('DATEN 2') ? undefined : answer),
  });
  await register('crash', logger.call);
  await eventually(() => expect(logger.questions.at(-1)).toMatch(/^DATEN 2/));
  const [, , , readUpTo] = logger.questions[1].split(' ');

  await thalweg.stop('SIGKILL');
  isStuck = false;
  logger.questions.length = 0;
  await thalweg.start();

  await expectWholeRecord('crash');
  await eventually(async () => expect(await pollsOf('crash')).toEqual(['unknown', 'answered']));
  // The first sensor is asked again only if a new quarter of an hour has begun meanwhile.
  const again = logger.questions.filter((question) => question.startsWith('DATEN 1'));
  expect(again.filter((question) => !question.startsWith(`DATEN 1 ${readUpTo}`))).toEqual([]);
  expect(await pollsOf('listed')).toEqual(['answered']);
});

test('stopping the edge hangs up, and records that the poll failed', async () => {
  let isMute = true;
  const logger = await startLogger({ alter: (answer) => (isMute ? undefined : answer) });
  await register('stopped', logger.call);
  await eventually(() => expect(logger.questions).toEqual(['GEBER?']));

  expect(await thalweg.stop()).toBe(0);
  isMute = false;
  await thalweg.start();
  await eventually(async () => expect(await pollsOf('stopped')).toEqual(['failed', 'answered']));
});
