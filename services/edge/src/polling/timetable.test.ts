import { HOUR, SECOND } from '@thalweg/schemas';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { afterPoll, dueAt, idOfPoll } from './timetable.ts';

const RETRIES = { retryS: 60, maxRetryS: 300 };
const NOW = 1000 * HOUR;
const ended = (id, state, changedAt = NOW) => ({ id, state, changedAt });

test('the wait doubles with each failure up to its limit, and an answer ends that', () => {
  let last: ReturnType<typeof afterPoll> | undefined;
  const waits = ['failed', 'unknown', 'failed', 'failed', 'answered', 'failed'].map((state, id) => {
    last = afterPoll(last, ended(`${id}`, state));
    return (dueAt('adap/1', HOUR, last, RETRIES) - NOW) / SECOND;
  });
  expect(waits.toSpliced(4, 1)).toEqual([60, 120, 240, 300, 60]);
});

test('a station keeps its place in the interval, however long a call takes', () => {
  const dueAfter = (time) =>
    dueAt('adap/1', HOUR, afterPoll(undefined, ended('a', 'answered', time)), RETRIES);
  const due = dueAfter(NOW);
  expect([dueAfter(due), dueAfter(due + 600 * SECOND)]).toEqual([due + HOUR, due + HOUR]);
});

test('stations are spread over the interval', () => {
  const last = afterPoll(undefined, ended('a', 'answered'));
  const minutes = Array.from({ length: 600 }, (_, station) =>
    Math.floor((dueAt(`adap/${station}`, HOUR, last, RETRIES) - NOW) / (60 * SECOND)),
  );
  expect(new Set(minutes).size).toBe(60);
});

test("the id of the next poll does not depend on an edge's clock", () => {
  const last = afterPoll(undefined, ended('a', 'answered'));
  const id = z.uuid().parse(idOfPoll('adap/1', HOUR, last, NOW));

  expect(idOfPoll('adap/1', HOUR, last, 2 * NOW)).toBe(id);
  expect(idOfPoll('adap/2', HOUR, last, NOW)).not.toBe(id);
  expect(idOfPoll('adap/1', HOUR, { ...last, id }, NOW)).not.toBe(id);
});

test('polling goes on when the answer to a poll comes after the next poll has ended', () => {
  const first = afterPoll(undefined, ended('a', 'unknown'));
  const secondId = idOfPoll('adap/1', HOUR, first, NOW);
  const second = afterPoll(first, ended(secondId, 'answered'));
  const late = afterPoll(second, ended('a', 'answered'));

  const thirdId = idOfPoll('adap/1', HOUR, late, NOW, (id) => id === secondId);
  expect(thirdId).not.toBe(secondId);
  // An edge that has restarted reads the polls in their own order, and must agree.
  expect(thirdId).toBe(idOfPoll('adap/1', HOUR, second, NOW));
});
