import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectColumn } from '../support/clients.ts';
import { describeNeeding, lacking } from '../support/needs.ts';
import { run } from '../support/program.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

const registration = { code: 'code-of-the-county', appKey: 'key-of-the-vendor' };
let thalweg;

beforeAll(async () => {
  const firmwareDir = scratchFolder();
  writeFileSync(join(firmwareDir, 'v2.bin'), randomBytes(5000));
  thalweg = await startThalweg({
    edge: { firmwareDir },
    listeners: {
      geohazard: { mqtt: {}, http: { registration }, coap: {}, tcp: {} },
      slopes: { protocol: 'geohazard', network: 'slopes', http: {} },
    },
  });
});

const post = (listener: string, path: string, body: object, headers = {}) =>
  fetch(`http://127.0.0.1:${thalweg.port(listener, 'http')}${path}`, {
    method: 'POST',
    headers,
    body: JSON.stringify(body),
  });

describe.each(['mqtt', 'http', 'coap'])('a simulated device over %s', (transport) => {
  const id = `slope-${transport}`;
  const secrets = { key: `key-of-${transport}` };
  let device;

  beforeAll(async () => {
    await thalweg.register(`geohazard/${id}`, { secrets });
    device = thalweg.station('geohazard', id, { transport, secrets });
    await device.report();
  });

  async function obey(name: string, args = {}) {
    const { id: commandId } = await thalweg.command(`geohazard/${id}`, name, args);
    return eventually(async () => {
      const { body } = await thalweg.api('GET', `/commands/${commandId}`);
      if (body.state === 'queued') await device.keepAlive();
      expect(body.state).not.toMatch(/queued|sent/);
      return body;
    });
  }

  test('shows in SQL under the shared quantities', async () => {
    const sql = `SELECT DISTINCT quantity FROM observations WHERE station = '${id}' AND code LIKE 'L%' ORDER BY 1`;
    await expectColumn(thalweg, sql, [
      'crack_width',
      'precipitation',
      'precipitation_today',
      'stage',
      'water_temperature',
    ]);
  });

  test('obeys commands', async () => {
    expect(await obey('set-mode', { mode: 'emergency' })).toMatchObject({ state: 'answered' });
    expect(await obey('read-mode')).toMatchObject({ state: 'answered', answer: { mode: 2 } });
    expect(await obey('read-limits', { sensor: 'L1_GP_9' })).toMatchObject({ state: 'failed' });
  });

  test('sends a picture in packets', async () => {
    await obey('query-picture');
    const sql = `SELECT (media_type, size) = ('image/jpeg', 1288) FROM attachments WHERE station = '${id}'`;
    await expectColumn(thalweg, sql, [1]);
  });

  test('takes firmware whose digest it checks', async () => {
    expect(await obey('upgrade', { file: 'v2.bin' })).toMatchObject({ state: 'answered' });
    expect(await obey('upgrade', { file: 'v3.bin' })).toMatchObject({ state: 'failed' });
  });

  test('is refused with a wrong key', async () => {
    const impostor = thalweg.station('geohazard', id, { transport, secrets: { key: 'guess' } });
    await expect(impostor.report()).rejects.toThrow(/password|edge.key/);
  });
});

test('a simulated Beidou terminal reports in cipher', async () => {
  await thalweg.station('geohazard', 'peak', { variant: 'beidou-ciphered' }).report();
  await expectColumn(thalweg, `SELECT count() FROM observations WHERE station = 'peak'`, [6]);
});

describeNeeding([lacking('socat', '-V')], 'a terminal played by socat', () => {
  test('its short message shows in SQL', async () => {
    const input = 'BD,ridge,11,2607010000,L4_NW_1+2.5,12.3*20\r\n';
    await run('socat', ['-u', '-', `TCP:127.0.0.1:${thalweg.port('geohazard', 'tcp')}`], { input });
    await expectColumn(
      thalweg,
      `SELECT value FROM observations WHERE station = 'ridge' ORDER BY 1`,
      [2.5, 12.3],
    );
  });
});

describe('registration', () => {
  const register = (sn: string, code = registration.code, listener = 'geohazard') =>
    post(
      listener,
      `/api/devices/register?registerCode=${code}`,
      { sn, deviceName: '北坡' },
      { appkey: registration.appKey },
    );

  test('gives a key that the device then needs, and gives it again if the answer was lost', async () => {
    const { deviceId, key } = await (await register('SN001')).json();
    expect([deviceId, await (await register('SN001')).json()]).toEqual([
      'SN001',
      { deviceId, key },
    ]);

    const report = { SN001: { L1_LF_1: 1 } };
    expect((await post('geohazard', '/device/data', report)).status).toBe(401);
    expect((await post('geohazard', `/device/data?key=${key}`, report)).status).toBe(200);
    await expectColumn(thalweg, `SELECT name FROM stations WHERE station = 'SN001'`, ['北坡']);
    await expectColumn(thalweg, `SELECT route FROM raw_messages WHERE station = 'SN001'`, [
      '/device/data',
    ]);
    expect(thalweg.output).not.toContain(key);
  });

  test('never hands out a key that an operator has set', async () => {
    await thalweg.register('geohazard/SN002', { secrets: { key: 'of-the-operator' } });
    const response = await register('SN002');
    expect([response.status, await response.text()]).toEqual([
      409,
      expect.not.stringContaining('of-the-operator'),
    ]);
  });

  test('refuses a wrong code, a bad serial number, and a listener that has not opened it', async () => {
    const responses = [
      await register('SN003', 'guess'),
      await register('a/b'),
      await register('SN003', undefined, 'slopes'),
    ];
    expect(responses.map(({ status }) => status)).toEqual([403, 400, 403]);
    expect((await thalweg.api('GET', '/stations/geohazard/SN003')).status).toBe(404);
  });
});

describe('the rates of clause 11', () => {
  const HOUR_MS = 3_600_000;
  const report = (id: string, sensors: object) => post('slopes', '/device/data', { [id]: sensors });
  const states = (faulty: number) => ({
    S1_ZT_1: {
      sensor_state: Object.fromEntries(
        Array.from({ length: 10 }, (_, index) => [`L1_LF_${index + 1}`, index < faulty ? -1 : 0]),
      ),
    },
  });

  test('a device is online with a status and 70 % of its sensors', async () => {
    for (const id of ['sound', 'ailing', 'silent', 'bare'])
      await thalweg.register(`slopes/${id}`, { region: 'north' });
    await report('sound', states(3));
    await report('ailing', states(4));
    await report('silent', { L1_LF_1: 1 });
    await report('bare', { S1_ZT_1: { temp: 4 } });
    await report('stranger', states(0));

    await expectColumn(
      thalweg,
      `SELECT station FROM geohazard_devices WHERE network = 'slopes' AND online ORDER BY 1`,
      ['bare', 'sound', 'stranger'],
    );
    await expectColumn(
      thalweg,
      `SELECT percent FROM geohazard_online_rate WHERE network = 'slopes' AND region = 'north'`,
      [50],
    );
  });

  test('a routine report counts once, and a day with none counts too', async () => {
    const midnight = (Math.floor(Date.now() / (24 * HOUR_MS)) - 4) * 24 * HOUR_MS;
    // Due every six hours. The second is a minute early, the third comes with an extra report,
    // the fourth has no value, the next day has none, and the day after has one.
    const values = { 0: 1, 5.98: 1, 12: 1, 12.5: 2, 18: null, 54: 1 };
    const timed = Object.entries(values).map(([hour, value]) => [
      Math.round(midnight + Number(hour) * HOUR_MS),
      value,
    ]);
    await thalweg.register('slopes/patchy', { region: 'south', report_interval_s: 6 * 3600 });
    await report('patchy', { L1_LF_1: Object.fromEntries(timed), ...states(0) });

    const daily = `SELECT concat(received, '/', expected) FROM geohazard_daily_delivery WHERE station = 'patchy' ORDER BY day LIMIT 3`;
    await expectColumn(thalweg, daily, ['3/4', '0/4', '1/4']);
    await expectColumn(
      thalweg,
      `SELECT sum(received) FROM geohazard_delivery_rate WHERE region = 'south'`,
      [4],
    );
  });

  test('the completion rate counts settings and controls, not queries', async () => {
    const device = thalweg.station('slopes', 'obedient', { transport: 'http' });
    await device.report();
    const limits = { threshold: 1, upper: 2, lower: 0 };
    for (const [name, args] of [
      ['reboot'],
      ['read-mode'],
      ['set-limits', { sensor: 'L1_GP_9', ...limits }],
    ]) {
      await thalweg.command('slopes/obedient', name, args);
    }

    await eventually(async () => {
      await device.keepAlive();
      const rates = await thalweg.sql(
        `SELECT sum(issued) AS issued, sum(completed) AS completed FROM geohazard_command_rate WHERE network = 'slopes'`,
      );
      expect(rates).toEqual([{ issued: 2, completed: 1 }]);
    });
  });
});
