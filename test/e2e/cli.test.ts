import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { describeNeeding, lacking } from '../support/needs.ts';
import { run, runThalweg } from '../support/program.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startThalweg, Thalweg } from '../support/thalweg.ts';
import { asciiReport, LEVEL_AND_VOLTAGE, report } from './frames.ts';

const frame = report(LEVEL_AND_VOLTAGE);
const hex = frame.toString('hex');
const decode = (input, ...args) =>
  runThalweg(['decode', '--protocol', 'sl651', ...args], { input });

describe('decode', () => {
  test('prints a table', async () => {
    expect(await decode(hex)).toMatchObject({
      status: 0,
      stderr: '',
      stdout: [
        'STATION     TIME                  QUANTITY        CHANNEL  CODE  VALUE   UNIT  FLAGS',
        '0012345678  2026-07-01T00:00:00Z  stage                    Z     12.345  m',
        '0012345678  2026-07-01T00:00:00Z  supply_voltage           VT    12.5    V\n',
      ].join('\n'),
    });
  });

  test('prints a line of JSON for each reading, with the settings given', async () => {
    const { stdout } = await decode(
      asciiReport('Z 1.5'),
      '--format',
      'jsonl',
      '--set',
      'timeZone=UTC',
      '--received-at',
      '2026-07-01T00:00Z',
    );
    expect(JSON.parse(stdout)).toEqual({
      network: 'sl651',
      station: '0012345678',
      quantity: 'stage',
      channel: '',
      code: 'Z',
      time: '2026-07-01T08:00:00Z',
      value: 1.5,
      unit: 'm',
      flags: ['clock_ahead'],
      interval_s: 0,
    });
  });

  test('names a bad line, decodes the others, and exits with 1', async () => {
    const { status, stdout, stderr } = await decode(
      [hex, '', `${hex.slice(0, -4)}0000`, 'hello', hex].join('\r\n'),
      '-f',
      'jsonl',
    );
    expect([status, stdout.trim().split('\n').length]).toEqual([1, 4]);
    expect(stderr).toMatch(
      /^line 3: sl651\.crc: expected \w{4}, found 0000 at byte \d+\nline 4: input\.hex: .*\n2 messages, 2 errors\n$/,
    );
  });

  describeNeeding([lacking('python3', '-c', 'import fastavro')], 'fastavro', () => {
    test('reads its Avro', async () => {
      const { bytes } = await decode(
        Buffer.concat(Array(3000).fill(frame)),
        '--input',
        'raw',
        '--format',
        'avro',
      );
      const script = `import sys, fastavro
events = list(fastavro.reader(sys.stdin.buffer))
print(len(events), events[-1]['series'][0]['values'], events[-1]['sent_at'].isoformat())`;
      expect((await run('python3', ['-c', script], { input: bytes })).stdout).toBe(
        '3000 [12.345] 2026-07-01T00:00:05+00:00\n',
      );
    });
  });
});

test.each([
  [['decode', '-p', 'modbus'], /Allowed choices are sl651/],
  [
    ['decode', '-p', 'sl651', '--set', 'timezone=UTC'],
    /timezone: no such name \(sl651 has timeZone/,
  ],
  [['decode', '-p', 'sl651', 'absent.txt'], /absent.txt: there is no such file/],
  [['replay', '--from', '2026-07-01T08:00', '--to', '2027-01-01'], /a time with its zone/],
  [['sink'], /needs kafka.brokers/],
  [['query', 'SELECT 1'], /nothing is running, and .* does not exist/],
  [['start', '-c', 'absent.yaml'], /cannot read absent.yaml/],
])('%j gets one line and status 2', async (args, message) => {
  const { status, stdout, stderr } = await runThalweg(args, { cwd: scratchFolder() });
  expect([status, stdout, stderr.trim().split('\n')]).toEqual([
    2,
    '',
    [expect.stringMatching(message)],
  ]);
});

test.each([
  [
    { listeners: { sl651: { host: '0.0.0.0' } } },
    /listeners.sl651.unknownStations: must be accept or refuse/,
  ],
  [
    { listeners: { sl651: { settings: { blockTime: 'x' } } } },
    /listeners.sl651.settings: blockTime: expected one of/,
  ],
  [{ listeners: { river: {} } }, /listeners.river.protocol: expected one of sl651/],
  [{ api: { port: 'http' } }, /api.port: expected a whole number from 0 to 65535/],
])('the setting %j gets one line and status 2', async (config, message) => {
  const { status, stderr } = await new Thalweg('start', config).cli(['start']);
  expect([status, stderr.trim().split('\n')]).toEqual([2, [expect.stringMatching(message)]]);
});

test('the demo keeps its made-up readings off real servers', async () => {
  const installation = new Thalweg('start', { clickhouse: { url: 'http://127.0.0.1:1' } });
  const { status, stderr } = await installation.cli(['start', '--demo']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('the demo is for the embedded')]);
});

test('a locked data directory and a port in use each get one line', async () => {
  const first = await startThalweg();
  const locked = await first.cli(['start']);
  expect(locked).toMatchObject({
    status: 1,
    stderr: `thalweg: the data directory ${first.dataDir} is locked by process ${first.pid}\n`,
  });

  const port = first.port('sl651', 'tcp');
  const taken = await new Thalweg('start', { listeners: { sl651: { port } } }).cli(['start']);
  expect(taken).toMatchObject({
    status: 2,
    stderr: `thalweg: cannot listen on 127.0.0.1:${port}: the port is in use (see listeners.sl651)\n`,
  });

  const simulated = await runThalweg([
    'simulate',
    '--port',
    `${port}`,
    '-n',
    '3',
    '--history',
    '2',
  ]);
  expect(simulated).toMatchObject({ status: 0, stdout: '9 reports confirmed, 0 not\n' });
  await first.stop();
});

test('ingest and query work with nothing running, and a file ingested twice is stored once', async () => {
  const installation = new Thalweg('start');
  const file = join(scratchFolder(), 'modem.log');
  writeFileSync(file, `2026-07-01 08:00:06 RX ${hex}\n2026-07-01 08:00:07 link down\n`);

  for (let round = 0; round < 2; round++) {
    expect(
      await installation.cli([
        'ingest',
        '-p',
        'sl651',
        '--received-at',
        '2026-07-01T00:00:06Z',
        file,
      ]),
    ).toMatchObject({
      status: 1,
      stdout: '1 message ingested, 1 rejected\n',
      stderr: expect.stringMatching(/^line 2: input.hex/),
    });
  }
  const { stdout } = await installation.cli([
    'query',
    '-f',
    'csv',
    'SELECT code, value, flags FROM observations ORDER BY value;',
  ]);
  expect(stdout).toBe(
    `"code","value","flags"\n"Z",12.345,"['unregistered']"\n"VT",12.5,"['unregistered']"\n`,
  );
});
