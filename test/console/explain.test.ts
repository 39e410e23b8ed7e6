import { expect, test } from 'vitest';
import { LEVEL_AND_VOLTAGE, report, uplink } from '../e2e/frames.ts';
import { runThalweg } from '../support/program.ts';

const decode = (frames, ...args) =>
  runThalweg(['decode', '-p', 'sl651', ...args], {
    input: frames.map((frame) => `${frame.toString('hex')}\n`).join(''),
  });

test('--explain prints bytes beside their fields, and masks the password', async () => {
  const { status, stdout } = await decode(
    [report(LEVEL_AND_VOLTAGE, { password: 'BEEF' })],
    '--explain',
  );

  expect(status).toBe(0);
  expect(stdout).toMatch(/^line 1: 50 bytes, from 0012345678\n/);
  expect(stdout).toMatch(/\n +8 {2}\*\* \*\* +password +\(secret\)\n/);
  expect(stdout).toMatch(/\n +39 {2}00 01 23 45 +Z +12\.345\n/);
  expect(stdout).not.toMatch(/BE ?EF/);
});

test('--explain points at the byte where each bad frame fails', async () => {
  const good = report(LEVEL_AND_VOLTAGE);
  const damaged = Buffer.concat([good.subarray(0, 48), Buffer.of(0, 0)]);
  const { status, stdout } = await decode(
    [damaged, report('38 12 12'), good.subarray(0, 20)],
    '--explain',
  );

  expect(status).toBe(1);
  expect(stdout).toContain('\n    48  00 00\n        ^^ sl651.crc: ');
  expect(stdout).toContain('\n    39  12\n        ^^ sl651.short: ');
  expect(stdout).toContain('\n    20  ..\n        ^^ sl651.incomplete: ');
});

test('--explain with another format is wrong usage', async () => {
  const { status, stderr } = await decode([], '--explain', '--format', 'avro');
  expect([status, stderr]).toEqual([2, expect.stringContaining('--explain')]);
});

test('a long text does not widen the column of values', async () => {
  const text = uplink(
    '35',
    `0007 260701080005 F2F2 ${Buffer.from('a'.repeat(90)).toString('hex')}`,
  );
  const lines = (await decode([text, report(LEVEL_AND_VOLTAGE)])).stdout.split('\n');

  expect(lines[1].indexOf('a'.repeat(90))).toBe(lines[0].indexOf('VALUE'));
  expect(lines[2]).toMatch(/ 12\.345 {2}m$/);
});
