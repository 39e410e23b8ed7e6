// Viewshine meters and Joyo terminals, from socket to SQL.
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { describeNeeding } from '../support/needs.ts';
import { freePort, scratchFolder } from '../support/scratch.ts';
import { lacksSocat, serialCable } from '../support/serial.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

const DAY_US = 86_400e6;
/** A litre every 100 s, from the start of 2026. */
const site = {
  batteryV: () => 3.6,
  volumeM3: (time) => Math.floor((time - 1_767_225_600e6) / 1e8) / 1000,
};

let thalweg;
let cable;
beforeAll(async () => {
  const firmwareDir = scratchFolder();
  writeFileSync(join(firmwareDir, 'meter.bin'), randomBytes(30_000));
  cable = serialCable();

  // A busy machine must not pass for a command that is slow to come.
  const patient = { answerWaitS: 100 };
  const listeners = {
    viewshine: {
      transports: ['udp', 'tcp', 'coap'],
      tcp: { port: await freePort() },
      coap: { port: 0 },
      settings: { ...patient, commandWaitS: 50, hangUpS: 0 },
    },
    joyo: { settings: patient },
    bus: {
      protocol: 'joyo',
      serial: { path: cable.edgeEnd, maxRetryS: 1 },
      settings: { ...patient, terminals: '3201-9' },
    },
  };
  thalweg = await startThalweg({ listeners, edge: { firmwareDir } });
});

const rowsOf = (station: string, table: string, columns: string, rest: string) =>
  thalweg.sql(`SELECT ${columns} FROM ${table} WHERE station = '${station}' AND ${rest}`);

describe('Viewshine', () => {
  test.each([
    ['udp', '000000000001'],
    ['tcp', '000000000002'],
    ['coap', '000000000003'],
  ])(
    'over %s a meter gets its commands when it wakes, and repeated freezes show once',
    async (transport, address) => {
      const key = `viewshine/${address}`;
      const meter = thalweg.station('viewshine', address, { transport, site });
      const midnight = Math.floor((Date.now() * 1000 + DAY_US / 3) / DAY_US) * DAY_US - DAY_US / 3;
      const from = new Date((midnight - 59 * DAY_US) / 1000).toISOString();

      const freezes = await thalweg.command(key, 'read-freezes', {
        kind: 'daily',
        from,
        count: 60,
      });
      const valve = await thalweg.command(key, 'set-valve', { action: 'shut' });
      await meter.report(midnight + 1e6);
      expect(meter.device.meter.isShut).toBe(true);
      expect(await thalweg.outcome(freezes)).toMatchObject({
        answer: { pages: 2, reading_count: 120 },
      });
      expect(await thalweg.outcome(valve)).toMatchObject({ state: 'answered' });

      // Sixty freezes and the present register. The report's own freezes are among the sixty.
      await eventually(async () => {
        expect(
          await rowsOf(address, 'meter_readings', 'count() AS n', `quantity = 'volume_forward'`),
        ).toEqual([{ n: 61 }]);
      });
      const days = await rowsOf(
        address,
        'daily_consumption',
        'toString(volume) AS volume, count() AS n',
        `quantity = 'volume_forward' AND empty(flags) GROUP BY volume`,
      );
      expect(days).toEqual([{ volume: '0.864', n: 59 }]);
    },
  );

  test('an upgrade goes on from where a kill -9 stopped it', async () => {
    const key = 'viewshine/000000000004';
    const meter = thalweg.station('viewshine', '000000000004', { site });
    const { device } = meter;
    const receive = device.receive.bind(device);
    const offsets = [];
    let killed;
    device.receive = (frame, now) => {
      const step = receive(frame, now);
      if (frame.readUInt16LE(12) !== 0xd002 || offsets.push(frame.readUInt32LE(19)) !== 25)
        return step;
      killed = thalweg.stop('SIGKILL');
      return { send: [] };
    };

    const upgrade = await thalweg.command(key, 'upgrade', { file: 'meter.bin', version: '2.0.1' });
    await expect(meter.report()).rejects.toThrow('connection was lost');
    await killed;
    await thalweg.start();
    expect(await thalweg.outcome(upgrade)).toMatchObject({ state: 'unknown' });

    await meter.report();
    expect(device.meter.softwareVersion).toBe(0x0201);
    expect(offsets).toEqual(Array.from({ length: 63 }, (_, index) => 480 * index));
  });
});

describe('Joyo', () => {
  test.each([
    ['tcp', '3201-00001'],
    ['udp', '3201-00002'],
  ])('over %s the sensor map turns its counts into exact m3', async (transport, address) => {
    await thalweg.register(`joyo/${address}`, {
      sensors: [{ code: 'forward', quantity: 'volume_forward', scale: 0.001 }],
    });
    await thalweg
      .station('joyo', address, { transport, site, variant: 'large-meter' })
      .report(1_782_864_000e6);

    // Its history repeats the four records of its report, and adds two.
    const history = await thalweg.command(`joyo/${address}`, 'query-meter-history', {
      from: '2026-06-30T22:45Z',
      count: 6,
    });
    expect(await thalweg.outcome(history)).toMatchObject({ state: 'answered' });
    await eventually(async () => {
      const rows = await rowsOf(
        address,
        'meter_readings',
        'toString(value) AS m3',
        `quantity = 'volume_forward' ORDER BY time`,
      );
      expect(rows.map(({ m3 }) => m3)).toEqual([
        '156.339',
        '156.348',
        '156.357',
        '156.366',
        '156.375',
        '156.384',
      ]);
    });
  });

  describeNeeding([lacksSocat()], 'on a serial line', () => {
    test('a listed terminal is asked before it has spoken, and its report is confirmed', async () => {
      await cable.plugIn();
      await eventually(async () => expect(await thalweg.metric('lines_down')).toBe(0));
      const target = { transport: 'serial', path: cable.deviceEnd };
      const terminal = thalweg.station('bus', '3201-00009', { target, site });
      await terminal.connect();

      const version = await thalweg.command('joyo/3201-00009', 'query-version');
      expect(await thalweg.outcome(version)).toMatchObject({ answer: { vendor: 'SIMU' } });
      await terminal.report();
      await eventually(async () => {
        expect(await rowsOf('3201-00009', 'meter_readings', 'quantity', `code = 'total'`)).toEqual(
          Array(4).fill({ quantity: 'unmapped' }),
        );
      });
    });
  });
});
