import { describe, expect, test } from 'vitest';
import { bytes, converse, hex } from '../recording.fixture.ts';
import { connect, packed } from '../sl651/family.fixture.ts';
import { asciiUplink, STATION, uplink, withCrc } from '../sl651/frames.fixture.ts';
import { format2 } from './frames.fixture.ts';
import { slt812 } from './index.ts';

const KEEP_ALIVE = uplink('2F', '0007 260701080005');
const body = (cause: string, object: string) => `01 ${cause}00 ${STATION} ${object}`;
const bodies = ({ sent }) => sent.map((frame) => hex(frame.subarray(14, -3)));

function operate(name: string, args: object, settings = {}) {
  return converse(slt812, { settings }).push(KEEP_ALIVE).deliver(STATION, name, args);
}

describe('a single command', () => {
  const select = () => operate('switch-single', { objects: '258', states: 'on' });
  const answer = (cause: string, object = '000102 81') => uplink('52', body(cause, object));
  const SELECT = packed(body('06', '000102 81'));
  const EXECUTE = packed(body('06', '000102 01'));
  const CANCEL = packed(body('08', '000102 81'));

  test('is selected, checked back, executed and finished', () => {
    const talk = select();
    expect(talk.sent).toEqual([withCrc(bytes(`7E7E ${STATION} 01 1234 52 800C 02 ${SELECT} 05`))]);

    talk.push(answer('07'), answer('07', '000102 01'), answer('0A', '000102 01'));
    expect(bodies(talk)).toEqual([SELECT, EXECUTE]);
    expect(talk.calls).toEqual(['send', 'publish', 'send', 'publish', 'publish', 'settle']);
    expect(talk.outcomes).toEqual([
      { state: 'answered', answer: { objects: [{ object: 258, state: 'on', step: 'execute' }] } },
    ]);
  });

  test('is executed once, however often the check-back comes', () => {
    const talk = select().push(answer('07'), answer('07'), answer('07')).wait(600);

    expect(bodies(talk)).toEqual([SELECT, EXECUTE]);
    expect(talk.outcomes).toEqual([
      { state: 'unknown', reason: 'the execution was sent, but no end was reported within 120 s' },
    ]);
  });

  test.each([
    ['another object', answer('07', '000103 81')],
    ['another state', answer('07', '000102 80')],
    ['the test bit', answer('87')],
    ['another station', uplink('52', '01 0700 0012345679 000102 81')],
    ['another cause', answer('06')],
    ['one object more', uplink('52', `02 0700 ${STATION} 000102 81 000103 81`)],
    ['bytes that cannot be read', uplink('52', '01 07')],
  ])('is cancelled by a check-back with %s', (_, checkBack) => {
    const talk = select().push(checkBack, answer('07'));

    expect(bodies(talk)).toEqual([SELECT, CANCEL]);
    expect(talk.outcomes).toEqual([
      {
        state: 'failed',
        reason: 'the check-back differs from the selection; no execution was sent',
      },
    ]);
  });

  test.each([
    ['47', 'the station refused the selection'],
    ['2F', 'the station refused the selection: unknown object'],
    ['6C', 'the station refused the selection: unknown function'],
  ])('fails on cause %s', (cause, reason) => {
    const talk = select().push(answer(cause));
    expect([bodies(talk), talk.outcomes]).toEqual([[SELECT], [{ state: 'failed', reason }]]);
  });

  test('is cancelled when no check-back comes, and a late one executes nothing', () => {
    const timedOut = select().wait(30).push(answer('07'));
    const beforeTheTimer = select();
    beforeTheTimer.now += 31e6;

    for (const talk of [timedOut, beforeTheTimer.push(answer('07'))]) {
      expect([bodies(talk), talk.outcomes[0].state]).toEqual([[SELECT, CANCEL], 'failed']);
    }
  });

  test.each([
    ['the link closes before the check-back', [], 'failed'],
    ['the link closes after the execution', [answer('07')], 'unknown'],
    ['the execution is refused', [answer('07'), answer('47', '000102 01')], 'failed'],
    ['the execution ends badly', [answer('07'), answer('4A', '000102 01')], 'unknown'],
    ['another object finishes', [answer('07'), answer('0A', '000103 01')], 'unknown'],
    ['an end comes before the check-back', [answer('0A')], 'unknown'],
  ])('when %s', (_, frames, state) => {
    expect(
      select()
        .push(...frames)
        .end().outcomes,
    ).toMatchObject([{ state }]);
  });

  test('ignores an earlier cancellation, and the check-back of another function', () => {
    const talk = select().push(answer('09'), uplink('53', body('07', '000102 81')));
    expect([bodies(talk), talk.outcomes]).toEqual([[SELECT], []]);
  });

  test('keeps the station online, and other commands out', () => {
    const talk = select().deliver(STATION, 'query-live').push(uplink('32', '0008 260701080005'));

    expect(talk.outcomes).toEqual([
      { state: 'failed', reason: 'an earlier command is still open' },
    ]);
    expect(talk.sent[1].at(-3)).toBe(0x1b);
  });
});

test.each([
  ['switch-single', 'closed', '52', '81', '80'],
  ['switch-single', 'open', '52', '80', '81'],
  ['switch-double', 'closed', '53', '82', '81'],
  ['switch-double', 'open', '53', '81', '82'],
])('%s with switchOn %s', (name, switchOn, func, on, off) => {
  const talk = operate(name, { objects: '1,16777215', states: 'on,off' }, { switchOn });

  expect(hex(talk.sent[0].subarray(10, 11))).toBe(func);
  expect(bodies(talk)).toEqual([packed(`02 0600 ${STATION} 000001 ${on} FFFFFF ${off}`)]);
});

describe('a set-point', () => {
  const args = { objects: 1, values: '1.2' };
  const answer = (cause: string) => uplink('54', body(cause, '000001 3F99999A'));
  const SET = packed(body('06', '000001 3F99999A'));

  test('has no bit S/E, so its execution repeats its selection', () => {
    const talk = operate('set-points', args).push(answer('07'), answer('07'), answer('0A'));

    expect(bodies(talk)).toEqual([SET, SET]);
    expect(talk.outcomes).toEqual([
      { state: 'answered', answer: { objects: [{ object: 1, value: 1.2 }] } },
    ]);
  });

  test('may have moved the gate even without a check-back', () => {
    expect(operate('set-points', args).wait(30).outcomes).toMatchObject([{ state: 'unknown' }]);
  });

  test('is low byte first in format II, and hex digits in ASCII', () => {
    const sentAfter = (keepAlive: Buffer) =>
      converse(slt812).push(keepAlive).deliver(STATION, 'set-points', args).sent[0];

    expect(sentAfter(format2('B1', '2F', '0007 260701080005'))).toEqual(
      format2('34', '54', '01 0600 7856341200 010000 9A99993F'),
    );
    expect(String(sentAfter(asciiUplink('2F', '0007260701080005')))).toContain(`\x02${SET}\x05`);
  });
});

test.each([
  ['switch-single', { objects: '1,2', states: 'on' }],
  ['switch-single', { objects: '1,1', states: 'on,off' }],
  ['switch-double', { objects: 0x1000000, states: 'on' }],
  ['set-points', { objects: '1,2', values: '1,' }],
  ['set-points', { objects: 1, values: [null] }],
  ['set-points', { objects: '', values: '' }],
])('%s refuses %j', (name, args) => {
  expect(slt812.commands[name].arguments.safeParse(args).success).toBe(false);
});

test('the simulated station refuses an object that it does not have', () => {
  expect(connect(slt812).command('switch-double', { objects: 9, states: 'on' })).toEqual({
    state: 'failed',
    reason: 'the station refused the selection: unknown object',
  });
});
