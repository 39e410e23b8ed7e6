import { describe, expect, test } from 'vitest';
import { Fault } from '../fault.ts';
import { joined } from '../meters/frames.fixture.ts';
import { at, converse, decodeReceived, hex } from '../recording.fixture.ts';
import { LOGIN, meterRecord, STATION, uplink } from './frames.fixture.ts';
import { joyo } from './index.ts';

const YES = uplink('80', '00 60 01');
const NO = uplink('80', '00 60 02');
const loggedIn = (options = {}) => converse(joyo, options).push(LOGIN);
/** From the control byte to the end of the data. */
const bodyOf = (frame) => hex(frame.subarray(4, -2));

describe('uplinks', () => {
  test('a login and a heartbeat are counted and confirmed', () => {
    const talk = loggedIn().push(uplink('C9', '02 70 03'));
    expect(talk.counted).toEqual(['login', 'keep_alive']);
    expect(talk.sent.map(hex)).toEqual(Array(2).fill('682700680B0132020100006001A216'));
  });

  test('a report is published before it is confirmed, in its own header form', () => {
    const talk = converse(joyo).push(uplink('CA', `0D 70 04 ${meterRecord()}`, { repeated: true }));
    expect(talk.calls).toEqual(['publish', 'send']);
    expect(hex(talk.sent[0])).toBe('6827002700680B0132020100006001A216');
  });

  test('without confirmAll only the CON bit gets a confirmation', () => {
    const talk = converse(joyo, { settings: { confirmAll: false } });
    expect(talk.push(uplink('CA', `0D 60 04 ${meterRecord()}`)).sent).toEqual([]);
    expect(talk.push(uplink('CA', `0D 70 04 ${meterRecord()}`)).sent).toHaveLength(1);
  });

  test('a refused terminal is denied, and nothing of it is published', () => {
    const talk = converse(joyo);
    talk.refusal = new Fault('edge.unregistered', 'not here');
    talk.push(uplink('CA', `0D 70 04 ${meterRecord()}`));
    expect(talk.calls).toEqual(['reject', 'send']);
    expect(bodyOf(talk.sent[0])).toBe('0B0132020100006002');
  });

  test('terminal 0 and a wrong sum are dead letters', () => {
    const damaged = Buffer.from(LOGIN).fill(0, 13, 14);
    const talk = converse(joyo)
      .push(uplink('C9', '02 70 01', { address: '0132 0000' }), damaged)
      .end();
    expect(talk.rejected.map(({ error }) => error)).toEqual([
      'joyo.address: expected a terminal address from 1 to 65535, found 0',
      'joyo.checksum: expected 72, found 00 at byte 13',
    ]);
  });
});

describe('commands', () => {
  test.each([
    ['set-base-reading', { forward: 100000, reverse: '2' }, '4A', '037008 A0860100 02000000'],
    ['set-periods', { sample_s: 900, report_min: 60 }, '4A', '037009 8403 3C00'],
    ['set-pressure-limits', { upper: 600, lower: 100 }, '4A', '03700A 5802 6400'],
    ['read-periods', {}, '4B', '0A6009'],
    ['read-pressure-limits', {}, '4B', '0A600A'],
    ['query-version', {}, '4B', '0B6001'],
    ['query-clock', {}, '4B', '0B6002'],
    ['query-live', {}, '4B', '0B6005'],
    ['query-meter-live', {}, '4B', '0B6006'],
    ['query-history', { from: '2026-07-01T08:00+08:00', count: 3 }, '4B', '0C6003 8058446A 03'],
    ['query-meter-history', { from: '2026-07-01T00:00Z', count: 255 }, '4B', '0C6004 8058446A FF'],
  ])('%s', (name, args, control, unit) => {
    const talk = loggedIn().deliver(STATION, name, args);
    expect(bodyOf(talk.sent[1])).toBe(`${control}0132020102${unit}`.replaceAll(' ', ''));
  });

  test('a terminal that writes F1 for its login is sent F9', () => {
    const talk = converse(joyo).push(uplink('C9', '02 70 F1')).deliver(STATION, 'read-periods');
    expect(talk.sent.map((frame) => hex(frame.subarray(12, 13)))).toEqual(['F1', 'F9']);
  });

  test('set-clock waits for the minute to turn, because it has no seconds', () => {
    const talk = loggedIn().deliver(STATION, 'set-clock').wait(49);
    expect(talk.sent).toHaveLength(1);
    expect(bodyOf(talk.wait(1).sent[1])).toBe('4A01320201020470010108010726');
    expect(talk.push(YES).outcomes).toEqual([{ state: 'answered', answer: {} }]);
  });

  test.each([
    ['a denial', 'set-periods', (talk) => talk.push(NO), 'failed'],
    ['silence after a write', 'set-periods', (talk) => talk.wait(30), 'unknown'],
    ['silence after a read', 'query-live', (talk) => talk.wait(30), 'failed'],
    ['no data', 'query-live', (talk) => talk.push(uplink('89', '0B 60 05')), 'failed'],
    ['a hang-up', 'set-periods', (talk) => talk.end(), 'unknown'],
    ['a hang-up before the clock was sent', 'set-clock', (talk) => talk.end(), 'failed'],
  ])('%s settles it', (_, name, happen, state) => {
    const args = name === 'set-periods' ? { sample_s: 1, report_min: 1 } : {};
    const talk = happen(loggedIn().deliver(STATION, name, args));
    expect(talk.wait(100).outcomes).toMatchObject([{ state }]);
  });

  test('a report or a stray confirmation does not answer a query', () => {
    const talk = loggedIn().deliver(STATION, 'query-meter-live');
    expect(talk.push(uplink('CA', `0D 70 04 ${meterRecord()}`), YES).outcomes).toEqual([]);
  });

  test('two terminals on one bus each have their own open command', () => {
    const other = { address: '0132 0300' };
    const talk = loggedIn().push(uplink('C9', '02 70 01', other));
    talk.deliver(STATION, 'query-live').wait(20).deliver('3201-00003', 'query-clock').wait(10);
    expect(talk.outcomes).toMatchObject([{ state: 'failed' }]);

    talk.push(uplink('88', '0B 60 02 00 08 01 07 26', other));
    expect(talk.outcomes[1]).toEqual({
      state: 'answered',
      answer: { clock: '2026-07-01T00:00:00Z' },
    });
  });

  test('a terminal that the centre has dialled takes a command before it has spoken', () => {
    const talk = converse(joyo, { settings: { header: 'repeated' } });
    talk.conversation.link.open(STATION, talk.now);
    expect(talk.listening.station).toBe(STATION);
    expect(hex(talk.deliver(STATION, 'query-live').sent[0])).toBe(
      '6827002700684B01320201020B6005F316',
    );
  });
});

describe('the simulated terminal', () => {
  const MIDNIGHT = at('2026-07-01T00:00:00Z');

  test.each([undefined, 'large-meter'])('%s logs in, and reports an hour of records', (variant) => {
    const { talk, steps } = joined(joyo, STATION, { variant }).report(MIDNIGHT);
    expect(steps.at(-1).confirmed).toBe(true);

    const { readings } = decodeReceived(joyo, talk.published[0]);
    const totals = readings.filter(({ code }) => code === (variant ? 'forward' : 'total'));
    expect(totals.map(({ value }) => value)).toEqual(
      variant
        ? ['5942871', '5942874', '5942877', '5942880']
        : ['5942.871', '5942.874', '5942.877', '5942.88'],
    );
  });

  test('history comes in several frames, and the last one ends the command', () => {
    const pair = joined(joyo, STATION).report(MIDNIGHT);
    const outcome = pair.command('query-history', { from: '2026-06-30T00:00Z', count: 70 });
    expect(outcome.answer.reading_count).toBe(700);
    expect(pair.talk.published).toHaveLength(1 + 3);
  });

  test('it remembers what it is told', () => {
    const pair = joined(joyo, STATION, { variant: 'large-meter' }).report(MIDNIGHT);
    pair.command('set-pressure-limits', { upper: 9, lower: 1 });
    pair.command('set-base-reading', { forward: 50, reverse: 4 });

    expect(pair.command('read-pressure-limits').answer).toEqual({
      pressure_limits: { upper: 9, lower: 1 },
    });
    expect(pair.command('query-meter-live').answer.readings.slice(0, 2)).toMatchObject([
      { value: '50' },
      { value: '4' },
    ]);
    expect(pair.command('query-version').answer.vendor).toBe('SIMU');
  });
});
