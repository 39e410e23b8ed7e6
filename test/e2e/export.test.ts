import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { XMLParser } from 'fast-xml-parser';
import { beforeAll, describe, expect, test } from 'vitest';
import { evenReadings, meterReading, whileStopped } from '../support/claims.ts';
import { describeNeeding, describeSamples } from '../support/needs.ts';
import { july, observe } from '../support/observer.ts';
import { lacking, run, runThalweg } from '../support/program.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';

const REGISTER = '12345678901234567890.123456789';
const folder = scratchFolder();
let thalweg;

const exporting = (options: string) =>
  thalweg.cli(['export', ...options.split(' ')], { cwd: folder });
const bts = (options: string) => runThalweg(['bts', ...options.split(' ')], { cwd: folder });
const filesIn = (path) =>
  readdirSync(join(folder, path), { recursive: true })
    .filter((name) => name.endsWith('.bts'))
    .sort();

beforeAll(async () => {
  thalweg = await startThalweg();
  await thalweg.register('sl651/0000000001', {
    name: '=汉口, "left"',
    longitude: 114.3,
    latitude: 30.6,
  });
  await observe(thalweg, '0000000001', july('Z', '08:00=-1.72 08:15=null 08:30=2 09:15=3'));
  await observe(thalweg, '0000000001', july('P1', '08:00=1.5'));
  await observe(thalweg, '0000000002', july('Z', '08:00=1 09:00=2 10:00=3 11:00=4 11:07=8'));

  await whileStopped(thalweg, meterReading('../../x', REGISTER), evenReadings('long', 250_000));
});

describe('CSV', () => {
  test('opens in Excel: a mark, Chinese, no formula, and numbers as numbers', async () => {
    const { stdout, status } = await exporting(
      '--station sl651/1 --quantity stage --to 2026-07-01T08:30Z --time-zone Asia/Shanghai',
    );
    const start = `sl651,0000000001,sl651/0000000001,"'=汉口, ""left""",stage,,0`;
    expect(status).toBe(0);
    expect(stdout.replaceAll(/clock_\w+/g, '').split('\r\n')).toEqual([
      '\ufeffnetwork,station,station_key,name,quantity,channel,interval_s,time,local_time,value,unit,code,flags',
      `${start},2026-07-01T08:00:00Z,2026-07-01 16:00:00,-1.72,m,Z,`,
      `${start},2026-07-01T08:15:00Z,2026-07-01 16:15:00,,m,Z,`,
      '',
    ]);
  });

  test("holds several stations, and a meter's exact decimals", async () => {
    await exporting('--station 0*2 --station gers/* --keep-zeros -o some.csv');
    const rows = parse(readFileSync(join(folder, 'some.csv')), { bom: true, columns: true });
    expect(rows.map(({ station, value }) => `${station} ${value}`)).toEqual([
      ...[1, 2, 3, 4, 8].map((value) => `="0000000002" ${value}`),
      `../../x ${REGISTER}`,
    ]);
  });

  test('of a long series has each reading once, in order', async () => {
    const { body } = await thalweg.api('GET', '/export?station=long');
    const times = body
      .trim()
      .split('\r\n')
      .slice(1)
      .map((line) => line.split(',')[7]);
    expect(times).toHaveLength(250_000);
    expect(times.every((time, index) => index === 0 || times[index - 1] < time)).toBe(true);
  });
});

test('Parquet has doubles, and exact values for meters', async () => {
  await exporting('--station 0000000001 --station gers/* --to 2026-07-01T08:20Z -o some.parquet');
  const sql = `SELECT quantity, toString(time) AS at, value, toString(exact_value) AS exact
    FROM file('${join(folder, 'some.parquet')}')`;
  const { query } = await import('chdb');
  expect(JSON.parse(query(sql, 'JSONCompact')).data).toEqual([
    ['volume_forward', '2026-07-01 08:00:00.000000', Number(REGISTER), REGISTER],
    ['precipitation', '2026-07-01 08:00:00.000000', 1.5, null],
    ['stage', '2026-07-01 08:00:00.000000', -1.72, null],
    ['stage', '2026-07-01 08:15:00.000000', null, null],
  ]);
});

test('WaterML has an observation for each series', async () => {
  const { body, type } = await thalweg.api('GET', '/export?format=waterml&station=0000000001');
  const parser = new XMLParser({ removeNSPrefix: true, isArray: (name) => name === 'point' });
  const members = parser.parse(body, true).Collection.observationMember;

  expect(type).toBe('application/xml');
  expect(
    members.map(({ OM_Observation: { featureOfInterest, result } }) => [
      featureOfInterest.MonitoringPoint.name,
      result.MeasurementTimeseries.point.map((point) => point.MeasurementTVP.value),
    ]),
  ).toEqual([
    ['=汉口, "left"', [1.5]],
    ['=汉口, "left"', [-1.72, '', 2, 3]],
  ]);
});

describe('BinaryTimeseries', () => {
  const STAGE = '--station 0000000001 --quantity stage';

  test.each(['released', 'draft'])('in the %s layout has NaN for gaps', async (layout) => {
    await exporting(`${STAGE} --layout ${layout} -o stage.bts`);
    expect((await bts('info stage.bts')).stdout).toMatch(
      new RegExp(`^layout +${layout}\n.*\\(2026-07-01T08:00:00Z\\)\nstep +900000000000\n`, 's'),
    );
    expect((await bts('cat stage.bts --time iso --from 2026-07-01T08:10Z')).stdout).toBe(
      `time,value
2026-07-01T08:15:00Z,NaN
2026-07-01T08:30:00Z,2
2026-07-01T08:45:00Z,NaN
2026-07-01T09:00:00Z,NaN
2026-07-01T09:15:00Z,3
`,
    );
  });

  test('of an irregular series needs a step and an aggregate', async () => {
    expect(await exporting('--station 0000000002 -o odd.bts')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('2026-07-01T11:07:00Z is off the step of 3600 s'),
    });
    expect(existsSync(join(folder, 'odd.bts'))).toBe(false);

    await exporting('--station 0000000002 --step 2h --aggregate mean -o odd.bts');
    expect((await bts('cat odd.bts')).stdout).toBe(
      'time,value\n1782892800000000000,1\n1782900000000000000,2.5\n1782907200000000000,6\n',
    );
  });

  test('of many series fills a folder, from which no address leads out', async () => {
    const { status, stderr } = await exporting('--station 0* --station gers/* -f bts -o all');
    expect([status, stderr]).toEqual([
      1,
      expect.stringContaining('sl651/0000000002 stage: the reading'),
    ]);
    expect(filesIn('all')).toEqual([
      'gers/%2E%2E%2F%2E%2E%2Fx/volume_forward+meter.bts',
      'sl651/0000000001/precipitation+3600s.bts',
      'sl651/0000000001/stage.bts',
    ]);
  });

  describeNeeding([lacking('tar', '--version')], 'of many series from the API', () => {
    test('is a tar archive of the same files', async () => {
      const { bytes } = await thalweg.api('GET', '/export?format=bts&station=0000000001');
      const unpacked = scratchFolder();
      expect(await run('tar', ['-x'], { input: bytes, cwd: unpacked })).toMatchObject({
        status: 0,
        stderr: '',
      });
      expect(readFileSync(join(unpacked, 'sl651/0000000001/stage.bts'))).toEqual(
        (await exporting(`${STAGE} -f bts`)).bytes,
      );
    });
  });

  describeNeeding(
    [lacking('python3', '-c', 'import BinaryTimeseries, numpy')],
    "PyPI's reader",
    () => {
      test('reads an export', async () => {
        await exporting(`${STAGE} -o python.bts`);
        const script = `from BinaryTimeseries.BinaryTimeseries import BinaryTimeseries
with BinaryTimeseries("python.bts") as file:
    print(file.get_t0(), file.get_dt(), *file.get_scaled_indexRange(0, file.get_num_samples()))`;
        expect((await run('python3', ['-c', script], { cwd: folder })).stdout).toBe(
          '1782892800000000000 900000000000 -1.72 nan 2.0 nan nan 3.0\n',
        );
      });
    },
  );

  describeSamples('a reference file', 'bts/L_S_I.bts', (path) => {
    test('prints a window, scaled', async () => {
      expect((await bts(`cat ${path} --from 80 --to 161`)).stdout).toBe(
        'time,value\n87,1177\n124,1777\n161,2353\n',
      );
    });
  });

  test('another kind of file is refused', async () => {
    writeFileSync(join(folder, 'text.bts'), 'time,value\n'.repeat(9));
    expect(await bts('cat text.bts')).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('not a BinaryTimeseries file'),
    });
  });
});

test.each([
  ['--quantity level', 2, 'the catalogue has no quantity "level"'],
  ['--step 1h', 2, 'step: is only for the format bts'],
  ['--station 0000000002 -f bts --aggregate max', 2, 'aggregate: needs a step'],
  ['--station 0000000001 -f bts', 2, 'a bts file holds one series, and 2 match'],
  ["--station ');--", 1, 'no readings match'],
])('export %s ends with %i', async (options, status, message) => {
  expect(await exporting(options)).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
});
