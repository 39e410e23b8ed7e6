import fc from 'fast-check';
import { expect, test } from 'vitest';
import { converse, profileOf, SITE } from '../recording.fixture.ts';
import {
  contentOf,
  functionOf,
  METER,
  replyTo,
  report,
  tight,
  WITH_KEY,
  ZERO,
} from './frames.fixture.ts';
import { qzy } from './index.ts';

const serialOf = (number) => `260701070000${String(number).padStart(6, '0')}`;
const order = (number, amount = 100) => ({
  serial: serialOf(number),
  amount,
  warning: 10,
  overdraft: 0,
  limit: 99_999,
});
const hexOf = (value, digits) => value.toString(16).padStart(digits, '0');

/** A new edge, which knows only the notes. The meter reports its count and its total in yuan. */
function wake(notes, count, total, billing = '02') {
  const talk = Object.assign(converse(qzy, WITH_KEY), { notes, hasCommands: true });
  const credit = `${ZERO} ${hexOf(count, 4)} ${hexOf(total, 8)}0000 00003580 ${ZERO} ${ZERO}`;
  return talk.push(report({ billing, credit }));
}

const topUp = (talk, args) => talk.deliver(METER, 'top-up-money', args);
const answer = (talk, code, number) =>
  talk.push(
    replyTo(
      talk.sent.at(-1),
      `${code} ${METER} 0008 ${serialOf(number)} 000000640000 000003200000 01`,
    ),
  );

test('a top-up takes the next count and total, and is noted before it is sent', () => {
  const talk = topUp(wake({}, 7, 700), order(1));
  expect(talk.calls).toEqual(['publish', 'note', 'send']);
  expect(functionOf(talk.sent[0]) + contentOf(talk.sent[0])).toBe(
    tight(`5074 0008 ${serialOf(1)} 000000640000 000003200000 0000000A0000 ${ZERO} 0001869F0000`),
  );
});

test('a negative amount has a sign bit, and lowers the total', () => {
  const talk = wake({}, 7, 700, '01').deliver(METER, 'top-up-volume', order(1, '-0.5'));
  expect(functionOf(talk.sent[0]) + contentOf(talk.sent[0])).toContain(
    tight(`5073 0008 ${serialOf(1)} 800000001388 000002BB1388`),
  );
});

test('a second top-up in one visit follows on from the first', () => {
  const talk = topUp(answer(topUp(wake({}, 7, 700), order(1)), '0000', 1), order(2));
  expect(contentOf(talk.sent[1])).toContain(tight(`0009 ${serialOf(2)} 000000640000 000003840000`));
});

test('after a crash, a serial that the meter has credited is not sent again', () => {
  const notes = {};
  topUp(wake(notes, 7, 700), order(1));

  const talk = topUp(wake(notes, 8, 800), order(1));
  expect(talk.sent).toEqual([]);
  expect(talk.outcomes).toEqual([
    {
      state: 'answered',
      answer: {
        already_credited: true,
        top_up: { count: 8, serial: serialOf(1), amount: '100.0000', total: '800.0000' },
      },
    },
  ]);
});

test('after a crash, one that it has not credited goes again under the same count', () => {
  const notes = {};
  const first = topUp(wake(notes, 7, 700), order(1));
  expect(contentOf(topUp(wake(notes, 7, 700), order(1)).sent[0])).toBe(contentOf(first.sent[0]));
});

test('an order is noted before each sending, as the first note may have reached no other edge', () => {
  const notes = {};
  topUp(wake(notes, 7, 700), order(1));
  expect(topUp(wake(notes, 7, 700), order(1)).calls).toEqual(['publish', 'note', 'send']);
});

test('a refusal frees a serial only if that was its one sending', () => {
  const notes = {};
  expect(answer(topUp(wake(notes, 7, 700), order(1)), '0705', 1).outcomes).toMatchObject([
    { state: 'failed' },
  ]);
  expect(contentOf(topUp(wake(notes, 9, 900), order(1)).sent[0])).toMatch(/^000A/);
  expect(answer(topUp(wake(notes, 9, 900), order(1)), '0704', 1).outcomes).toMatchObject([
    { state: 'unknown' },
  ]);
});

test('an order in doubt stays unknown once someone else has topped the meter up', () => {
  const notes = {};
  topUp(wake(notes, 7, 700), order(1));
  const talk = topUp(wake(notes, 9, 850), order(1));
  expect([talk.sent, talk.outcomes[0].state]).toEqual([[], 'unknown']);
});

test("with the billing system's own count, even a lost ledger cannot credit twice", () => {
  const counted = { ...order(1), count: 8 };
  expect(topUp(wake({}, 7, 700), counted).sent).toHaveLength(1);

  const { sent, outcomes } = topUp(wake({}, 8, 800), counted);
  expect([sent, outcomes]).toEqual([
    [],
    [{ state: 'unknown', reason: 'it is top-up 8, but the meter has had 8' }],
  ]);
});

test('a success that names another serial credits nothing', () => {
  expect(answer(topUp(wake({}, 7, 700), order(1)), '0000', 2).outcomes).toMatchObject([
    { state: 'unknown' },
  ]);
});

test.each([
  [
    'another amount',
    (notes) => topUp(wake(notes, 7, 700), order(1, 50)) && topUp(wake(notes, 7, 700), order(1)),
  ],
  ['billing is volume_in_meter', () => topUp(wake({}, 7, 700, '01'), order(1))],
  ['cannot hold', () => topUp(wake({}, 7, 700), order(1, -701))],
  ['ledger of version 1', () => topUp(wake({ 'top-ups': '{"version":2}' }, 7, 700), order(1))],
])('nothing is sent: %s', (reason, attempt) => {
  const { sent, outcomes } = attempt({});
  expect([sent, outcomes]).toEqual([
    [],
    [{ state: 'failed', reason: expect.stringContaining(reason) }],
  ]);
});

test('the ledger stays small, and refuses a serial that it has forgotten', () => {
  const notes = {};
  for (let number = 1; number <= 60; number++) {
    answer(topUp(wake(notes, number - 1, 100 * (number - 1)), order(number)), '0000', number);
  }

  expect(JSON.parse(notes['top-ups']).orders).toHaveLength(50);
  expect(topUp(wake(notes, 60, 6000), order(10)).outcomes).toMatchObject([{ state: 'failed' }]);
  expect(topUp(wake(notes, 60, 6000), order(11)).outcomes).toMatchObject([{ state: 'answered' }]);
});

test('whatever is lost or stale, each order ends up credited exactly once', () => {
  const attempt = fc.record({
    number: fc.integer({ min: 1, max: 4 }),
    loses: fc.constantFrom('nothing', 'command', 'reply'),
    isStale: fc.boolean(),
  });
  // Two orders have the same amount, so the meter's total cannot tell them apart.
  const AMOUNTS = [0, 100, 100, 30, 7];

  const property = fc.property(fc.array(attempt, { maxLength: 12 }), (attempts) => {
    const { settings } = profileOf(qzy);
    const device = qzy.createDevice({
      station: METER,
      site: SITE,
      settings,
      ...WITH_KEY,
      variant: 'prepaid-money',
    });
    const notes = {};
    let reported = [0, 0];

    const run = ({ number, loses = 'nothing', isStale = false }) => {
      if (!isStale) reported = [device.meter.topUps, device.meter.bought / 10_000];
      const talk = topUp(wake(notes, ...reported), order(number, AMOUNTS[number]));
      const replies =
        loses === 'command'
          ? []
          : talk.sent.flatMap((frame) => device.receive(frame, talk.now).send);
      if (loses === 'nothing') talk.push(...replies);
      return talk.outcomes[0]?.state;
    };

    for (const each of attempts) run(each);
    const states = [1, 2, 3, 4].map((number) => run({ number }));
    const sumOf = (...wanted) =>
      states.reduce((sum, state, at) => sum + (wanted.includes(state) ? AMOUNTS[at + 1] : 0), 0);

    // A stale report can leave an order unknown for good, but never credits it twice.
    expect(device.meter.bought / 10_000).toBeGreaterThanOrEqual(sumOf('answered'));
    expect(device.meter.bought / 10_000).toBeLessThanOrEqual(sumOf('answered', 'unknown'));
    if (!attempts.some(({ isStale }) => isStale)) {
      expect([sumOf('answered'), device.meter.bought]).toEqual([237, 2_370_000]);
    }
  });
  fc.assert(property, { seed: 5073, numRuns: 400 });
});
