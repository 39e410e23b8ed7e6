import { spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect, connectAsync } from 'mqtt';
import { beforeAll, describe, expect, test } from 'vitest';
import { filePacket } from '../../packages/protocols/src/geohazard/frames.fixture.ts';
import { report, uplink } from '../../packages/protocols/src/sl651/frames.fixture.ts';
import { expectColumn, makeCertificate, missing } from '../support/clients.ts';
import { describeNeeding, lacking } from '../support/needs.ts';
import { run } from '../support/program.ts';
import { atEnd, freePort, scratchFolder } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';

const gatewayKey = 'the-key-of-the-gateway';
const firmware = randomBytes(3000);
const folder = scratchFolder();
let thalweg;

beforeAll(async () => {
  writeFileSync(join(folder, 'v2.bin'), firmware);
  thalweg = await startThalweg({
    edge: { firmwareDir: folder },
    listeners: {
      geohazard: { mqtt: { maxBytes: 8192 }, http: { maxBytes: 8192 }, coap: { maxBytes: 8192 } },
      sl651: { mqtt: {}, http: {}, coap: {} },
      slt812: { mqtt: {} },
      gers: { coap: {} },
      sms: { protocol: 'sl651', http: { gatewayKey, field: 'message.content', encoding: 'hex' } },
      satellite: { protocol: 'sl651', http: { gatewayKey, encoding: 'base64' } },
    },
  });
  for (const id of ['ours', 'theirs'])
    await thalweg.register(`geohazard/${id}`, { secrets: { key: `key-${id}` } });
});

const crack = (id: string, value: number) => JSON.stringify({ [id]: { L1_LF_1: value } });
const expectValues = (station: string, values: number[], system = thalweg) =>
  expectColumn(
    system,
    `SELECT value FROM observations WHERE station = '${station}' ORDER BY 1`,
    values,
  );
const urlOf = (listener: string, scheme: string, path = '') =>
  `${scheme}://127.0.0.1:${thalweg.port(listener, scheme)}${path}`;

async function subscriber(options = {}) {
  const client = await connectAsync(
    urlOf('geohazard', 'mqtt'),
    { reconnectPeriod: 0, ...options },
    false,
  );
  atEnd(() => client.end(true));
  const heard = [];
  client.on('error', () => {}).on('message', (_, payload) => heard.push(String(payload)));
  return { client, heard, closed: new Promise((resolve) => client.once('close', resolve)) };
}

describe('any protocol can use them', () => {
  test.each([
    ['sl651', 'mqtt', '0000000011', undefined],
    ['sl651', 'http', '0000000012', undefined],
    ['sl651', 'coap', '0000000013', undefined],
    ['slt812', 'mqtt', '0000000014', 'bare'],
  ])(
    '%s over %s is confirmed, and obeys a command that has waited',
    async (name, transport, address, variant) => {
      await thalweg.register(`${name}/${address}`);
      const command = await thalweg.command(`${name}/${address}`, 'query-live');
      const station = thalweg.station(name, address, { transport, variant });

      // On a slow machine a response may leave before the command is claimed. The next one has it.
      await eventually(async () => {
        await station.report();
        expect((await thalweg.api('GET', `/commands/${command.id}?wait_s=1`)).body.state).toBe(
          'answered',
        );
      });
      await expectColumn(
        thalweg,
        `SELECT count() > 0 FROM observations WHERE station = '${address}' AND quantity = 'stage'`,
        [1],
      );
    },
  );

  test('a meter reports over CoAP', async () => {
    await thalweg.station('gers', '860000000000001', { transport: 'coap' }).report();
    await expectColumn(
      thalweg,
      `SELECT count() > 0 FROM meter_readings WHERE network = 'gers'`,
      [1],
    );
  });
});

describe('the broker', () => {
  const ours = { username: 'ours', password: 'key-ours' };

  test.each([
    ['for another device', ours, '$dp', crack('other', 1)],
    ["on another's topic", ours, '$dr/theirs/supportsize', '$cmd=supportsize&range=1,2'],
    ['a command', ours, '$creq/ours/cmd', '$cmd=reboot'],
    ['anonymously for a device that has a key', {}, '$dp', crack('theirs', 1)],
    [
      'a keyed device behind one with no key',
      {},
      '$dp',
      '{"open":{"L1_LF_1":1},"theirs":{"L1_LF_1":1}}',
    ],
  ])('hangs up, unacknowledged, on one who publishes %s', async (_, login, topic, payload) => {
    const { client, closed } = await subscriber(login);
    let isAcknowledged = false;
    client.on('packetreceive', () => (isAcknowledged = true)).publish(topic, payload, { qos: 1 });
    await closed;
    expect(isAcknowledged).toBe(false);
  });

  test.each([
    [ours, '$creq/theirs/cmd'],
    [ours, '$creq/+/cmd'],
    [ours, '$dp'],
    [ours, '#'],
    [{}, '$creq/theirs/#'],
  ])('refuses %j the subscription %s', async (login, filter) => {
    const { client } = await subscriber(login);
    await expect(client.subscribeAsync(filter)).rejects.toMatchObject({
      packet: { granted: [128] },
    });
  });

  test('a client id takes over only a connection of the same device', async () => {
    const first = await subscriber({ ...ours, clientId: 'modem' });
    await subscriber({ clientId: 'modem' });
    await first.client.subscribeAsync('$creq/ours/cmd');
    await subscriber({ ...ours, clientId: 'modem' });
    await first.closed;
    expect(first.client.connected).toBe(false);
  });

  test('a persistent session gets the command that was queued while it was away', async () => {
    await thalweg.register('geohazard/sleeper');
    const login = { clientId: 'sleeper', username: 'sleeper', clean: false };
    const before = await subscriber(login);
    await before.client.subscribeAsync('$creq/sleeper/cmd', { qos: 1 });
    await before.client.endAsync();

    const command = await thalweg.command('geohazard/sleeper', 'reboot');
    const client = connect(urlOf('geohazard', 'mqtt'), login);
    atEnd(() => client.end(true));
    const [, order] = await once(client, 'message');
    await client.publishAsync('$dr', `${order}&result=succ`, { qos: 1 });
    expect(await thalweg.outcome(command)).toMatchObject({ state: 'answered' });
  });

  test('a payload that cannot be read is acknowledged, once it is a dead letter', async () => {
    const { client } = await subscriber({ username: 'garbled' });
    await client.publishAsync('$dp', '{"garbled":', { qos: 1 });
    await expectColumn(thalweg, `SELECT code FROM dead_letters WHERE station = 'garbled'`, [
      'geohazard.json',
    ]);
  });

  test('a packet that announces too many bytes is refused before they come', async () => {
    const line = await dial(thalweg.port('geohazard', 'mqtt'));
    line.socket.write(Buffer.from('10ffffff7f', 'hex'));
    await line.closed;
    expect(await thalweg.metric('inputs', 'transport="mqtt",kind="too_large"')).toBe(1);
  });
});

describe('HTTP', () => {
  const post = (listener: string, path: string, body, headers = {}) =>
    fetch(urlOf(listener, 'http', path), { method: 'POST', body, headers });
  const bearer = { authorization: `Bearer ${gatewayKey}` };
  const stage = (station: string) => report('3923 00001720', { station });

  test.each([
    ['/device/data', '{"x":', 400, 'geohazard.json'],
    ['/device/data', '', 400, 'edge.empty'],
    ['/device/data?station=ours&key=guess', crack('ours', 1), 401, 'edge.key'],
    ['/device/data?station=ours&key=key-ours', crack('theirs', 1), 403, 'edge.other_station'],
    ['/elsewhere', crack('x', 1), 404, 'edge.route'],
    ['/device/data', 'x'.repeat(9000), 413, 'edge.too_large'],
  ])('case %#: %s names the cause of its refusal', async (path, body, status, code) => {
    expect(await (await post('geohazard', path, body)).json()).toMatchObject({ status, code });
  });

  test('an SMS gateway delivers SL 651 as JSON, as a form, or in a query', async () => {
    const [json, form, query] = ['0000000021', '0000000022', '0000000023'].map((one) =>
      stage(one).toString('hex'),
    );
    const responses = [
      await post('sms', '/', JSON.stringify({ from: '10086', message: { content: json } }), bearer),
      await post('sms', `/?key=${gatewayKey}`, new URLSearchParams({ 'message.content': form })),
      await fetch(urlOf('sms', 'http', `/?key=${gatewayKey}&message.content=${query}`)),
    ];
    for (const response of responses)
      expect([response.status, await response.text()]).toEqual([200, '']);
    for (const station of ['0000000021', '0000000022', '0000000023'])
      await expectValues(station, [1.72]);
  });

  test('a gateway needs its key, and text that is no frame is a dead letter', async () => {
    const text = JSON.stringify({ message: { content: 'Your balance is low' } });
    expect([
      (await post('sms', '/', text)).status,
      (await post('sms', '/', text, bearer)).status,
    ]).toEqual([401, 400]);
    await expectColumn(thalweg, `SELECT code FROM dead_letters WHERE listener = 'sms' ORDER BY 1`, [
      'edge.gateway',
      'edge.key',
    ]);
  });

  test('a satellite gateway takes the confirmation back, and each packet is kept as it comes', async () => {
    const station = '0000000024';
    const packets = [
      uplink('32', `0007 260701080005 F1F1 ${station} 48`, {
        station,
        packet: '002001',
        end: '17',
      }),
      uplink('32', 'F0F0 2607010800 3923 00001720', { station, packet: '002002' }),
    ];
    const answers = [];
    for (const packet of packets)
      answers.push(await (await post('satellite', '/', packet.toString('base64'), bearer)).text());

    expect(answers[0]).toBe('');
    expect(Buffer.from(answers[1], 'base64').toString('hex')).toMatch(/^7e7e000000002401123432/);
    await expectValues(station, [1.72]);
    await expectColumn(
      thalweg,
      `SELECT transport FROM raw_messages WHERE station = '${station}' ORDER BY received_at`,
      ['http-part', 'http'],
    );
    expect(await thalweg.sql(`SELECT code FROM dead_letters WHERE station = '${station}'`)).toEqual(
      [],
    );
  });
});

describeNeeding([missing('coap-client-notls')], "libcoap's client", () => {
  const coap = (path: string, ...args: string[]) =>
    run('coap-client-notls', [...args, urlOf('geohazard', 'coap', path)]);

  test('logs in, and its token then stands for its key', async () => {
    await thalweg.register('geohazard/tokened', { secrets: { key: 'k' } });
    const send = (value: number, ...args) =>
      coap('/device/data', '-m', 'post', '-e', crack('tokened', value), ...args);
    expect((await send(1, '-T', 'unknown1')).stderr).toContain('4.01');

    const login = await coap(
      '/device/auth',
      '-m',
      'post',
      '-e',
      '{"deviceId":"tokened","key":"k"}',
    );
    const { token } = JSON.parse(login.stdout);
    // libcoap counts its tokens on from the one that it is given.
    await send(2, '-T', token.slice(0, 7) + String.fromCharCode(token.charCodeAt(7) - 1));
    await coap(`/device/data?token=${token}`, '-m', 'post', '-e', crack('tokened', 3));
    await expectValues('tokened', [2, 3]);
  });

  test('uploads a file in blocks, and is refused one that is too large', async () => {
    const upload = async (content: string) => {
      const file = join(folder, 'packet');
      writeFileSync(file, filePacket(`0-1-${content.length}`, content, { did: 'ours' }));
      return coap('/device/file?station=ours&key=key-ours', '-m', 'post', '-b', '64', '-f', file);
    };
    const content = randomBytes(1000).toString('hex');
    expect((await upload(content)).stderr).toBe('');
    await expectColumn(thalweg, `SELECT id FROM attachments WHERE station = 'ours'`, [
      createHash('sha256').update(content).digest('hex'),
    ]);
    expect((await upload('x'.repeat(9000))).stderr).toContain('4.13');
  });

  test('downloads firmware in blocks', async () => {
    await thalweg.register('geohazard/outdated');
    await thalweg.command('geohazard/outdated', 'upgrade', { file: 'v2.bin' });
    await eventually(async () =>
      expect((await coap('/device/command?station=outdated')).stdout).toContain('size=3000'),
    );

    await coap('/device/upgrade?station=outdated', '-b', '256', '-o', join(folder, 'fetched'));
    expect(readFileSync(join(folder, 'fetched'))).toEqual(firmware);
  });
});

const programs = [
  ...['mosquitto', 'mosquitto_pub'].map(missing),
  lacking('openssl', 'version'),
  lacking('curl', '-V'),
];

describeNeeding(programs, 'Mosquitto, curl and TLS', () => {
  let secure;
  let tls;
  let outsidePort;

  const publish = (port: number, message: string, ...args: string[]) =>
    run('mosquitto_pub', ['-h', '127.0.0.1', '-p', `${port}`, '-t', '$dp', '-m', message, ...args]);

  beforeAll(async () => {
    tls = makeCertificate();
    outsidePort = await freePort();
    const securePort = await freePort();
    const settings = [
      'user root',
      'allow_anonymous true',
      `listener ${outsidePort} 127.0.0.1`,
      `listener ${securePort} 127.0.0.1`,
      `certfile ${tls.certFile}`,
      `keyfile ${tls.keyFile}`,
    ];
    writeFileSync(join(folder, 'mosquitto.conf'), `${settings.join('\n')}\n`);
    const broker = spawn('mosquitto', ['-c', join(folder, 'mosquitto.conf')], { stdio: 'ignore' });
    atEnd(() => broker.kill());

    const mqttClient = { url: `mqtts://127.0.0.1:${securePort}`, caFile: tls.certFile };
    secure = await startThalweg({
      listeners: { geohazard: { mqtt: { tls }, http: { tls }, mqttClient } },
    });
    await eventually(() => expect(secure.output).toContain('subscribed at'));
  });

  test.each([0, 1, 2])('mosquitto_pub reports at QoS %i', async (qos) => {
    const { status } = await publish(
      thalweg.port('geohazard', 'mqtt'),
      crack(`qos${qos}`, 4),
      '-q',
      `${qos}`,
    );
    expect(status).toBe(0);
    await expectValues(`qos${qos}`, [4]);
  });

  test('mosquitto_pub reports over TLS', async () => {
    await publish(
      secure.port('geohazard', 'mqtt'),
      crack('tls', 5),
      '-q',
      '1',
      '--cafile',
      tls.certFile,
    );
    await expectValues('tls', [5], secure);
  });

  test.each([
    ['http', '--http1.1', '1.1'],
    ['http', '--http2-prior-knowledge', '2'],
    ['https', '--http1.1', '1.1'],
    ['https', '--http2', '2'],
  ])('curl posts over %s with %s', async (scheme, flag, version) => {
    const [system, id] = [scheme === 'http' ? thalweg : secure, `curl-${version}`];
    const url = `${scheme}://127.0.0.1:${system.port('geohazard', 'http')}/device/data`;
    const options = [
      '-s',
      '--noproxy',
      '*',
      '--cacert',
      tls.certFile,
      '-w',
      '%{http_version} %{http_code}',
    ];

    expect((await run('curl', [...options, flag, '-d', crack(id, 6), url])).stdout).toBe(
      `${version} 200`,
    );
    await expectValues(id, [6], system);
  });

  test('behind an outside broker, a device reports and obeys', async () => {
    const target = { transport: 'mqtt', host: '127.0.0.1', port: outsidePort };
    await secure.register('geohazard/behind');
    await secure.station('geohazard', 'behind', { transport: 'mqtt', target }).report();
    const command = await secure.command('geohazard/behind', 'query-version');
    expect(await secure.outcome(command)).toMatchObject({
      state: 'answered',
      answer: { version: '1.1' },
    });
  });

  test('what the outside broker took while the edge was dead arrives, a retained message once', async () => {
    await secure.stop('SIGKILL');
    await publish(outsidePort, crack('meanwhile', 7), '-q', '1', '--retain');
    await secure.start();

    await eventually(async () => expect(await secure.metric('inputs', 'kind="retained"')).toBe(1));
    await expectValues('meanwhile', [7], secure);
  });
});
