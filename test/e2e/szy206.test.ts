import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { beforeAll, describe, expect, test } from 'vitest';
import { frame } from '../../packages/protocols/src/szy206/frames.fixture.ts';
import { describeSamples } from '../support/needs.ts';
import { runThalweg } from '../support/program.ts';
import { atEnd } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';

let thalweg;
beforeAll(async () => {
  thalweg = await startThalweg({ listeners: { szy206: { transports: ['tcp', 'udp', 'poll'] } } });
});

const outcomeOf = async (station: string, name: string, args = {}) =>
  thalweg.outcome(await thalweg.command(`szy206/${station}`, name, args));

const rowsOf = (station: string, count: number, columns = 'quantity') =>
  eventually(async () => {
    const rows = await thalweg.sql(
      `SELECT ${columns} FROM observations WHERE station = '${station}' ORDER BY quantity, channel`,
    );
    expect(rows).toHaveLength(count);
    return rows;
  });

/** A registered station with a password, which has sent its first reports. */
async function reported(station: string, profile = 'szy206-2016', transport = 'tcp') {
  const secrets = { password: '1234' };
  await thalweg.register(`szy206/${station}`, { profile, secrets });
  const simulated = thalweg.station('szy206', station, {
    transport,
    secrets,
    settings: { profile },
  });
  await simulated.report();
  return simulated;
}

describe.each([
  ['tcp', 'szy206-2016', '3201020100'],
  ['udp', 'slt427-2021', '3201020200'],
])('over %s, a station of %s', (transport, profile, station) => {
  beforeAll(async () => {
    await reported(station, profile, transport);
  });

  test('shows in SQL under the shared quantities', async () => {
    expect(await rowsOf(station, 4, 'quantity, unit')).toEqual([
      { quantity: 'flow_rate', unit: 'm3/h' },
      { quantity: 'precipitation_total', unit: 'mm' },
      { quantity: 'stage', unit: 'm' },
      { quantity: 'volume_forward', unit: 'm3' },
    ]);
  });

  test('starts its pump, and says so', async () => {
    expect(await outcomeOf(station, 'start-pump', { number: 1 })).toMatchObject({
      state: 'answered',
    });
    expect((await outcomeOf(station, 'query-status')).answer.conditions).toContain('pump_running');
  });

  test('sends a picture in parts', async () => {
    expect((await outcomeOf(station, 'query-picture')).answer).toEqual({ attachment_bytes: 2504 });
  });
});

test('stored values that come in parts fill the past', async () => {
  await reported('3201020300');
  const midnight = new Date().setUTCHours(0, 0, 0, 0);
  const [from, to] = [5, 1].map((days) => new Date(midnight - days * 86_400_000).toISOString());
  await outcomeOf('3201020300', 'query-history', { type: 'level', from, to });

  const rows = await rowsOf('3201020300', 4 + 97);
  expect(rows.filter(({ quantity }) => quantity === 'stage')).toHaveLength(98);
});

test('a new password is used from then on', async () => {
  await reported('3201020400');
  await outcomeOf('3201020400', 'set-password', { password: '5678' });

  expect(await outcomeOf('3201020400', 'restart')).toMatchObject({ state: 'answered' });
});

test('a station in self-report mode is reached through its next confirmation', async () => {
  const station = await reported('3201020500');
  await outcomeOf('3201020500', 'set-mode', { mode: 'self-report' });
  const command = await thalweg.command('szy206/3201020500', 'set-mode', { mode: 'compatible' });
  await station.report();

  expect(await thalweg.outcome(command)).toMatchObject({ answer: { mode: 'compatible' } });
});

test('a station whose edition is only guessed is confirmed in its mode, and sent no command', async () => {
  const modem = await dial(thalweg.port('szy206', 'tcp'));
  modem.socket.write('0123456789');
  modem.socket.write(frame('B2 3201020600 C0 201700F0 0000 3200 0000080100'));
  expect(await modem.read(13)).toEqual(frame('32 3201020600 C0 02'));
  expect(await rowsOf('3201020600', 1, 'value')).toEqual([{ value: -1.72 }]);

  await expect(outcomeOf('3201020600', 'query-mode')).rejects.toThrow('to have the profile');
  expect(modem.heardSoFar()).toHaveLength(0);
});

test('a station that never calls is called for a command', async () => {
  const question = frame('32 3201020700 B0');
  const server = createServer((socket) => {
    socket.on('error', () => {});
    socket.on('data', (bytes) => {
      if (bytes.equals(question)) socket.write(frame('B2 3201020700 B0 50320000 0000 3200'));
    });
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  atEnd(() => server.close());

  const settings = { call: `tcp:127.0.0.1:${server.address().port}` };
  await thalweg.register('szy206/3201020700', { profile: 'szy206-2012', settings });
  await outcomeOf('3201020700', 'query-live', { type: 'level' });

  expect(await rowsOf('3201020700', 1, 'value')).toEqual([{ value: 3.25 }]);
});

describeSamples('thalweg decode', 'szy206/frames.jsonl', (path) => {
  test('reads the published self-reports and stored values with no settings', async () => {
    const lines = readFileSync(path, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const input = lines.flatMap(({ afn, hex }) => (afn === '61' ? [] : `${hex}\n`)).join('');
    const args = ['decode', '--protocol', 'szy206', '--format', 'jsonl', '-'];
    const { status, stdout } = await runThalweg(args, { input });

    expect([status, stdout.trim().split('\n').length]).toEqual([0, 24]);
  });
});
