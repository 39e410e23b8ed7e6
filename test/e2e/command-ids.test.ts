// A request that bears an id may be repeated, and must then move nothing twice.
import { beforeAll, expect, test } from 'vitest';
import { startThalweg } from '../support/thalweg.ts';

let thalweg;

beforeAll(async () => {
  thalweg = await startThalweg();
});

function setGate(id: string, opening: number) {
  const order = { id, name: 'set-gates', arguments: { openings_cm: [opening] }, confirm: true };
  return thalweg.api('POST', '/stations/sl651/1/commands', order);
}

test('an id cannot stand for two openings of a gate', async () => {
  const id = crypto.randomUUID();
  expect((await setGate(id, 120)).status).toBe(202);
  expect((await setGate(id, 120)).status).toBe(202);
  expect((await setGate(id, 0)).body).toMatchObject({
    status: 422,
    detail: `the id ${id} belongs to another command`,
  });
});

test('of two that come at once with one id, only one is said to be queued', async () => {
  const id = crypto.randomUUID();
  const replies = await Promise.all([setGate(id, 120), setGate(id, 0)]);
  expect(replies.map(({ status }) => status).sort()).toEqual([202, 422]);
});
