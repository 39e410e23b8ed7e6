// Broken and greedy senders, against limits set low enough to reach.
import { beforeAll, describe, expect, test } from 'vitest';
import { CONFIRMATION_BYTES, LEVEL_AND_VOLTAGE, report, uplink } from '../e2e/frames.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';

const frame = report(LEVEL_AND_VOLTAGE);
let thalweg;
let port;

beforeAll(async () => {
  const edge = {
    maxConnections: 5,
    idleS: 3,
    slowFrameS: 1,
    reassemblyMaxMb: 1,
    deadLettersPerMinute: 10,
  };
  thalweg = await startThalweg({ edge });
  port = thalweg.port('sl651', 'tcp');
});

const counted = (kind) => thalweg.metric('inputs', `kind="${kind}"`);
const allClosed = () => eventually(async () => expect(await thalweg.metric('connections')).toBe(0));

test('connections past the limit are refused, and idle ones are closed', async () => {
  const lines = await Promise.all(Array.from({ length: 8 }, () => dial(port)));
  await Promise.all(lines.map(({ closed }) => closed));

  const [refused, idle] = [await counted('refused_connection'), await counted('closed_idle')];
  expect(refused + idle).toBe(8);
  expect(idle).toBeGreaterThanOrEqual(5);
  expect(refused).toBeGreaterThan(0);
});

test('a sender that drips one frame is closed, and what it sent is a dead letter', async () => {
  const line = await dial(port);
  line.socket.write(uplink('32', '00'.repeat(4000)).subarray(0, 20));
  const dripping = setInterval(() => line.socket.write(Buffer.of(0)), 100);
  await line.closed;
  clearInterval(dripping);

  expect(await counted('closed_slow')).toBe(1);
  await eventually(async () =>
    expect(await thalweg.sql('SELECT code FROM dead_letters')).toEqual([
      { code: 'sl651.incomplete' },
    ]),
  );
});

test('a frame that was cut short does not hold up the whole one behind it', async () => {
  const line = await dial(port);
  line.socket.write(Buffer.concat([uplink('32', '00'.repeat(4000)).subarray(0, 20), frame]));
  expect((await line.read(CONFIRMATION_BYTES))[10]).toBe(0x32);
});

test('unfinished messages get no more than their memory, and give it back', async () => {
  const line = await dial(port);
  for (let index = 1; index <= 400; index++) {
    const packet = `FFF${index.toString(16).padStart(3, '0')}`;
    line.socket.write(
      uplink('36', 'A5'.repeat(4000), { station: '0000000002', packet, end: '17' }),
    );
  }
  await eventually(async () =>
    expect(
      await thalweg.sql("SELECT 1 FROM dead_letters WHERE station = '0000000002'"),
    ).not.toEqual([]),
  );
  expect(await thalweg.metric('reassembly_bytes')).toBeLessThanOrEqual(1 << 20);

  line.socket.end();
  await allClosed();
  expect(await thalweg.metric('reassembly_bytes')).toBe(0);
});

test("dead letters past a source's share are only counted, and take none from another", async () => {
  for (const station of ['3', '4'])
    await thalweg.register(`sl651/${station}`, { secrets: { password: 'AAAA' } });
  const [before, line] = [await counted('rejected_unrecorded'), await dial(port)];
  const wrong = (station) => report(LEVEL_AND_VOLTAGE, { station });
  line.socket.end(Buffer.concat([...Array(100).fill(wrong('0000000003')), wrong('0000000004')]));
  await line.closed;

  const unrecorded = (await counted('rejected_unrecorded')) - before;
  expect(unrecorded).toBeGreaterThanOrEqual(80);
  await eventually(async () =>
    expect(
      await thalweg.sql(
        "SELECT count() AS n FROM dead_letters WHERE code = 'sl651.password' GROUP BY station ORDER BY station",
      ),
    ).toEqual([{ n: 100 - unrecorded }, { n: 1 }]),
  );
});

describe('a flood', () => {
  // Under the short limits, a quiet station whose confirmation is slow would be closed as idle.
  beforeAll(async () => {
    await thalweg.stop();
    thalweg.configure({ edge: { deadLettersPerMinute: 10 } });
    port = (await thalweg.start()).port('sl651', 'tcp');
  });

  test.each([
    ['frames', frame],
    ['false starts', uplink('32', '00'.repeat(4000)).subarray(0, 14)],
  ])('of %s takes turns with a quiet station', async (_, unit) => {
    const [noisy, quiet] = [await dial(port), await dial(port)];
    const megabyte = Buffer.concat(Array(Math.ceil((1 << 20) / unit.length)).fill(unit));
    noisy.socket.removeAllListeners('data').resume();
    for (let count = 0; count < 200; count++) noisy.socket.write(megabyte);

    for (let count = 0; count < 3; count++) {
      quiet.socket.write(frame);
      await quiet.read(CONFIRMATION_BYTES);
    }
    // Had it waited for the flood, none of that would be left.
    expect(noisy.socket.writableLength).toBeGreaterThan(0);
    noisy.socket.resetAndDestroy();
    quiet.socket.end();
    await allClosed();
  });
});
