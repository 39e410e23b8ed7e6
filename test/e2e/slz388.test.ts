import { connect, createServer } from 'node:net';
import { HOUR } from '@thalweg/schemas';
import { beforeAll, describe, expect, test } from 'vitest';
import { atEnd, freePort } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';

// Both run on loopback. These are the addresses that their packets give.
const [PROVINCE, BASIN] = ['192.0.2.1', '192.0.2.2'];

const LAST_HOUR = Math.floor((Date.now() * 1000) / HOUR) * HOUR;
const DAY_OF_REPORTS = Array.from({ length: 24 }, (_, hour) => LAST_HOUR - (24 - hour) * HOUR);

/** The way from the province to the basin. It can acknowledge a transfer and lose it. */
async function startLine(port: number) {
  const line = { port: 0, isLosing: false, lost: 0 };
  const server = createServer((socket) => {
    socket.on('error', () => {});
    if (line.isLosing) {
      socket.on('data', () => socket.write(Buffer.of(6))).on('close', () => line.lost++);
    } else {
      const onward = connect({ host: '127.0.0.1', port }).on('error', () => socket.destroy());
      socket
        .on('close', () => onward.destroy())
        .pipe(onward)
        .pipe(socket);
    }
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  atEnd(() => server.close());
  return Object.assign(line, { port: server.address().port });
}

let province;
let basin;
let line;

beforeAll(async () => {
  const [provincePort, basinPort] = [await freePort(), await freePort()];
  line = await startLine(basinPort);
  const partner = { host: '127.0.0.1', retryMs: 100 };

  [province, basin] = await Promise.all([
    startThalweg({
      listeners: { sl651: {}, slz388: { port: provincePort, settings: { senders: [BASIN] } } },
      slz388Partners: {
        basin: {
          ...partner,
          port: line.port,
          prefix: 'HB',
          address: PROVINCE,
          partnerAddress: BASIN,
        },
      },
    }),
    startThalweg({
      listeners: {
        slz388: {
          port: basinPort,
          transports: ['tcp', 'poll'],
          settings: { senders: [PROVINCE, '192.0.2.3'], address: BASIN },
        },
        closed: { protocol: 'slz388', tcp: { allow: ['192.0.2.9'] } },
      },
      slz388Partners: {
        province: {
          ...partner,
          port: provincePort,
          prefix: 'CW',
          address: BASIN,
          partnerAddress: PROVINCE,
        },
      },
    }),
  ]);
});

/** Rain and stage of the stations, which is what SL 330 can carry of their hourly reports. */
const readingsAt = (centre) =>
  centre.sql(`
    SELECT station, quantity, time, value, unit FROM observations
    WHERE quantity IN ('stage', 'precipitation') AND station LIKE '00610%'
    ORDER BY station, quantity, time`);

async function expectAgreement(reports: number) {
  await eventually(async () => {
    const sent = await readingsAt(province);
    expect(sent).toHaveLength(reports * 13);
    expect(await readingsAt(basin)).toEqual(sent);
  });
}

describe('two centres', () => {
  const report = (station: string, time: number) => province.station('sl651', station).report(time);

  test('exchange a day of three stations, through an outage of each', async () => {
    for (const [hour, time] of DAY_OF_REPORTS.entries()) {
      if (hour === 8) await basin.stop('SIGKILL');
      if (hour === 12) {
        await province.stop('SIGKILL');
        await province.start();
      }
      if (hour === 16) await basin.start();
      await Promise.all(['0061000001', '0061000002', '0061000003'].map((one) => report(one, time)));
    }

    await expectAgreement(72);
  });

  test('recover records that were acknowledged and lost', async () => {
    await eventually(async () => expect(await province.metric('exchange_records_waiting')).toBe(0));
    line.isLosing = true;
    await report('0061000004', LAST_HOUR);
    await eventually(() => expect(line.lost).toBe(1));
    line.isLosing = false;
    await report('0061000005', LAST_HOUR);

    await expectAgreement(74);
    await eventually(async () => {
      expect(await province.metric('exchange_records_sent', 'again')).toBe(1);
    });
  });

  test("answer an operator's commands", async () => {
    const key = `slz388/${PROVINCE}`;
    await basin.register(key, { settings: { call: `tcp:127.0.0.1:${province.port('slz388')}` } });
    const outcomeOf = async (name, args) => basin.outcome(await basin.command(key, name, args));

    expect((await outcomeOf('query-clock', {})).answer).toEqual({ ahead_ms: expect.any(Number) });
    expect(
      await outcomeOf('request-resend', { date: '2026-07-01', first: 'HB0001' }),
    ).toMatchObject({
      state: 'answered',
    });
  });
});

describe('a receiver', () => {
  const packet = (text: string, last = 3) =>
    Buffer.concat([Buffer.of(192, 0, 2, last), Buffer.from(text)]);
  const letters = (code: string) =>
    eventually(async () => {
      expect(
        await basin.sql(
          `SELECT 1 FROM dead_letters WHERE code = '${code}' AND station LIKE '192.0.2._' AND station != '${PROVINCE}'`,
        ),
      ).toHaveLength(1);
    });

  test('stores the report of a simulated centre', async () => {
    await basin.station('slz388', '192.0.2.3').report();

    await eventually(async () => {
      expect(
        await basin.sql("SELECT 1 FROM observations WHERE station = '00C0000203'"),
      ).toHaveLength(2);
    });
  });

  test('makes a dead letter of a partial transfer, and no reading', async () => {
    const sender = await dial(basin.port('slz388'));
    const times = 'GoIM2026/07/01_08:00:00 0 GoIM2026/07/01_08:00:00';
    sender.socket.write(packet(`JX0001 JX0001 H 62000001 07010800 Z 1 NN ${times}\n*`));
    expect(await sender.read(1)).toEqual(Buffer.of(6));
    sender.socket.destroy();

    await letters('slz388.partial');
    expect(await basin.sql("SELECT 1 FROM observations WHERE station = '0062000001'")).toEqual([]);
  });

  test('hangs up on a packet from outside the address list', async () => {
    const sender = await dial(basin.port('slz388'));
    sender.socket.write(packet('JX0001@', 4));
    await sender.closed;

    expect(sender.heardSoFar()).toHaveLength(0);
    await letters('slz388.sender');
  });

  test('hangs up on a connection from outside its own list', async () => {
    const sender = await dial(basin.port('closed'));
    sender.socket.write(packet('JX0001@'));
    await sender.closed;

    expect(sender.heardSoFar()).toHaveLength(0);
  });
});
