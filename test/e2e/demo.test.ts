import { PROTOCOL_NAMES } from '@thalweg/protocols';
import { beforeAll, expect, test } from 'vitest';
import { startDemo } from '../support/demo.ts';
import { eventually } from '../support/wait.ts';

let demo;
beforeAll(async () => {
  demo = await startDemo();
});

test('the demo has days of rain and a flood wave, and the query that it prints works', async () => {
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
});

test('every protocol has brought readings', async () => {
  // The ADAP logger is polled, and its first call may still be going on.
  await eventually(async () => {
    const heard = await demo.sql('SELECT DISTINCT network FROM latest_readings');
    expect(heard.map(({ network }) => network).sort()).toEqual([...PROTOCOL_NAMES].sort());
  });
});

test('the flood raises alerts, and a camera sends its picture', async () => {
  await eventually(async () => {
    const open = await demo.sql(`SELECT DISTINCT rule FROM alerts WHERE state = 'open' ORDER BY 1`);
    expect(open.map(({ rule }) => rule)).toEqual([
      'battery_low',
      'rain_24h',
      'silent',
      'stage_guarantee',
      'stage_warning',
    ]);
    expect(await demo.sql('SELECT station, media_type FROM attachments')).toEqual([
      { station: '0061100105', media_type: 'image/jpeg' },
    ]);
  });
});

test('its only dead letters are those that it means to show, and it stops cleanly', async () => {
  expect(
    await demo.sql('SELECT code, count() AS n FROM dead_letters GROUP BY 1 ORDER BY 1'),
  ).toEqual([
    { code: 'sl651.crc', n: 2 },
    { code: 'sl651.junk', n: 1 },
    { code: 'sl651.password', n: 5 },
  ]);
  expect(await demo.stop()).toBe(0);
});
