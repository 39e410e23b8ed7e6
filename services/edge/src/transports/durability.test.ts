import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { protocolNamed } from '@thalweg/protocols';
import { quietLogger } from '@thalweg/runtime';
import { Aedes } from 'aedes';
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
async function open(name: string, options = {}) {
  let finish: () => void;
  const finished = new Promise<void>((resolve) => {
    finish = resolve;
  });
  const disk = { records: [], finish, backlogBytes: 0 };
  const append = (records) => disk.records.push(...records) && finished;

  const [limits, logger] = [edgeSettings.parse({}), quietLogger];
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
  return { disk, outbox, port: opened.address?.port };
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
