import { expect, test } from 'vitest';
import { ascii } from '../meters/frames.fixture.ts';
import { converse, hex } from '../recording.fixture.ts';
import { frame, ID, item, KEY, report } from './frames.fixture.ts';
import { cuwa } from './index.ts';

/** The recording peer's random bytes give a command the number 0102. */
const ASKED = { sequence: '8102' };
const sent = (name: string, args = {}, settings = {}) =>
  converse(cuwa, { settings }).push(report()).deliver(ID, name, args);
const set = (...items: string[]) => ['83', item('04', ...items)];

test.each([
  ['read-parameters', { parameters: 'valve,clock' }, ['84', item('04', '08 93')]],
  [
    'read-history',
    { from: '2026-06-01T00:00+08:00', to: '2026-06-02T00:00+08:00', data: 'meter,alarms' },
    ['85', item('09', '260601000000 260602000000 02 06 0C')],
  ],
  [
    'set-parameters',
    { compression: 'gzip', store_interval_s: 900, stagger_from: '2026-07-02T01:00+08:00' },
    set(item('04', '01'), item('0A', '0384'), item('0E', '260702010000')),
  ],
  ['set-clock', {}, set(item('08', '260701080010'))],
  ['stay-awake', { minutes: '30' }, set(item('07', '1E'))],
  ['start-dense', { hours: 6 }, set(item('0D', '06'))],
  ['set-valve', { position: 'derust' }, set(item('93', '03'))],
  [
    'set-server',
    { host: '127.0.0.1', port: 5702, transport: 'tcp', report_interval_s: 3600 },
    set(item('0B', '00', ascii('127.0.0.1'), '00'.repeat(23), '1646 01 00 00000E10 0000')),
  ],
  ['set-network', { apn: 'nb', vpdn_password: 'pw' }, set(item('11', '6E62'), item('13', '7077'))],
  ['set-address', { address: '2026000000000002' }, set(item('01', '2026000000000002'))],
  ['set-key', { key: KEY }, set(item('02', '01'), item('03', '0001', ascii(KEY)))],
  ['reboot', {}, set(item('06'))],
  ['factory-reset', {}, set(item('05'))],
  ['pass-through', { data: 'c0ffee' }, ['86', item('08', 'C0FFEE')]],
])('%s', (name, args, [func, items]) => {
  expect(hex(sent(name, args).sent[1])).toBe(
    hex(frame(func, items, { ...ASKED, time: '260701080010' })),
  );
});

test.each([
  ['read-parameters', { parameters: 'key' }],
  ['read-history', { from: '2026-06-02', to: '2026-06-01' }],
  ['read-history', { from: '1999-06-01', to: '2026-06-01' }],
  ['set-parameters', {}],
  ['stay-awake', { minutes: 4 }],
  ['set-network', { apn: '物联网' }],
  ['pass-through', { data: 'abc' }],
])('%s refuses %j', (name, args) => {
  expect(cuwa.commands[name].arguments.safeParse(args).success).toBe(false);
});

test.each([
  [
    '0000',
    '0000',
    { state: 'answered', answer: { results: { heartbeat_s: 'done', retries: 'done' } } },
  ],
  [
    '0001',
    '0002',
    { state: 'failed', reason: 'the meter answered: heartbeat_s failed, retries unsupported' },
  ],
  [
    '0000',
    '0002',
    { state: 'unknown', reason: 'the meter answered: heartbeat_s done, retries unsupported' },
  ],
])('the results %s and %s settle a setting', (first, second, outcome) => {
  const talk = sent('set-parameters', { heartbeat_s: 0, retries: 3 });
  talk.push(frame('03', item('05', item('0C', first), item('14', second)), ASKED));
  expect(talk.outcomes).toEqual([outcome]);
});

test.each([
  ['00', 'answered'],
  ['01', 'failed'],
  ['02', 'answered'],
])('result %s of a request for history ends as %s', (result, state) => {
  const talk = sent('read-history', { from: '2026-06-01', to: '2026-06-02' });
  expect(talk.push(frame('05', item('0A', result), ASKED)).outcomes).toMatchObject([{ state }]);
});

test('a reply may take several frames, whose data is marked secret', () => {
  const talk = sent('read-parameters');
  talk.push(frame('04', item('04', item('0C', '1E')), { sequence: '0102' }));
  talk.push(frame('04', item('04', item('14', '03')), { sequence: '8103' }));

  expect(talk.outcomes).toEqual([{ state: 'answered', answer: { heartbeat_s: 30, retries: 3 } }]);
  expect(talk.published[1].secrets).toEqual([{ offset: 28, length: 9 }]);
});

test('a result code in the trailer fails the command', () => {
  expect(sent('reboot').push(frame('03', '', { ...ASKED, result: '02' })).outcomes).toEqual([
    { state: 'failed', reason: 'the meter answered: bad check' },
  ]);
});

test('a reply with another number settles nothing', () => {
  const talk = sent('reboot').push(
    frame('03', item('05', item('06', '0000')), { sequence: '8103' }),
  );

  expect(talk.wait(299).outcomes).toEqual([]);
  expect(talk.wait(1).end().outcomes).toMatchObject([{ state: 'unknown' }]);
});

test.each([
  ['open', {}, 3],
  ['open', { repeatOpenS: 0 }, 1],
  ['shut', {}, 1],
])('%s, with %j, is sent %i times in an unanswered minute', (position, settings, times) => {
  expect(sent('set-valve', { position }, settings).wait(60).sent).toHaveLength(1 + times);
});

test('encryption is not turned off while plain frames would be refused', () => {
  const talk = sent('set-key', { cipher: 'none' });

  expect(talk.sent).toHaveLength(1);
  expect(talk.outcomes).toMatchObject([{ state: 'failed' }]);
  expect(sent('set-key', { cipher: 'none' }, { strictKeys: false }).sent).toHaveLength(2);
});
