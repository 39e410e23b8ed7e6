// What a replay must leave alone: readings that it cannot read again, and input that was forged.
import { beforeAll, expect, test } from 'vitest';
import { uplink } from '../../packages/protocols/src/sl651/frames.fixture.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';
import { CONFIRMATION_BYTES, LEVEL_AND_VOLTAGE, report } from './frames.ts';

let thalweg;

beforeAll(async () => {
  const strict = { protocol: 'sl651', network: 'strict', unknownStations: 'refuse' };
  thalweg = await startThalweg({
    listeners: { sl651: {}, strict, gers: {}, geohazard: { http: {}, tcp: {} } },
  });
});

async function replay(order: object) {
  const always = { from: '2020-01-01', to: '2100-01-01' };
  const { body } = await thalweg.api('POST', '/replay', { ...always, ...order });
  return JSON.parse(body.trim().split('\n').at(-1));
}

async function count(view: string, where: string) {
  return (await thalweg.sql(`SELECT count() AS n FROM ${view} WHERE ${where}`))[0].n;
}

async function send(listener: string, bytes: Buffer | string) {
  const line = await dial(thalweg.port(listener, 'tcp'));
  line.socket.end(bytes);
  await line.closed;
  return line.heardSoFar();
}

test('a meter whose key has gone keeps its readings', async () => {
  const station = '000000000000001';
  const secrets = { key: 'k3y-of-sixteen-b' };
  const readings = () => count('meter_readings', `station = '${station}'`);
  await thalweg.register(`gers/${station}`, { secrets });
  await thalweg.station('gers', station, { transport: 'udp', secrets, hangsUp: true }).report();
  await eventually(async () => expect(await readings()).toBeGreaterThan(0));
  await replay({ network: 'gers' });
  const before = await readings();

  await thalweg.api('DELETE', `/stations/gers/${station}`);
  expect(Object.keys((await replay({ network: 'gers' })).failed)).toEqual(['gers.no_key']);
  expect(await readings()).toBe(before);
});

test('what came without the key of its station gets in only if its cause is named', async () => {
  await thalweg.register('geohazard/slope', { secrets: { key: 'key-of-the-slope' } });
  const data = (width) => JSON.stringify({ slope: { L1_LF_1: width } });
  const url = `http://127.0.0.1:${thalweg.port('geohazard', 'http')}/device/data`;
  expect((await fetch(url, { method: 'POST', body: data(1) })).status).toBe(401);
  await send('geohazard', data(2));
  await eventually(async () => expect(await count('dead_letters', "station = 'slope'")).toBe(2));

  const { failed } = await replay({ network: 'geohazard', dead_letters: true });
  expect(failed).toEqual({ 'edge.key': 1, 'geohazard.key': 1 });
  expect(await count('observations', "station = 'slope'")).toBe(0);

  expect((await replay({ network: 'geohazard', code: 'edge.key' })).failed).toEqual({});
  expect(await count('observations', "station = 'slope'")).toBe(1);
});

test('a refused keep-alive is settled, and a packet without its fellows is reported', async () => {
  const station = '0000000002';
  const keepAlive = uplink('2F', '0007 260701080005', { station });
  const packet = uplink('36', '0007 260701080005', { station, packet: '002001', end: '17' });
  await send('strict', Buffer.concat([keepAlive, packet]));
  await thalweg.register(`strict/${station}`);

  const result = await replay({ network: 'strict', dead_letters: true });
  expect(result).toMatchObject({ done: 2, failed: { 'station.unknown': 1 } });
  expect(await count('dead_letters', "network = 'strict'")).toBe(1);
});

test('a message that was confirmed a moment before the replay is part of it', async () => {
  const station = '0000000003';
  const answer = await send('sl651', report(LEVEL_AND_VOLTAGE, { station }));
  expect(answer).toHaveLength(CONFIRMATION_BYTES);
  await thalweg.register(`sl651/${station}`, { time_zone: '+06:00' });

  expect(await replay({ network: 'sl651', station })).toMatchObject({ done: 1, finished: true });
  expect(
    await thalweg.sql(`SELECT DISTINCT time FROM observations WHERE station = '${station}'`),
  ).toEqual([{ time: '2026-07-01T02:00:00.000000Z' }]);
});

test('a station is found without a network, by its key or by a short address', async () => {
  await send('sl651', report(LEVEL_AND_VOLTAGE, { station: '0000000004' }));
  for (const station of ['0000000004', '4', 'sl651/4']) {
    expect(await replay({ station })).toMatchObject({ done: 1, readings: 2 });
  }
});
