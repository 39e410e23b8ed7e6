import { timeZone } from '@thalweg/protocols';
import { DAY, parseTime } from '@thalweg/schemas';
import { afterEach, expect, test } from 'vitest';
import { atEnd, cleanUp, scratchFolder } from '../../../../test/support/scratch.ts';
import { Outbox } from './outbox.ts';

afterEach(cleanUp);

const NOON = parseTime('2026-07-01T12:00+08:00');
const NOTHING = { records: [], askedOfUs: [], toAsk: [], position: undefined };

/** Three records on 1 July and three on the 2nd. Each is its own serial. */
async function filled() {
  const outbox = new Outbox(scratchFolder(), 'HB', timeZone('+08:00'), NOON);
  atEnd(() => outbox.close());
  const records = Array(3).fill((serial: string) => Buffer.from(`${serial} `));
  for (const time of [NOON, NOON + DAY]) await outbox.add({ ...NOTHING, records }, time);

  return {
    outbox,
    ask: (date: string, first: string, last: string) =>
      outbox.add({ ...NOTHING, askedOfUs: [{ date, first, last }] }, NOON + DAY),
    async drain(maxBytes = 1000) {
      const loads = [];
      for (let load = outbox.nextLoad(maxBytes); load; load = outbox.nextLoad(maxBytes)) {
        loads.push(load.data.toString().trim());
        await outbox.markDelivered(load);
      }
      return loads;
    },
  };
}

test('a request gets only the records of its day, in as many loads as it takes', async () => {
  const { ask, drain } = await filled();
  await drain();
  await ask('2026/07/02', 'HB0001', 'HB9999');

  expect(await drain(14)).toEqual(['HB0004 HB0005', 'HB0006']);
});

test('old days are forgotten, but only once they are delivered', async () => {
  const { outbox, ask, drain } = await filled();
  await outbox.forgetBefore(NOON + DAY);
  expect(await drain()).toEqual(['HB0001 HB0002 HB0003 HB0004 HB0005 HB0006']);

  await outbox.forgetBefore(NOON + DAY);
  expect(await ask('2026/07/01', 'HB0001', 'HB0001')).toHaveLength(1);
  expect(await ask('2026/07/02', 'HB0004', 'HB0004')).toEqual([]);
  expect(await drain()).toEqual(['HB0004']);
});

test('an old day is kept until what was asked of it has gone', async () => {
  const { outbox, ask, drain } = await filled();
  await drain();
  await ask('2026/07/01', 'HB0002', 'HB0003');

  await outbox.forgetBefore(NOON + DAY);
  expect(await drain()).toEqual(['HB0002 HB0003']);

  await outbox.forgetBefore(NOON + DAY);
  expect(await ask('2026/07/01', 'HB0002', 'HB0003')).toHaveLength(1);
});

test("another node's serials are not ours", async () => {
  const { ask } = await filled();

  expect(await ask('2026/07/01', 'CW0001', 'CW0002')).toHaveLength(1);
});
