import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { july, observe } from '../support/observer.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { TstpClient } from '../support/tstp-client.ts';
import { eventually } from '../support/wait.ts';

const folder = scratchFolder();
// A shell would cut this name in two.
const action = join(folder, 'after put; $x');

let thalweg;
let client: TstpClient;
let stage: string;

async function restartWith(tstp) {
  await thalweg.stop();
  thalweg.configure({ tstp });
  await thalweg.start();
}

beforeAll(async () => {
  const script = `#!/bin/sh\necho "$@" "[$THALWEG_LOG_LEVEL]" > '${folder}/arguments'\n`;
  writeFileSync(action, script, { mode: 0o755 });
  const tstp = { action, gapAfterMin: 90, parameters: { discharge: { name: 'Q', unit: 'l/s' } } };
  thalweg = await startThalweg({ tstp }, { env: { THALWEG_LOG_LEVEL: 'info' } });
  client = new TstpClient(thalweg);

  await observe(thalweg, '0000000001', july('Z', '08:00=1 09:00=2 10:00=3'));
  await observe(thalweg, '0000000001', july('Z2', '08:00=1'));
  await observe(thalweg, '0000000001', july('Q', '08:00=1.234 12:00=2'));
  stage = await client.zrid('Parameter=Wasserstand&SubOrt=');
});

test('a quantity takes its configured name and unit, and an outage becomes a gap', async () => {
  expect(await client.get(await client.zrid('Parameter=Q&Einheit=l/s'))).toBe(
    '08:00=1234 08:00:05=gap 12:00=2000',
  );
});

test('the action runs after a PUT, without a shell and without our variables', async () => {
  await client.put(`${stage}&Qual=2`, '08:00=5 09:00=6');
  await eventually(() =>
    expect(readFileSync(join(folder, 'arguments'), 'utf8')).toBe(
      `${stage} ${thalweg.url('tstp')}/ 2026-07-01T08:00:00Z 2026-07-01T09:00:00Z []\n`,
    ),
  );
});

describe('with pubOnly and mainOnly', () => {
  test('only series that are both are served', async () => {
    const [discharge, , second] = (await client.query('')).map(({ ZRID }) => ZRID);
    await restartWith({ pubOnly: true, mainOnly: true });
    expect(await client.query('')).toEqual([]);

    for (const zrid of [stage, second]) {
      expect(await client.outcome(`SetAttr&ZRID=${zrid}&Attr=Publiziert&Wert=T`)).toBe('confirm');
    }
    expect(await client.zrid('')).toBe(stage);
    for (const hidden of [discharge, second]) {
      await expect(client.get(hidden)).rejects.toThrow('there is no series');
    }
  });
});

describe('with noAuth, noWrite, noQuery and minBs', () => {
  beforeAll(async () => {
    await restartWith({ noAuth: true, noWrite: true, noQuery: true, minBs: 2 });
    client = new TstpClient(thalweg, null);
  });

  test('anyone may read, and no one write or query', async () => {
    expect(await client.outcome('ping')).toBe('confirm');
    expect(await client.put(stage, '08:00=1')).toContain('read-only');
    await expect(client.create('Parameter=W&Ort=1')).rejects.toThrow('read-only');
    await expect(client.query('')).rejects.toThrow('QUERY is switched off');
  });

  test('a focus with any unrevised data is one gap', async () => {
    const until = (clock) => client.get(stage, `Von=2026-07-01T07:00Z&Bis=2026-07-01T${clock}Z`);
    expect(await until('09:30')).toBe('08:00=5 09:00=6');
    expect(await until('10:00')).toBe('07:00=gap 10:00=gap');
  });
});

test('a unit that cannot be converted stops the start', async () => {
  thalweg.configure({ tstp: { parameters: { stage: { unit: 'ft' } } } });
  expect(await thalweg.cli(['start'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('tstp.parameters.stage: needs a factor from m to ft'),
  });
});
