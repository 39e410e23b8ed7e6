import { describe, expect, test } from 'vitest';
import { at, converse, decodeReceived, profileOf, SITE } from '../recording.fixture.ts';
import { answer, block, list, text, word } from './answers.fixture.ts';
import { adap } from './index.ts';

const [NOON, HALF_PAST, ONE] = ['12:00', '12:30', '13:00'].map((time) => `2026-06-30 ${time}`);
const sensor = (number, from = NOON, to = ONE) =>
  `${number};Wasserstand;A;;cm;${word(from)};${word(to)};;;`;
const LIST = list(sensor(1));
const GOOD = answer(1, block('I,30 S', NOON, ONE, ['0001', '0002']));
const SHORT = answer(1, block('I,30 S', NOON, ONE, ['0002'], 2));
const ASK = `DATEN 1 ${word(NOON)} ${word(ONE)}`;
const POSITION = 'adap.position.v1.1';

const said = (talk) => talk.sent.map((line) => line.toString().trim());
function call(name = 'poll', args = {}, { notes = {}, ...options } = {}) {
  const talk = Object.assign(converse(adap, options), { notes });
  talk.conversation.link.open('rur', talk.now);
  return talk.deliver('rur', name, args);
}

test('a poll lists the sensors, reads them, and moves its position only behind the data', () => {
  const talk = call().push(LIST, GOOD);

  expect(talk.sent.map(String)).toEqual(['GEBER?\n', 'DATEN 1 1A6F3000 1A6F3400\n']);
  expect(talk.calls).toEqual(['send', 'publish', 'send', 'publish', 'note', 'settle']);
  expect(talk.published.map(({ station }) => station)).toEqual(['rur', 'rur']);
  expect(talk.outcomes).toEqual([
    {
      state: 'answered',
      answer: { sensors: { 1: { values: 2, position: '2026-06-30T12:00:00Z' } } },
    },
  ]);
});

test('the next call resumes at the position, and asks nothing if nothing is new', () => {
  const resumed = call('poll', {}, { notes: { [POSITION]: '2026-06-30T11:30:00Z' } }).push(LIST);
  expect(said(resumed)[1]).toBe(`DATEN 1 ${word(HALF_PAST)} ${word(ONE)}`);

  const idle = call('poll', {}, { notes: { [POSITION]: '2026-06-30T12:00:00Z' } }).push(LIST);
  expect(said(idle)).toEqual(['GEBER?']);
  expect(idle.outcomes[0].state).toBe('answered');
});

test('the position stays before a gap that has not ended', () => {
  const talk = call().push(LIST, answer(1, block('I,30 S', NOON, ONE, ['0001', 'X'])));
  expect(talk.notes[POSITION]).toBe('2026-06-30T11:30:00Z');
});

test("the position never passes the centre's clock", () => {
  expect(call('poll', {}, { now: '2026-06-30T11:40:00Z' }).push(LIST, GOOD).notes[POSITION]).toBe(
    '2026-06-30T11:40:00Z',
  );
});

test('empty windows overlap, so that no interval falls between two', () => {
  const none = text('BLOCKS 1 0');
  const talk = call('poll', {}, { settings: { windowH: 6 } }).push(
    list(sensor(1, '2026-06-30 02:00')),
    none,
    none,
    none,
  );
  const ask = (from, to) => `DATEN 1 ${word(`2026-06-30 ${from}`)} ${word(`2026-06-30 ${to}`)}`;

  expect(said(talk).slice(1)).toEqual([
    ask('02:00', '08:00'),
    ask('05:00', '11:00'),
    ask('08:00', '13:00'),
  ]);
  expect(talk.outcomes[0].state).toBe('answered');
});

test('a short block is a dead letter, and is asked for again', () => {
  const talk = call().push(LIST, SHORT);
  expect(talk.notes).toEqual({});

  talk.push(GOOD);
  expect(said(talk)).toEqual(['GEBER?', ASK, ASK]);
  expect(talk.rejected).toHaveLength(1);
  expect(decodeReceived(adap, talk.published[1]).readings.map(({ value }) => value)).toEqual([
    0.01, 0.02,
  ]);
});

test('a sensor that stays damaged keeps its position, and the others are read', () => {
  const second = answer(2, block('I,60 S', NOON, ONE, ['0001']));
  const talk = call().push(list(sensor(1), sensor(2)), SHORT, SHORT, SHORT, second);

  expect(Object.keys(talk.notes)).toEqual(['adap.position.v1.2']);
  expect(talk.outcomes).toEqual([
    { state: 'failed', reason: expect.stringContaining(`${ASK}: adap.block_length`) },
  ]);
});

test('an answer that breaks off is asked for again, once the line is known to be clear', () => {
  const talk = call().push(LIST, GOOD.subarray(0, -7)).wait(60).push(LIST, GOOD);
  expect(said(talk)).toEqual(['GEBER?', ASK, 'GEBER?', ASK]);
  expect(talk.rejected).toMatchObject([{ error: expect.stringContaining('adap.cut') }]);
  expect(talk.outcomes[0].state).toBe('answered');
});

test('a late answer is kept, but is not taken for the next question', () => {
  const talk = call().push(LIST).wait(60).push(GOOD);
  expect(talk.published).toHaveLength(2);
  expect([talk.notes, talk.outcomes]).toEqual([{}, []]);
});

test("another sensor's answer does not move the position", () => {
  const talk = call().push(LIST, answer(2, block('I,60 S', NOON, ONE, ['0001'])));
  expect([talk.notes, said(talk).at(-1)]).toEqual([{}, 'GEBER?']);
});

test('a silent logger and a dropped line fail the poll', () => {
  expect(call().wait(180).outcomes).toEqual([
    { state: 'failed', reason: 'GEBER?: no whole answer within 60 s' },
  ]);
  expect(call().push(LIST).end()).toMatchObject({ notes: {}, outcomes: [{ state: 'failed' }] });
});

test('fetch leaves the position alone, and set-position moves it', () => {
  const period = { from: '2026-06-01T00:00Z', to: '2026-07-01T00:00Z' };
  const fetched = call('fetch', period).push(LIST, GOOD);
  expect([said(fetched), fetched.notes]).toEqual([['GEBER?', ASK], {}]);

  expect(call('set-position', { from: period.from }).push(LIST).notes).toEqual({
    [POSITION]: '2026-06-01T00:00:00Z',
  });
  expect(call('fetch', { ...period, sensor: 9 }).push(LIST).outcomes).toEqual([
    { state: 'failed', reason: 'the logger lists no sensor 9' },
  ]);
});

describe('ZEIT', () => {
  test.each(['\x06', '06'])('is acknowledged by %j', (acknowledgement) => {
    const talk = call('set-clock').push(text(acknowledgement));
    expect(talk.outcomes).toEqual([{ state: 'answered', answer: { set_to: '20260701010010' } }]);
  });

  test('is sent again three times, ten seconds apart, with the time of each sending', () => {
    const talk = call('set-clock', {}, { settings: { timeZone: 'Europe/Berlin' } }).wait(100);
    expect(said(talk)).toEqual([10, 20, 30, 40].map((second) => `ZEIT 202607010200${second}`));
    expect(talk.outcomes).toMatchObject([{ state: 'unknown' }]);
  });

  test('may end every poll', () => {
    const talk = call('poll', {}, { settings: { setClock: true } }).push(LIST, GOOD, text('\x06'));
    expect(talk.outcomes[0].answer.clock_set).toBe(true);
  });
});

test.each(['2026-03-28T23:05:00Z', '2026-10-24T23:05:00Z'])(
  'a logger on local time, polled every 20 minutes from %s, gives every value once',
  (start) => {
    const settings = { timeZone: 'Europe/Berlin', backfillDays: 0.25 };
    const site = { ...SITE, stageM: (time) => (time / 900e6) % 1000 };
    const logger = adap.createDevice({ station: 'rur', site, ...profileOf(adap, { settings }) });
    const notes = {};
    const found = { stage: new Set(), precipitation: new Set() };

    for (let poll = 0; poll < 13; poll++) {
      const now = new Date(Date.parse(start) + poll * 20 * 60_000).toISOString();
      const talk = call('poll', {}, { settings, notes, now });
      for (const question of talk.sent) talk.push(...logger.receive(question, talk.now).send);
      expect([talk.rejected, talk.outcomes[0].state]).toEqual([[], 'answered']);

      const readings = talk.published.flatMap(
        (one) => decodeReceived(adap, one, { settings, now }).readings,
      );
      for (const { quantity, time, value } of readings) {
        if (quantity === 'stage') expect(value).toBe(site.stageM(at(time)));
        found[quantity]?.add(time);
      }
    }
    expect([found.stage.size, found.precipitation.size]).toEqual([40, 39]);
  },
);
