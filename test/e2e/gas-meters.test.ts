import { beforeAll, describe, expect, test } from 'vitest';
import { freePort } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

const secrets = { key: '2B7E151628AED2A6ABF7158809CF4F3C' };
const numberOf = (last: number) => `25514240335000${String(last).padStart(4, '0')}`;

let thalweg;
beforeAll(async () => {
  // A busy machine must not pass for a command that is slow to come.
  const qzy = { port: await freePort(), settings: { commandWaitS: 50, answerWaitS: 100 } };
  thalweg = await startThalweg({ listeners: { qzy, sl651: {} } });
});

async function meter(last: number, options = {}) {
  const [number, key] = [numberOf(last), `qzy/${numberOf(last)}`];
  await thalweg.register(key, { secrets });
  const station = thalweg.station('qzy', number, { secrets, hangsUp: true, ...options });
  const rows = (table: string, columns: string, where = 'true') =>
    thalweg.sql(`SELECT ${columns} FROM ${table} WHERE station = '${number}' AND ${where}`);
  return { key, station, rows };
}

/** Kills Thalweg when the meter has obeyed a function, so that its reply is never heard. */
async function crashAfter(station, func: number) {
  const { device } = station;
  const receive = device.receive;
  const obeyed = new Promise((resolve) => {
    device.receive = (frame, now) => {
      const step = receive.call(device, frame, now);
      if (frame.readUInt16BE(3) !== func) return step;
      resolve(thalweg.stop('SIGKILL'));
      return { send: [] };
    };
  });
  await Promise.all([obeyed, expect(station.report()).rejects.toThrow('connection was lost')]);
  device.receive = receive;
  await thalweg.start();
}

test('a sleeping meter gets its commands at its next wake, and overlapping days show once', async () => {
  const { key, station, rows } = await meter(1, { variant: 'corrected' });
  const dayOf = (daysAgo) =>
    new Date(Date.now() + 8 * 3.6e6 - daysAgo * 8.64e7).toISOString().slice(0, 10);
  const time = Date.now() * 1000;
  const history = await thalweg.command(key, 'query-history', { from: dayOf(4), to: dayOf(0) });
  const shut = await thalweg.command(key, 'shut-valve');

  await station.report(time);
  expect(await thalweg.outcome(history)).toMatchObject({
    state: 'answered',
    answer: { frames: 2 },
  });
  expect(await thalweg.outcome(shut)).toMatchObject({
    answer: { valve: { control: 'forced_shut' } },
  });

  await eventually(async () => {
    expect(await rows('meter_claims', 'count() AS n', `quantity = 'consumption'`)).toEqual([
      { n: 6 * 24 },
    ]);
  });
  expect(await rows('meter_readings', 'count() AS n', `quantity = 'consumption'`)).toEqual([
    { n: 5 * 24 },
  ]);
});

test('a valve command waits two days for its meter, where one for a gate waits ten minutes', async () => {
  const minutesOf = ({ expires_at }) => (Date.parse(expires_at) - Date.now()) / 60_000;
  expect(minutesOf(await thalweg.command('qzy/7', 'shut-valve'))).toBeGreaterThan(47 * 60);
  expect(minutesOf(await thalweg.command('sl651/7', 'erase-data'))).toBeLessThanOrEqual(10);
});

test('a wrong key gives a dead letter, and no reading', async () => {
  const { station, rows } = await meter(2, { secrets: { key: 'not the real key' } });
  const report = station.report().catch((error) => error.message);

  await eventually(async () =>
    expect(await rows('dead_letters', 'code')).toEqual([{ code: 'qzy.mac' }]),
  );
  station.close();
  expect([await report, await rows('meter_readings', 'value')]).toEqual([
    'the station was closed',
    [],
  ]);
});

test('a top-up is not credited twice across a kill -9', async () => {
  const { key, station, rows } = await meter(3, { variant: 'prepaid-money' });
  const order = {
    serial: '260701080000000001',
    amount: '100.05',
    warning: 10,
    overdraft: 0,
    limit: 9999,
  };

  const first = await thalweg.command(key, 'top-up-money', order);
  await crashAfter(station, 0x5074);
  expect(await thalweg.outcome(first)).toMatchObject({ state: 'unknown' });

  const again = await thalweg.command(key, 'top-up-money', order);
  const next = await thalweg.command(key, 'top-up-money', {
    ...order,
    serial: '260701080000000002',
    amount: 1,
  });
  await station.report();
  expect(await thalweg.outcome(again)).toMatchObject({
    state: 'answered',
    answer: { already_credited: true },
  });
  expect(await thalweg.outcome(next)).toMatchObject({
    answer: { top_up: { count: 2, total: '101.0500' } },
  });
  expect(station.device.meter).toMatchObject({ topUps: 2, bought: 1_010_500 });

  await eventually(async () => {
    expect(
      await rows('meter_readings', 'toString(max(value)) AS paid', `quantity = 'money_paid'`),
    ).toEqual([{ paid: '100.05' }]);
  });
});

test('a change of key survives a kill -9 that loses its reply', async () => {
  const { key, station, rows } = await meter(4);
  const change = await thalweg.command(key, 'set-key');
  await crashAfter(station, 0x5091);
  expect(await thalweg.outcome(change)).toMatchObject({ state: 'unknown' });

  await station.report(Date.now() * 1000 + 5e6);
  await eventually(async () =>
    expect(await rows('meter_readings', 'time', `code = 'total'`)).toHaveLength(2),
  );
  expect(await rows('dead_letters', 'code')).toEqual([]);
});

describe('accounts', () => {
  test('the closing frame waits for the billing system, and then carries its balance', async () => {
    const { key, station, rows } = await meter(5, { variant: 'office-money' });
    const unclosed = station.report().catch((error) => error.message);
    await eventually(async () =>
      expect(await rows('dead_letters', 'code')).toEqual([{ code: 'qzy.account' }]),
    );
    station.close();
    expect(await unclosed).toBe('the station was closed');

    const given = await thalweg.api('PUT', `/stations/${key}/account`, {
      price: 3.58,
      balance: '-12.5',
    });
    expect(given).toMatchObject({ status: 200, body: { price: '3.580', balance: '-12.5000' } });
    expect((await thalweg.api('GET', `/stations/${key}/account`)).body).toEqual(given.body);

    const again = (await meter(5, { variant: 'office-money' })).station;
    await again.report();
    expect(again.device.meter.officeBalance).toBe(-125_000);

    expect((await thalweg.api('DELETE', `/stations/${key}/account`)).status).toBe(204);
    expect((await thalweg.api('GET', `/stations/${key}/account`)).status).toBe(404);
  });

  test.each([
    ['qzy/6', { price: '3.5801', balance: 1 }, 400, 'price: expected 0.000 to 99999.999'],
    ['qzy/6', { balance: 1 }, 400, 'expected either `price` and `balance`'],
    ['qzy/six', { volume_remaining: 1 }, 422, 'expected an address of qzy'],
    ['sl651/6', { volume_remaining: 1 }, 422, 'only meters of the protocol qzy'],
  ])('%s refuses %o', async (key, figures, status, detail) => {
    expect(await thalweg.api('PUT', `/stations/${key}/account`, figures)).toMatchObject({
      status,
      body: { detail: expect.stringContaining(detail) },
    });
  });

  test('the role write may not change one', async () => {
    const { token } = (await thalweg.api('POST', '/tokens', { name: 'clerk', role: 'write' })).body;
    const answer = await thalweg.api(
      'PUT',
      '/stations/qzy/6/account',
      { volume_remaining: 1 },
      token,
    );
    expect(answer.status).toBe(403);
  });
});
