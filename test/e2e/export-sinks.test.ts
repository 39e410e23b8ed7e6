import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { july, observe } from '../support/observer.ts';
import { freePort, scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, startThalweg } from '../support/thalweg.ts';
import { TstpClient } from '../support/tstp-client.ts';
import { eventually } from '../support/wait.ts';

const folder = scratchFolder();
let ours;
let theirs;
let remote: TstpClient;

beforeAll(async () => {
  const port = await freePort();
  [ours, theirs] = await Promise.all([startThalweg(), startThalweg({ tstp: { port } })]);
  remote = new TstpClient(theirs);
  await observe(ours, '0000000009', july('Z', '08:00=9'));

  await ours.stop();
  const target = { url: `http://127.0.0.1:${port}`, user: 'admin', password: ADMIN_TOKEN };
  ours.configure({
    tstpSinks: {
      other: { ...target, stations: ['sl651/000000001*'], quantities: 'stage,precipitation' },
    },
    btsSinks: {
      exact: { directory: join(folder, 'exact'), period: 'day' },
      hourly: { directory: join(folder, 'hourly'), stepS: 3600, aggregate: 'max' },
    },
  });
  await ours.start();
});

async function replay(station: string, fields: object) {
  await ours.register(`sl651/${station}`, fields);
  const { status } = await ours.cli([
    'replay',
    '--from=2020-01-01',
    '--to=2100-01-01',
    `--station=${station}`,
  ]);
  expect(status).toBe(0);
}

describe('the TSTP sink', () => {
  const arrives = (station: string, expected: string, parameter = 'Wasserstand') =>
    eventually(async () =>
      expect(await remote.get(await remote.zrid(`Ort=${station}&Parameter=${parameter}`))).toBe(
        expected,
      ),
    );

  test('creates the chosen series, and extends them without gaps', async () => {
    await observe(ours, '0000000020', july('Z', '08:00=1'));
    await observe(ours, '0000000010', july('Q', '08:00=1'));
    await observe(ours, '0000000010', july('Z', '08:00=1'));
    await arrives('0000000010', '08:00=100');

    await observe(ours, '0000000010', july('Z', '09:00=2 10:00=3'));
    await observe(ours, '0000000010', july('P1', '08:00=1 09:00=2 11:00=3'));
    await arrives('0000000010', '08:00=100 09:00=200 10:00=300');
    await arrives('0000000010', '07:00=gap 08:00=1 09:00=2 10:00=gap 11:00=3', 'Niederschlag');
    expect(await remote.query('')).toHaveLength(2);
  });

  test('counts sliding amounts once, as our own server does', async () => {
    await observe(ours, '0000000014', july('P1', '08:00=1 08:15=4'));
    await arrives('0000000014', '07:00=gap 08:00=1 08:15=1', 'Niederschlag');

    await observe(ours, '0000000014', july('P1', '08:30=6 09:00=7 09:30=5 10:00=2'));
    const hours = '07:00=gap 08:00=1 09:00=7 10:00=2';
    await arrives('0000000014', hours, 'Niederschlag');
    const own = new TstpClient(ours);
    expect(await own.get(await own.zrid('Ort=0000000014'))).toBe(hours);
  });

  test('keeps what lies between two late readings', async () => {
    await observe(ours, '0000000010', july('Z', '07:30=0.5 09:30=2.5'));
    await arrives('0000000010', '07:30=50 08:00=100 09:00=200 09:30=250 10:00=300');
  });

  test('keeps it even where only the other server has it', async () => {
    const zrid = await remote.create('Ort=0000000011&Parameter=Wasserstand&Einheit=cm');
    await remote.put(zrid, '12:00=7');
    await observe(ours, '0000000011', july('Z', '06:00=1 18:00=2'));
    await eventually(async () =>
      expect((await remote.get(zrid)).replace(/ \S+gap/g, '')).toBe('06:00=100 12:00=7 18:00=200'),
    );
  });

  test('resumes after both sides were down', async () => {
    await theirs.stop();
    await observe(ours, '0000000012', july('Z', '08:00=1 09:00=2'));
    await eventually(async () => expect(await ours.metric('export_series_behind')).toBe(1));
    await ours.stop('SIGKILL');

    await Promise.all([ours.start(), theirs.start()]);
    await arrives('0000000012', '08:00=100 09:00=200');
    await eventually(async () => expect(await ours.metric('export_series_behind')).toBe(0));
    expect(ours.output).not.toContain(ADMIN_TOKEN);
  });

  test('lets a series that is declined hold up no other, and delivers it later', async () => {
    const zrid = await remote.zrid('Ort=0000000012');
    await remote.send(`SetAttr&ZRID=${zrid}&Attr=Writable&Wert=False`);
    await observe(ours, '0000000012', july('Z', '10:00=3'));
    await observe(ours, '0000000013', july('Z', '08:00=1'));
    await arrives('0000000013', '08:00=100');
    expect(await remote.get(zrid)).toBe('08:00=100 09:00=200');

    await remote.send(`SetAttr&ZRID=${zrid}&Attr=Writable&Wert=True`);
    await arrives('0000000012', '08:00=100 09:00=200 10:00=300');
  });

  test('makes a gap of a reading that a replay has moved', async () => {
    await replay('0000000013', { time_zone: '+07:00' });
    await arrives('0000000013', '08:00=gap 09:00=100');
  });
});

describe('the BinaryTimeseries sink', () => {
  const pathOf = (sink, station, name) => join(folder, sink, 'sl651', station, 'stage', name);

  /** The file's start, its step in minutes, and its samples. */
  const becomes = (path: string, expected: string) =>
    eventually(() => {
      const bytes = readFileSync(path);
      const start = new Date(Number(bytes.readBigInt64BE(3) / 1_000_000n)).toISOString();
      const samples = Array.from({ length: bytes.readInt32BE(60) }, (_, index) =>
        bytes.readDoubleBE(64 + 8 * index),
      );
      const step = bytes.readBigInt64BE(11) / 60_000_000_000n;
      expect(`${start.slice(5, 16)} +${step} ${samples}`).toBe(expected);
    });

  test('starts with what was stored before it', () =>
    becomes(pathOf('hourly', '0000000009', '2026-07.bts'), '07-01T08:00 +60 9'));

  test('keeps a file for each period, and rewrites it for a late reading', async () => {
    const file = pathOf('exact', '0000000030', '2026-07-01.bts');
    await observe(ours, '0000000030', july('Z', '00:00=1 00:30=2 02:00=5'));
    await becomes(file, '07-01T00:00 +30 1,2,NaN,NaN,5');

    await observe(ours, '0000000030', { ...july('Z', '01:00=3'), '2026-06-30T23:30Z': { Z: 8 } });
    await becomes(file, '07-01T00:00 +30 1,2,3,NaN,5');
    await becomes(pathOf('hourly', '0000000030', '2026-07.bts'), '07-01T00:00 +60 8,3,5');
    // The first rewrite may have read the late readings already, and the second has a draft here.
    await eventually(() =>
      expect(readdirSync(pathOf('hourly', '0000000030', ''))).toEqual(['2026-07.bts']),
    );
  });

  test('follows a replay, and removes a file that it empties', async () => {
    await eventually(() =>
      expect(existsSync(pathOf('exact', '0000000030', '2026-06-30.bts'))).toBe(true),
    );
    await replay('0000000030', { time_zone: '+07:00' });
    await becomes(pathOf('exact', '0000000030', '2026-07-01.bts'), '07-01T00:30 +30 8,1,2,3,NaN,5');
    await eventually(() =>
      expect(readdirSync(pathOf('exact', '0000000030', ''))).toEqual(['2026-07-01.bts']),
    );
  });

  test('says so, and resamples nothing, where a series is irregular', async () => {
    await observe(ours, '0000000031', july('Z', '08:00=1 09:00=2 10:00=3 10:07=4'));
    const note = pathOf('exact', '0000000031', '2026-07-01.error');
    await eventually(() =>
      expect(readFileSync(note, 'utf8')).toContain('state a step and an aggregate'),
    );
    expect(existsSync(note.replace('.error', '.bts'))).toBe(false);
  });
});
