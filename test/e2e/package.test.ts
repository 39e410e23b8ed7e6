// The two ways to install, each into a folder outside the checkout.
import { readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { describeNeeding, lacking } from '../support/needs.ts';
import { Daemon, run } from '../support/program.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually } from '../support/wait.ts';

const INSTALL_MS = 600_000;

async function npm(cwd, ...args) {
  const { status, stderr } = await run('npm', [...args, '--prefer-offline', '--no-audit'], { cwd });
  expect(status, stderr).toBe(0);
}

async function expectWorking(source) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'package.json'), '{}');
  writeFileSync(
    join(cwd, 'thalweg.yaml'),
    'api: {port: 0, sqlPort: 0}\ntstp: {port: 0}\nlisteners: {sl651: {port: 0}}',
  );
  await npm(cwd, 'install', source);

  const thalweg = join(cwd, 'node_modules', '.bin', 'thalweg');
  const started = await new Daemon([thalweg, 'start', '-c', 'thalweg.yaml'], { cwd }).start();
  const { port } = started.ready.endpoints.find(({ transport }) => transport === 'tcp');
  await run(thalweg, ['simulate', '--port', `${port}`, '-n', '2']);

  const count = () => run(thalweg, ['query', 'SELECT uniq(station) FROM observations'], { cwd });
  await eventually(async () => expect((await count()).stdout).toBe('2\n'));
  expect(await started.stop()).toBe(0);
}

describeNeeding(
  [lacking('git', 'rev-parse', 'HEAD'), lacking('npm', 'view', 'zod', 'name', '--fetch-retries=0')],
  'installing',
  () => {
    test('the tarball of `npm pack` works', { timeout: INSTALL_MS }, async () => {
      const folder = scratchFolder();
      await npm('.', 'pack', '--pack-destination', folder);
      await expectWorking(join(folder, readdirSync(folder)[0]));
    });

    test('an install from a git URL works', { timeout: INSTALL_MS }, async () => {
      const { stdout: commit } = await run('git', ['rev-parse', 'HEAD']);
      await expectWorking(`git+file://${resolve('.')}#${commit.trim()}`);
    });
  },
);
