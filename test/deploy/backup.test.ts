import {
  appendFileSync,
  cpSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { CONFIRMATION_BYTES, LEVEL_AND_VOLTAGE, report } from '../e2e/frames.ts';
import { expectColumn } from '../support/clients.ts';
import { runThalweg } from '../support/program.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startThalweg, Thalweg } from '../support/thalweg.ts';
import { dial } from '../support/wire.ts';

const backup = join(scratchFolder(), '备份 1');
/** So that the key is the data directory's own. */
const CONFIG = { secretKey: undefined };
let whileRunning;

async function send(thalweg, header) {
  const line = await dial(thalweg.port('sl651', 'tcp'));
  line.socket.write(report(LEVEL_AND_VOLTAGE, { password: 'ABBA', ...header }));
  await line.read(CONFIRMATION_BYTES);
}

beforeAll(async () => {
  const old = await startThalweg(CONFIG);
  await old.register('sl651/0012345678', { name: '寸滩', secrets: { password: 'ABBA' } });
  await old.register('sl651/7');
  await old.command('sl651/7', 'query-clock');
  await send(old, {});
  await expectColumn(old, 'SELECT count() FROM observations', [2]);
  whileRunning = await old.cli(['backup', backup]);

  // Acknowledged, but perhaps only in the log.
  await send(old, { time: '2607010900', sent: '260701090005' });
  await old.stop('SIGKILL');
  expect(await old.cli(['backup', backup])).toMatchObject({ status: 0, stderr: '' });
  rmSync(old.dataDir, { recursive: true });
});

test('a running system is not copied', () => {
  expect(whileRunning.status).toBe(1);
  expect(whileRunning.stderr).toMatch(/is locked by process \d+: stop it first/);
});

test('elsewhere, it restores readings, stations and secrets, and sends no command again', async () => {
  const restored = new Thalweg('start', CONFIG);
  expect(await restored.cli(['restore', backup])).toMatchObject({
    status: 0,
    stderr: 'Cancelled 1 command that it had queued.\n',
  });
  await restored.start();
  await send(restored, { time: '2607011000', sent: '260701100005' });

  const hours = "SELECT toHour(time) FROM observations WHERE quantity = 'stage' ORDER BY time";
  await expectColumn(restored, hours, [0, 1, 2]);
  await expectColumn(restored, 'SELECT name FROM stations ORDER BY name', ['', '寸滩']);
  await expectColumn(restored, 'SELECT state FROM commands', ['cancelled']);
});

test('only its owner can read it', () => {
  expect(statSync(join(backup, 'files', 'secret-key')).mode & 0o777).toBe(0o600);
});

test('nothing is overwritten, and a backup does not go inside its source', async () => {
  const used = scratchFolder();
  writeFileSync(join(used, 'notes'), '');
  const reasonOf = async (...args) => {
    const { status, stderr } = await runThalweg(args);
    expect(status).toBe(2);
    return stderr;
  };
  expect(await reasonOf('restore', backup, '-d', used)).toContain('is not empty');
  expect(await reasonOf('backup', backup, '-d', used)).toContain('is not empty');
  expect(await reasonOf('backup', join(used, 'in'), '-d', used)).toContain('is inside');
  expect(await reasonOf('backup', scratchFolder(), '-d', used)).toContain('not a data directory');
  expect(await reasonOf('restore', used, '-d', scratchFolder())).toContain('no whole backup');
  expect(readdirSync(used)).toEqual(['notes']);
});

test('--check passes a whole backup', async () => {
  expect((await runThalweg(['restore', '--check', backup])).stdout).toContain('is whole');
});

const editManifest = (from, to) => (copy) => {
  const file = join(copy, 'manifest.json');
  writeFileSync(file, readFileSync(file, 'utf8').replace(from, to));
};

test.each([
  ['is not as it was written', (copy) => appendFileSync(join(copy, 'files/log/data.mdb'), 'x')],
  ['is missing', (copy) => rmSync(join(copy, 'files/secret-key'))],
  ['is of a later release', editManifest('"version":1', '"version":2')],
  ['a path inside the data directory', editManifest('"secret-key"', '"../secret-key"')],
])('a damaged backup restores nothing: %s', async (reason, damage) => {
  const [copy, target] = [scratchFolder(), scratchFolder()];
  cpSync(backup, copy, { recursive: true });
  damage(copy);

  for (const more of [['--check'], ['-d', target]]) {
    const { status, stderr } = await runThalweg(['restore', copy, ...more]);
    expect([status, stderr]).toEqual([1, expect.stringContaining(reason)]);
  }
  expect(readdirSync(target)).toEqual([]);
});
