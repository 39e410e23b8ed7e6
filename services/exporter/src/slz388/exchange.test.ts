import { createServer } from 'node:net';
import { DataDirectory, now, quietLogger } from '@thalweg/runtime';
import { HOUR } from '@thalweg/schemas';
import { allTopics, EmbeddedLog, recordOf, TOPICS, waitForGroup } from '@thalweg/stream';
import { afterEach, describe, expect, test } from 'vitest';
import { atEnd, cleanUp, scratchFolder } from '../../../../test/support/scratch.ts';
import { eventually } from '../../../../test/support/wait.ts';
import { startExchange } from './exchange.ts';
import { partnerSettings } from './settings.ts';

afterEach(cleanUp);

const PARTNER = '192.0.2.2';
const [ACK, NAK] = [Buffer.of(6), Buffer.of(21)];

/** A receiver that knows only the flags. `reply` may refuse a packet, or stay silent. */
async function startReceiver() {
  const receiver = {
    port: 0,
    packets: [] as string[],
    /** The records of whole transfers, and the text of other packets with its flag. */
    lines: [] as string[],
    reply: (_packet: string, _socket) => ACK as Buffer | undefined,
  };

  const server = createServer((socket) => {
    let transfer = '';
    socket.on('error', () => {});
    socket.on('data', (bytes) => {
      const packet = bytes.toString('latin1', 4);
      receiver.packets.push(`${bytes.subarray(0, 4).join('.')} ${packet}`);
      const reply = receiver.reply(packet, socket);
      if (reply === ACK) {
        transfer += packet.replace(/[*#]$/, '');
        if (!packet.endsWith('*')) receiver.lines.push(...transfer.trimEnd().split('\n'));
      }
      if (reply) socket.write(reply);
    });
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  atEnd(() => server.close());
  return Object.assign(receiver, { port: server.address().port });
}

async function startCentre(given = {}, entries = {}) {
  const receiver = await startReceiver();
  const directory = new DataDirectory(scratchFolder());
  const log = new EmbeddedLog(scratchFolder(), allTopics([]), quietLogger);
  const settings = partnerSettings.parse({
    ...{ host: '127.0.0.1', port: receiver.port, prefix: 'HB', retryMs: 10 },
    ...{ address: '192.0.2.1', partnerAddress: PARTNER, ...given },
  });
  const registry = { stations: new Map(Object.entries(entries)) };
  const start = () =>
    startExchange('cw', settings, { log, logger: quietLogger, directory, registry });

  let service = await start();
  atEnd(() => log.close());
  atEnd(() => service.stop());

  return {
    receiver,
    async restart() {
      await service.stop();
      service = await start();
    },
    append: (...events) =>
      log.append(events.map((one) => recordOf(TOPICS.hydro, 'key', eventOf(one)))),
    taken: () => waitForGroup(log, 'slz388.cw', [TOPICS.hydro.name], { logger: quietLogger }),
    /** Waits until the receiver has this many lines, and returns them. */
    lines: (count: number) =>
      eventually(() => {
        expect(receiver.lines).toHaveLength(count);
        return receiver.lines;
      }),
  };
}

function eventOf({ readings = [], news = {}, station = '0061012345', ...rest }) {
  const network = rest.protocol ?? 'sl651';
  const start = Math.floor(now() / HOUR) * HOUR;
  const plain = { network, station, channel: '', unit: '', code: '', start, step_us: 0, flags: [] };
  return {
    ...{ message_id: crypto.randomUUID(), revision: 0, protocol: network, network, station },
    ...{ received_at: now(), sent_at: null, purpose: 'live', flags: [] },
    ...{ statuses: [], alarms: [], texts: [], attachments: [] },
    series: readings.map((one) => ({ ...plain, interval_us: 0, ...one })),
    properties: Object.entries(news).map(([name, value]) => {
      return { station, time: 0, name, value: JSON.stringify(value) };
    }),
    ...rest,
  };
}

const stage = (value: number, more = {}) => ({
  readings: [{ quantity: 'stage', values: [value] }],
  ...more,
});
const stages = (count: number) => Array.from({ length: count }, (_, index) => stage(index + 1));

const fromPartner = (news: object, more = {}) => ({
  protocol: 'slz388',
  station: PARTNER,
  news,
  ...more,
});
const envelope = (serial: string, hops = 0) => {
  return {
    serial,
    previousSerial: serial,
    hops,
    enteredAt: 1782864000e6,
    receivedAt: 1782864000e6,
  };
};

const serialAndValue = (line: string) => line.replace(/ .* Z (\S+) NN.*/, ' $1');
const dateOf = (line: string) => /(\d{4}\/\d\d\/\d\d)_[\d:]+$/.exec(line)[1];

test('a reading goes out as a record of the A form', async () => {
  const centre = await startCentre({ entryMarker: 'In' });
  await centre.append(stage(12.34));
  await centre.lines(1);

  expect(centre.receiver.packets).toEqual([
    expect.stringMatching(
      /^192.0.2.1 HB0001 HB0001 H 61012345 \d{6}00 Z 12.34 NN In([\d/]{10}_[\d:]{8}) 0 GoIM\1\n#$/,
    ),
  ]);
});

test('serials go on after a restart, and what was unsent is sent then', async () => {
  const centre = await startCentre();
  await centre.append(stage(1));
  await centre.lines(1);

  // By content, since a try from before the restart may reach the receiver after it.
  centre.receiver.reply = (packet) => (packet.includes(' Z 3') ? ACK : NAK);
  await centre.append(stage(2));
  await centre.taken();
  await centre.restart();
  await centre.append(stage(3));

  expect((await centre.lines(3)).map(serialAndValue)).toEqual(['HB0001 1', 'HB0002 2', 'HB0003 3']);
});

test.each([
  ['refuses it', () => NAK, 7],
  ['stays silent', () => undefined, 1],
  ['hangs up', (socket) => void socket.destroy(), 1],
])('a transfer is sent again whole when the partner %s', async (_, fail, times) => {
  const centre = await startCentre({ replyWaitMs: 1000 });
  let failures = 0;
  centre.receiver.reply = (packet, socket) =>
    packet.endsWith('#') && failures++ < times ? fail(socket) : ACK;
  await centre.append(...stages(30));

  await eventually(() => expect(new Set(centre.receiver.lines).size).toBe(30));
  const starts = centre.receiver.packets.filter((packet) => packet.includes(' HB0001 HB0001 '));
  expect(starts.length).toBeGreaterThan(1);
  expect(serialAndValue(centre.receiver.lines[29])).toBe('HB0030 30');
});

test('a backlog goes in several transfers, in order, and its serials go round', async () => {
  const centre = await startCentre();
  await centre.append(...stages(10_001));

  expect((await centre.lines(10_001)).slice(-3).map(serialAndValue)).toEqual([
    'HB9999 9999',
    'HB0001 10000',
    'HB0002 10001',
  ]);
  expect(centre.receiver.packets.filter((packet) => packet.endsWith('#')).length).toBeGreaterThan(
    5,
  );
});

test('a full outbox leaves readings in the log until the partner is back', async () => {
  const centre = await startCentre({ maxWaiting: 1 });
  centre.receiver.reply = () => NAK;
  await centre.append(stage(1));
  await centre.taken();
  await centre.append(stage(2));
  await eventually(() => expect(centre.receiver.packets.length).toBeGreaterThan(150));
  expect(centre.receiver.packets.join()).not.toContain('HB0002');

  centre.receiver.reply = () => ACK;
  expect((await centre.lines(2)).map(serialAndValue)).toEqual(['HB0001 1', 'HB0002 2']);
});

test('a resend request is answered with the same records, and no others', async () => {
  const centre = await startCentre();
  await centre.append(...stages(4));
  const sent = [...(await centre.lines(4))];
  const request = { date: dateOf(sent[0]), first: 'HB0002', last: 'HB0003' };

  await centre.append(
    fromPartner({ resend_request: { ...request, first: 'HB0001' } }, { station: '192.0.2.9' }),
    fromPartner({ resend_request: { ...request, first: 'HB0001' } }, { revision: 1 }),
    fromPartner({ resend_request: { ...request, date: '2001/01/01' } }),
    fromPartner({ resend_request: request }),
  );

  expect((await centre.lines(6)).slice(4)).toEqual(sent.slice(1, 3));
});

test("a gap in the partner's serials is asked for, across a restart", async () => {
  const centre = await startCentre();
  await centre.append(fromPartner({ records: [envelope('CW0001'), envelope('CW0002')] }));
  await centre.taken();
  await centre.restart();
  await centre.append(fromPartner({ records: [envelope('CW0006')] }));

  expect(await centre.lines(1)).toEqual(['2026/07/01 CW0003 CW0005%']);
});

test('a partner that ignores requests still gets readings', async () => {
  const centre = await startCentre();
  centre.receiver.reply = (packet) => (packet.endsWith('%') ? undefined : ACK);
  await centre.append(fromPartner({ records: [envelope('CW0001'), envelope('CW0003')] }));
  await eventually(() => expect(centre.receiver.packets).toHaveLength(1));
  await centre.append(stage(1));

  expect((await centre.lines(1)).map(serialAndValue)).toEqual(['HB0001 1']);
});

test('with nothing to send, the last serial is sent', async () => {
  const centre = await startCentre({ lastSerialMs: 20 });
  await centre.append(...stages(2));

  await eventually(() => expect(centre.receiver.lines).toContain('HB0002@'));
});

describe('what is sent', () => {
  test('is live, chosen, sound, and has a station code', async () => {
    const given = { stations: 'SL651/00610*,3201*', quantities: 'stage' };
    const centre = await startCentre(given, { 'sl651/3201020002': { official_code: '6a012345' } });
    await centre.append(
      stage(1, { purpose: 'test' }),
      stage(2, { flags: ['clock_ahead'] }),
      stage(3, { station: '0062000000' }),
      stage(4, { station: '3201020001' }),
      stage(5, { received_at: now() - 24 * HOUR }),
      { readings: [{ quantity: 'discharge', values: [6] }] },
      stage(7, { station: '3201020002' }),
    );

    expect(await centre.lines(1)).toEqual([expect.stringMatching(/H 6A012345 \d{8} Z 7 NN/)]);
  });

  test('of other centres keeps its text and entry time, and never goes back or round', async () => {
    const centre = await startCentre({ relay: true });
    const texts = [{ station: '', time: 0, code: '', text: '水尺 1' }];
    await centre.append(
      fromPartner({ records: [envelope('CW0001')] }, { texts }),
      fromPartner({ records: [envelope('JX0007', 8)] }, { texts, station: '192.0.2.3' }),
      fromPartner({ records: [envelope('JX0008', 1)] }, { texts, station: '192.0.2.3' }),
    );

    expect(await centre.lines(1)).toEqual([
      expect.stringContaining('HB0001 JX0008 \xCB\xAE\xB3\xDF 1 GoIM2026/07/01_08:00:00 2 GoIM'),
    ]);
  });
});
