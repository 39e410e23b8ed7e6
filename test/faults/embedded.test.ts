// Faults of the process that holds everything.
import { beforeAll, expect, test } from 'vitest';
import { freePort } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { below, ROUNDS } from './chance.ts';
import { discrepancies, LedgerFleet } from './ledger.ts';

let thalweg;
let port;
beforeAll(async () => {
  port = await freePort();
  thalweg = await startThalweg({ listeners: { sl651: { port } } });
});

test('the check finds a planted loss, duplicate and wrong value', async () => {
  const fleet = new LedgerFleet(port);
  await fleet.verify(thalweg);
  const [first] = fleet.acknowledged.keys();
  const [station, quantity] = first.split(' ');
  const planted = `station = '${station}' AND quantity = '${quantity}'`;
  const kindsIn = async (rows) => [
    ...new Set(
      discrepancies(fleet.acknowledged, await fleet.rowsIn(thalweg, `(${rows})`)).map(
        (one) => one.split(':')[0],
      ),
    ),
  ];

  expect(await kindsIn(`SELECT * FROM observations WHERE NOT (${planted})`)).toEqual(['lost']);
  expect(
    await kindsIn(
      `SELECT * FROM observations UNION ALL SELECT * FROM observations WHERE ${planted}`,
    ),
  ).toEqual(['duplicated']);
  expect(await kindsIn(`SELECT * REPLACE (value + 0.01 AS value) FROM observations`)).toEqual([
    'wrong',
  ]);
});

test('kill -9 at random moments loses nothing', async () => {
  const fleet = new LedgerFleet(port, { pauseMs: 30 });
  for (let round = 0; round < 3 * ROUNDS; round++) {
    await fleet.progress(1 + below(150));
    await thalweg.stop('SIGKILL');
    await thalweg.start();
  }
  await fleet.verify(thalweg);
});

test('SIGTERM under load exits with 0, and the log then empties', async () => {
  const fleet = new LedgerFleet(port, { pauseMs: 10 });
  await fleet.progress(200);
  expect(await thalweg.stop()).toBe(0);
  await thalweg.start();

  await fleet.verify(thalweg);
  await eventually(async () => expect(await thalweg.metric('spool_bytes')).toBe(0));
});
