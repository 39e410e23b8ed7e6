import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { connect, createServer } from 'node:net';
import { protocolNamed } from '@thalweg/protocols';
import { quietLogger } from '@thalweg/runtime';
import { Aedes } from 'aedes';
import { generate, parse } from 'coap-packet';
import { connectAsync } from 'mqtt';
import { afterEach, expect, test, vi } from 'vitest';
import { edgeSettings } from '../limits.ts';
import { Outbox } from '../outbox.ts';
import { Reception } from '../reception.ts';
import { Switchboard } from '../switchboard.ts';
import { TRANSPORTS } from './index.ts';

const REPORT = '{"7":{"L1_LF_1":1}}';
const cleanUps = [];
afterEach(async () => {
  for (const undo of cleanUps.splice(0).reverse()) await undo();
});

const until = (check) => vi.waitFor(check, { timeout: 60_000 });

/** One transport over a disk that finishes its writes only when told to. */
async function open(name: string, options = {}, edge = {}) {
  let finish: () => void;
  const finished = new Promise<void>((resolve) => {
    finish = resolve;
  });
  const disk = { records: [], finish, backlogBytes: 0 };
  const append = (records) => disk.records.push(...records) && finished;

  const [limits, logger] = [edgeSettings.parse(edge), quietLogger];
  const outbox = new Outbox({ local: Object.assign(disk, { append }), topics: [], limits, logger });
  const switchboard = new Switchboard(limits);
  const protocol = protocolNamed('geohazard');
  const settings = protocol.settings.parse({});
  const registry = { admit: () => ({ registered: false, settings, secrets: {}, sensors: [] }) };
  const dispatcher = { listening() {}, forget() {}, hasCommands: () => false };

  const core = { edgeId: 'edge', limits, logger, outbox, switchboard, registry, dispatcher };
  const listener = { name: 'slopes', network: 'slopes', protocol, settings };
  const reception = new Reception(core, listener, name, { host: '127.0.0.1', port: 0 });
  const transport = TRANSPORTS.find((one) => one.name === name);
  const opened = await transport.open(reception, transport.options.parse(options));

  cleanUps.push(() => Promise.all([opened.stop(), switchboard.stop(), outbox.stop()]));
  return { disk, outbox, switchboard, port: opened.address?.port };
}

/** Posts to /device/data, and gives the code of the response. */
function coapClient(port: number) {
  const socket = createSocket('udp4');
  cleanUps.push(() => socket.close());
  return async (text: string, block?: Buffer) => {
    const options = ['device', 'data'].map((level) => ({
      name: 'Uri-Path',
      value: Buffer.from(level),
    }));
    if (block) options.push({ name: 'Block1', value: block });
    socket.send(
      generate({ code: 'POST', confirmable: true, options, payload: Buffer.from(text) }),
      port,
      '127.0.0.1',
    );
    return parse((await once(socket, 'message'))[0]).code;
  };
}

test.each([1, 2])('MQTT acknowledges QoS %i only once the report is durable', async (qos) => {
  const { disk, port } = await open('mqtt');
  const client = await connectAsync(`mqtt://127.0.0.1:${port}`);
  cleanUps.push(() => client.endAsync(true));
  const heard = [];
  client.on('packetreceive', ({ cmd }) => heard.push(cmd));

  const publishing = client.publishAsync('$dp', REPORT, { qos });
  await until(() => expect(disk.records).toHaveLength(1));
  // A later exchange on the same connection: an early acknowledgement would have come before it.
  await client.unsubscribeAsync('anything');
  expect(heard).toEqual(['unsuback']);

  disk.finish();
  await publishing;
});

test.each([
  ['QoS 1', '32', '3a'],
  ['QoS 2', '34', '3c'],
])('a report that MQTT sends again at %s is stored once', async (_, fresh, again) => {
  const { disk, port } = await open('mqtt');
  disk.finish();

  /** On a connection of its own, as client `a` with a lasting session. */
  async function publish(type: string, id: string, report = REPORT) {
    const socket = connect(port, '127.0.0.1');
    socket.write(Buffer.from('100d00044d5154540400003c000161', 'hex'));
    await once(socket, 'data');
    socket.write(
      Buffer.from(`${type}1a0003246470${id}${Buffer.from(report).toString('hex')}`, 'hex'),
    );
    await once(socket, 'data');
    socket.destroy();
    return disk.records.length;
  }

  expect(await publish(fresh, '0001')).toBe(1);
  expect(await publish(again, '0001')).toBe(1);
  // Equal reports are still two, and so are those whose first sending never came.
  expect(await publish(fresh, '0001')).toBe(2);
  expect(await publish(again, '0002')).toBe(3);
  expect(await publish(again, '0002', REPORT.replace(':1', ':2'))).toBe(4);
});

test('as a client, the edge reads on but acknowledges nothing until it is durable', async () => {
  const broker = await Aedes.createBroker();
  const server = createServer(broker.handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  cleanUps.push(
    () => server.close(),
    () => broker.close(),
  );
  const acknowledged = [];
  broker.on('ack', (packet) => acknowledged.push(packet));

  const subscribed = once(broker, 'subscribe');
  const { disk, outbox } = await open('mqttClient', {
    url: `mqtt://127.0.0.1:${server.address().port}`,
  });
  await subscribed;
  const put = vi.spyOn(outbox, 'put');
  for (const count of [1, 2, 3]) {
    broker.publish({ topic: '$dp', payload: REPORT, qos: 1 }, () => {});
    await until(() => expect(put).toHaveBeenCalledTimes(count));
  }
  expect(acknowledged).toEqual([]);

  disk.finish();
  await until(() => expect(acknowledged).toHaveLength(3));
});

test('HTTP answers only once the report is durable, and refuses more while the disk is full', async () => {
  const { disk, outbox, port } = await open('http');
  const post = (path: string) =>
    fetch(`http://127.0.0.1:${port}${path}`, { method: 'POST', body: REPORT });
  const answered = vi.fn(({ status }) => status);

  const posting = post('/device/data').then(answered);
  await until(() => expect(disk.records).toHaveLength(1));
  vi.spyOn(outbox, 'isFull', 'get').mockReturnValue(true);
  expect((await post('/device/data')).status).toBe(503);
  expect(answered).not.toHaveBeenCalled();

  disk.finish();
  expect(await posting).toBe(200);
});

test('CoAP sends no ACK before the report is durable, and stores a retransmission once', async () => {
  const { disk, port } = await open('coap');
  const socket = createSocket('udp4');
  cleanUps.push(() => socket.close());
  const heard = [];
  socket.on('message', (datagram) => heard.push(datagram.toString('hex')));
  const send = (hex: string, text = '') =>
    socket.send(Buffer.concat([Buffer.from(hex, 'hex'), Buffer.from(text)]), port, '127.0.0.1');
  // CON POST with id 0001 to /device/data.
  const post = (report = REPORT) => send('40020001b66465766963650464617461ff', report);

  post();
  await until(() => expect(disk.records).toHaveLength(1));
  post();
  send('40000002');
  await until(() => expect(heard).toEqual(['70000002']));

  disk.finish();
  await until(() => expect(heard).toEqual(['70000002', '60440001']));
  post();
  await until(() => expect(heard).toHaveLength(3));
  expect(disk.records).toHaveLength(1);

  // A device that has restarted uses the same id for another report.
  post(REPORT.replace(':1', ':2'));
  await until(() => expect(disk.records).toHaveLength(2));
});

test('an HTTP/2 request that is cancelled midway stores nothing, and frees its memory', async () => {
  const { disk, switchboard, port } = await open('http');
  const hold = vi.spyOn(switchboard, 'hold');
  const session = connectHttp2(`http://127.0.0.1:${port}`).on('error', () => {});
  cleanUps.push(() => session.destroy());
  disk.finish();

  const request = session.request({ ':method': 'POST', ':path': '/device/data' });
  request.on('error', () => {}).write(REPORT);
  await until(() => expect(hold).toHaveBeenCalledWith(REPORT.length));
  request.destroy(new Error('cancelled'));
  await until(() => expect(hold).toHaveBeenCalledWith(-REPORT.length));

  await fetch(`http://127.0.0.1:${port}/device/data`, { method: 'POST', body: REPORT });
  expect(disk.records).toHaveLength(1);
});

test("at the edge's limit a quiet station gives way, but not one in the middle of a message", async () => {
  const { disk, port } = await open('coap', {}, { maxConnections: 1 });
  const post = coapClient(port);
  disk.finish();

  expect(await post('{"1":{"L1_LF_1":1}}')).toBe('2.04');
  expect(await post('BD,2,21,2607010000,L1_LF_1+1*74')).toBe('2.04');
  expect(await post('{"3":{"L1_LF_1":1}}')).toBe('5.03');
});

test('CoAP blocks must come in order, and one that is repeated counts once', async () => {
  const { disk, port } = await open('coap');
  const post = coapClient(port);
  const text = '{"7":{"L1_LF_1":1,"L1_LF_2":2,"L4_NW_1":3}}';
  // RFC 7959, 2.2: the number, then 8 for "more", and 0 for blocks of 16 bytes.
  const block = (number: number) =>
    post(text.slice(16 * number, 16 * number + 16), Buffer.of(16 * number + (number < 2 ? 8 : 0)));
  disk.finish();

  const codes = [];
  for (const number of [1, 0, 2, 1, 1, 2]) codes.push(await block(number));
  expect(codes).toEqual(['4.08', '2.31', '4.08', '2.31', '2.31', '2.04']);
  expect(disk.records.map(({ value }) => value.includes(text))).toEqual([true]);
});
