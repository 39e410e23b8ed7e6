import { once } from 'node:events';
import { createServer } from 'node:http';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { now } from '@thalweg/runtime';
import { expect, onTestFinished, test } from 'vitest';
import { at, STATION } from './events.fixture.ts';
import { findingOf } from './finding.ts';
import { alertAfter } from './lifecycle.ts';
import { post } from './webhook.ts';

test('a receiver that never answers is given up on, though garbage is collected meanwhile', async () => {
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc');
  const server = createServer(() => collectGarbage()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');

  const url = `http://127.0.0.1:${server.address().port}/`;
  const webhook = { url, secret: 'sixteen letters!', timeoutS: 1, giveUpAfterH: 1 };
  const condition = { ...STATION, rule: 'stage_warning', subject: 'stage' };
  const alert = alertAfter(undefined, findingOf(condition, 'holds', at(0)), '', now());

  await expect(post(webhook, alert, new AbortController().signal)).rejects.toThrow(
    'no answer in 1 s',
  );
});
