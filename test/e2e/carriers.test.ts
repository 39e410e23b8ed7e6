import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { now } from '@thalweg/runtime';
import { Aedes } from 'aedes';
import { beforeAll, describe, expect, test } from 'vitest';
import { aepMessage, meterOf, reportOf, startPlatformApi } from '../support/carrier.ts';
import { atEnd } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

const TOKEN = 'the-shared-token';
let thalweg;
let api;
let broker;

beforeAll(async () => {
  api = await startPlatformApi();
  broker = await Aedes.createBroker({
    authenticate: (_, user, password, done) =>
      done(null, `${user}:${password}` === 'access:secret'),
  });
  const server = createServer(broker.handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  atEnd(() => broker.close(() => server.close()));

  const reply = (path, body) => ({ url: api.url + path, body, maxAgeS: 600 });
  thalweg = await startThalweg({
    listeners: {
      telecom: {
        protocol: 'cuwa',
        aep: { token: TOKEN, reply: reply('/aep', '{"id":"{{deviceId}}","payload":"{{hex}}"}') },
      },
      mobile: {
        protocol: 'gers',
        onenet: { token: TOKEN, reply: reply('/onenet?imei={{imei}}', '{"val":"{{hex}}"}') },
      },
      deaf: { protocol: 'gers', aep: { token: TOKEN } },
      queue: {
        protocol: 'gers',
        carrierMqtt: {
          url: `mqtt://127.0.0.1:${server.address().port}`,
          username: 'access',
          password: 'secret',
          topics: ['meters/#'],
          format: 'cuwa',
          reply: reply('/queue/{{station}}', '{"data":"{{base64}}"}'),
        },
      },
    },
  });
});

async function push(listener: string, body: string, query = `?token=${TOKEN}`) {
  const response = await fetch(`${thalweg.url(listener)}/push${query}`, { method: 'POST', body });
  return response.status;
}

const rawOf = (station: string, count = 1) =>
  eventually(async () => {
    const rows = await thalweg.sql(`
      SELECT transport, peer, hex FROM raw_messages
      WHERE station = '${station}' ORDER BY received_at`);
    expect(rows.length).toBeGreaterThanOrEqual(count);
    return rows;
  });

const callTo = (url: string) =>
  eventually(() => {
    const call = api.calls.find((one) => one.url === url);
    expect(call).toBeDefined();
    return call;
  });

describe('AEP', () => {
  test('carries a whole conversation: key hand-out, a queued command, the report', async () => {
    const station = '4201000000000001';
    const meter = meterOf('cuwa', station);
    let isConfirmed = false;
    api.answer = ({ url, body }) => {
      if (url !== '/aep') return;
      const step = meter.receive(Buffer.from(JSON.parse(body).payload, 'hex'), now());
      isConfirmed ||= step.confirmed;
      for (const frame of step.send) void push('telecom', aepMessage('dev-1', frame));
    };
    await thalweg.register(`cuwa/${station}`);
    const command = await thalweg.command(`cuwa/${station}`, 'set-valve', { position: 'shut' });

    const [registration] = meter.report(now(), now());
    expect(await push('telecom', aepMessage('dev-1', registration))).toBe(200);

    expect(await thalweg.outcome(command)).toMatchObject({ state: 'answered' });
    await eventually(() => expect(isConfirmed).toBe(true));
    expect(JSON.parse(api.calls[0].body).id).toBe('dev-1');
    expect((await rawOf(station))[0]).toEqual({
      transport: 'aep',
      peer: 'dev-1',
      hex: registration.toString('hex').toUpperCase(),
    });
    await eventually(async () => {
      const sql = `SELECT 1 FROM meter_readings WHERE station = '${station}' AND code = '06.04'`;
      expect(await thalweg.sql(sql)).toHaveLength(1);
    });
    api.answer = () => {};
  });

  test('refuses a push without the token, and one that is too large', async () => {
    const body = aepMessage('dev-2', reportOf('861000000000002'));

    expect(await push('deaf', body, '')).toBe(401);
    expect(await push('deaf', body, '?token=another-token')).toBe(401);
    await push('deaf', ' '.repeat(1024 * 1024 + 1)).catch(() => 'it may hang up first');
    expect(await thalweg.metric('inputs', 'too_large')).toBe(1);
    expect(await thalweg.metric('inputs', 'listener="deaf",transport="aep",kind="message"')).toBe(
      0,
    );
  });

  test('counts what is no data, and keeps what is no message', async () => {
    expect(await push('deaf', '{"messageType":"deviceOnlineOfflineReport"}')).toBe(200);
    expect(await push('deaf', '{"messageType":"dataReport","payload":{"flow":3}}')).toBe(200);

    expect(await thalweg.metric('inputs', 'platform_event')).toBe(1);
    await eventually(async () =>
      expect(await thalweg.sql('SELECT code, reason FROM dead_letters')).toEqual([
        { code: 'carrier.format', reason: expect.stringContaining('payload.APPdata') },
      ]),
    );
  });

  test('with no call for replies, stores readings and leaves commands queued', async () => {
    const station = '861000000000003';
    await thalweg.register(`gers/${station}`);
    const { id } = await thalweg.command(`gers/${station}`, 'read-parameters');

    await push('deaf', aepMessage('dev-3', reportOf(station)));
    await rawOf(station);
    expect((await thalweg.api('GET', `/commands/${id}`)).body.state).toBe('queued');
  });
});

describe('OneNET', () => {
  const sign = (message, token = TOKEN) =>
    createHash('md5').update(`${token}n0nce123${message}`).digest('base64');
  const signed = (message, token?) =>
    `{"msg":${message},"nonce":"n0nce123","msg_signature":"${sign(message, token)}"}`;
  const point = (imei, at = Date.now()) => ({
    type: 1,
    dev_id: Number(imei.slice(-3)),
    imei,
    at,
    value: reportOf(imei).toString('hex'),
  });

  test('has its test of the address echoed', async () => {
    const greet = (signature) =>
      fetch(`${thalweg.url('mobile')}/?msg=hello&nonce=n0nce123&signature=${signature}`);

    expect(await (await greet(encodeURIComponent(sign('hello')))).text()).toBe('hello');
    expect((await greet('wrong')).status).toBe(401);
  });

  test('has each meter of a batch acknowledged, but not one that has long been asleep', async () => {
    const batch = [point('861000000000011', 0), point('861000000000012'), point('861000000000013')];
    expect(await push('mobile', signed(JSON.stringify(batch), 'another-token'), '')).toBe(401);
    expect(await push('mobile', signed(JSON.stringify(batch)), '')).toBe(200);

    for (const { imei } of batch.slice(1)) {
      expect((await callTo(`/onenet?imei=${imei}`)).body).toMatch(/^\{"val":"68\d{12}52\w+16"\}$/);
    }
    expect(await rawOf(batch[0].imei)).toHaveLength(1);
    expect(api.calls.filter(({ url }) => url.endsWith(batch[0].imei))).toEqual([]);
  });
});

describe("a carrier's MQTT broker", () => {
  const publish = (station) =>
    new Promise((resolve) => {
      const item = { Topic: 'meters', Message: reportOf(station).toString('hex') };
      broker.publish({ topic: 'meters/up', qos: 1, payload: JSON.stringify(item) }, resolve);
    });

  test('loses nothing that it had acknowledged, nor what came while the edge was dead', async () => {
    await eventually(async () => expect(await thalweg.metric('inputs', 'subscribed')).toBe(1));
    let acknowledged = 0;
    broker.on('ack', () => acknowledged++);
    const stations = Array.from({ length: 50 }, (_, at) => String(862_000_000_000_000 + at));

    await Promise.all(stations.slice(1).map(publish));
    await callTo(`/queue/${stations[1]}`);
    await eventually(() => expect(acknowledged).toBe(49));
    await thalweg.stop('SIGKILL');
    await publish(stations[0]);
    await thalweg.start();

    await eventually(async () => {
      const rows = await thalweg.sql(`
        SELECT station FROM meter_readings WHERE station LIKE '862%' AND code = '02.01'
        ORDER BY station`);
      expect(rows.map(({ station }) => station)).toEqual(stations);
    });
  });
});
