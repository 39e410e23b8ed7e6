import { beforeAll, expect, test } from 'vitest';
import { describeNeeding } from '../support/needs.ts';
import { runThalweg } from '../support/program.ts';
import { freePort } from '../support/scratch.ts';
import { lacksSocat, serialCable } from '../support/serial.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';

const cable = serialCable();
const ports = {};
let thalweg;

beforeAll(async () => {
  for (const name of ['receiver', 'modem']) ports[name] = await freePort();
  const listener = (network, section) => ({ protocol: 'alert2', network, ...section });

  thalweg = await startThalweg({
    listeners: {
      alert2: {},
      closed: listener('closed', { unknownStations: 'refuse' }),
      dialled: listener('dialled', { dial: { to: `127.0.0.1:${ports.receiver}`, maxRetryS: 1 } }),
      leased: listener('leased', {
        dial: { to: `127.0.0.1:${ports.modem}`, maxRetryS: 1, modem: { number: '5550100' } },
      }),
      wired: listener('wired', { serial: { path: cable.edgeEnd, maxRetryS: 1 } }),
    },
  });
});

/** An N line, heard at a second after 2026-07-01T12:00Z. */
function heard({ receiver = 8000, second, source, path = [], port = 0 }, payload: string) {
  const bytes = payload.split(' ');
  const header = [0, 0, 0, 1, 0, port, 0, 0, 0, 7, bytes.length, source, path.length, ...path];
  return `ALERT2A,1,${receiver},TEST,N,2026,07,01,12,00,${second},${header},${bytes}\r\n`;
}

async function send(...lines: string[]) {
  const { socket, closed } = await dial(thalweg.port('alert2'));
  socket.end(lines.join(''));
  await closed;
}

const expectRows = (sql: string, rows: unknown[][]) =>
  eventually(async () => expect((await thalweg.sql(sql)).map(Object.values)).toEqual(rows));

const expectHeard = (station, count) =>
  expectRows(`SELECT count() FROM radio_receptions WHERE station = '${station}'`, [[count]]);

const readingsOf = async (station) =>
  (
    await thalweg.sql(`SELECT quantity, formatDateTime(time, '%T') AS at, value FROM observations
      WHERE station = '${station}' ORDER BY quantity, time`)
  ).map(Object.values);

const replay = (...options) =>
  thalweg.cli(['replay', '--from', '2020-01-01', '--to', '2099-01-01', ...options]);

// A count of 12 after two tips, both three seconds old, and a stage of 1.234 m.
const REPORTS = '02 05 00 11 0C 03 03 04 04 40 00 04 D2';
const ONCE = [
  ['stage', '12:00:05', 1.234],
  ['tip_count', '12:00:02', 12],
  ['tip_count', '12:00:05', 12],
  ['tips', '12:00:02', 2],
];

test.each([
  ['stamped by its source', 101, ['74 00 05', '74 00 05']],
  ['stamped by each repeater', 102, ['74 00 05', '74 00 07']],
  ['unstamped', 103, ['70', '70']],
])(
  'a report %s, heard through two repeaters and two receivers, is one set of readings',
  async (_, source, [first, second]) => {
    for (const [receiver, late] of [
      [8000, 0],
      [8001, 0.375],
    ]) {
      await send(
        heard({ receiver, source, second: 5 + late, path: [3303] }, `${first} ${REPORTS}`),
        heard({ receiver, source, second: 14 + late, path: [3304] }, `${second} ${REPORTS}`),
      );
      await expectHeard(source, 2 * (receiver - 7999));
    }
    await eventually(async () => expect(await readingsOf(source)).toEqual(ONCE));

    await expectRows(
      `SELECT receiver, path FROM radio_receptions WHERE station = '${source}' ORDER BY ALL`,
      [
        [8000, [3303]],
        [8000, [3304]],
        [8001, [3303]],
        [8001, [3304]],
      ],
    );
  },
);

test('tips of one second add up over two reports, and a tip that both list counts once', async () => {
  const tips = "SELECT value FROM observations WHERE station = '120' AND quantity = 'tips'";
  // At 12:00:05 the count is 11, after a tip in that very second.
  const first = heard({ source: 120, second: 6 }, '74 00 05 02 04 00 11 0B 00');
  await send(first);
  await expectRows(tips, [[1]]);

  // Twenty seconds later it is 13, after two more in that same second.
  await send(heard({ source: 120, second: 26 }, '74 00 19 02 05 00 11 0D 14 14'), first);
  await expectHeard(120, 3);
  await expectRows(tips, [[3]]);

  await send(heard({ source: 120, second: 36 }, '74 00 23 02 06 00 11 0D 1E 1E 1E'));
  await expectHeard(120, 4);
  await expectRows(tips, [[3]]);
});

test('copies stay one across a crash and a replay', async () => {
  await send(heard({ source: 104, second: 5 }, `70 ${REPORTS}`));
  await expectHeard(104, 1);
  await thalweg.stop('SIGKILL');
  await thalweg.start();

  await send(heard({ source: 104, second: 20, path: [3303] }, `70 ${REPORTS}`));
  await expectHeard(104, 2);
  await expectRows("SELECT count() FROM raw_messages WHERE station = '104'", [[2]]);

  expect(await replay('--station', '104')).toMatchObject({ status: 0 });
  expect(await readingsOf(104)).toEqual(ONCE);
});

test('a legacy gauge that two concentrators hear is one station, with a map of its own', async () => {
  const sensors = [{ code: '6270', quantity: 'stage', scale: 0.01 }];
  await thalweg.register('alert2-legacy/6270', { sensors });
  await send(
    heard({ source: 105, second: 10, port: 1 }, '74 00 09 7E 18 15 02'),
    heard({ source: 106, second: 11, port: 1 }, '74 00 0A 7E 18 15 02'),
  );

  await expectHeard(106, 1);
  await expectHeard(105, 1);
  await expectRows("SELECT network, quantity, value FROM observations WHERE station = '6270'", [
    ['alert2-legacy', 'stage', 0.21],
  ]);
});

test('a message without its key waits in dead letters, and is replayed once the key is there', async () => {
  const secrets = { key: 'passphrase:upper basin' };
  await thalweg.station('alert2', '107', { secrets, variant: 'api2-binary' }).report();
  const letters = "SELECT code FROM dead_letters WHERE station = '107'";
  await expectRows(letters, [['alert2.no_key']]);
  expect(await readingsOf(107)).toEqual([]);

  await thalweg.register('alert2/107', { secrets });
  expect(await replay('--dead-letters', '--code', 'alert2.no_key')).toMatchObject({ status: 0 });

  expect((await readingsOf(107)).map(([quantity]) => quantity)).toContain('stage');
  await expectRows(letters, []);
  expect(thalweg.output).not.toContain('upper basin');
});

test('of two refused PDUs in one frame, a replay takes the one whose station is now known', async () => {
  const pdu = (source) => `1415 840006 00007009 ${source} 840109 740005 0404400004D2`;
  const { socket } = await dial(thalweg.port('closed'));
  socket.end(
    Buffer.from(`414C4552543242 2E ${pdu('00C9')} ${pdu('00CA')}`.replaceAll(' ', ''), 'hex'),
  );
  const letters = "SELECT station FROM dead_letters WHERE network = 'closed' ORDER BY 1";
  await expectRows(letters, [['201'], ['202']]);

  await thalweg.register('closed/202');
  await replay('--dead-letters', '--network', 'closed');
  await expectRows("SELECT station, value FROM observations WHERE network = 'closed'", [
    ['202', 1.234],
  ]);
  await expectRows(letters, [['201']]);
});

test('commands reach the receiver, and a remote site through it', async () => {
  await thalweg.station('alert2', '108').report();
  const outcome = async (...order) => thalweg.outcome(await thalweg.command(...order));

  expect(await outcome('alert2/9000', 'receiver-set', { hop_limit: 2 })).toMatchObject({
    state: 'answered',
    answer: { hop_limit: 2 },
  });
  expect(await outcome('alert2/108', 'set', { sensor: 20, value: 1, format: 'u8' })).toMatchObject({
    state: 'answered',
    answer: { readings: [{ code: '20', value: 1 }] },
  });
});

test("a receiver's log can be decoded offline and ingested", async () => {
  const log = `junk\n${heard({ source: 109, second: 6 }, `74 00 05 ${REPORTS}`).trim()}`;

  const decoded = await runThalweg(['decode', '-p', 'alert2', '-f', 'jsonl'], { input: log });
  expect(JSON.parse(decoded.stdout.trim().split('\n').at(-1))).toMatchObject({
    station: '109',
    code: '7',
    time: '2026-07-01T12:00:05Z',
    value: 1.234,
  });

  await thalweg.cli(['ingest', '-p', 'alert2', '--network', 'alert2'], { input: log });
  await eventually(async () => expect(await readingsOf(109)).toEqual(ONCE));
});

test.each([
  ['dialled', 'receiver', false],
  ['leased', 'modem', true],
])(
  'the edge keeps the %s line to a receiver that comes and goes',
  async (listener, port, hasModem) => {
    const target = { transport: 'dial', host: '127.0.0.1', port: ports[port], hasModem };

    for (const station of ['1', '2']) {
      const receiver = thalweg.station(listener, station, { target });
      await receiver.report();
      await expectRows(
        `SELECT count() FROM observations WHERE network = '${listener}' AND station = '${station}' AND quantity = 'stage'`,
        [[1]],
      );
      receiver.close();
    }
  },
);

describeNeeding([lacksSocat()], 'a serial line', () => {
  test('carries reports and commands, and is opened again when its device comes back', async () => {
    const target = { transport: 'serial', path: cable.deviceEnd };
    const expectDown = (count) =>
      eventually(async () => expect(await thalweg.metric('lines_down', 'wired')).toBe(count));

    for (const station of ['1', '2']) {
      await expectDown(1);
      await cable.plugIn();
      await expectDown(0);

      const receiver = thalweg.station('wired', station, { target, variant: 'binary' });
      await receiver.report();
      expect(await thalweg.outcome(await thalweg.command(`wired/${station}`, 'get'))).toMatchObject(
        { state: 'answered' },
      );
      receiver.close();
      await cable.unplug();
    }
    await expectRows("SELECT DISTINCT transport FROM raw_messages WHERE network = 'wired'", [
      ['serial'],
    ]);

    await cable.plugIn();
    await expectDown(0);
    expect(await thalweg.stop()).toBe(0);
  });
});
