import { expect, test } from 'vitest';
import { Thalweg } from '../support/thalweg.ts';

test('the demo has days of rain and a flood wave, and the query that it prints works', async () => {
  const demo = new Thalweg(['start', '--demo'], {});
  await demo.start();

  const [basin] = await demo.sql(`
    SELECT
      dateDiff('hour', min(time), max(time)) AS hours,
      maxIf(value, quantity = 'stage') - minIf(value, quantity = 'stage') AS rise,
      sumIf(value, quantity = 'precipitation' AND interval_s = 300) AS rain
    FROM observations WHERE station = '0061100101'`);
  expect(basin.hours).toBeGreaterThan(72);
  expect(basin.rise).toBeGreaterThan(2);
  expect(basin.rain).toBeGreaterThan(50);

  const [, url, sql] = /curl -u \S+ (\S+) -d '(.*)'/.exec(demo.output);
  const answer = await fetch(url, {
    method: 'POST',
    body: sql,
    headers: { authorization: `Basic ${btoa('admin:test-admin-token')}` },
  });
  expect(await answer.text()).toContain('stage');
  expect(await demo.sql('SELECT code FROM dead_letters')).toEqual([]);
  expect(await demo.stop()).toBe(0);
});
