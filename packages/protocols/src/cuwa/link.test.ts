import { DAY, MINUTE } from '@thalweg/schemas';
import { describe, expect, test } from 'vitest';
import { Fault } from '../fault.ts';
import { ascii, joined, linesOf, propertiesOf, unsealed } from '../meters/frames.fixture.ts';
import { at, bytes, converse, decodeReceived, hex } from '../recording.fixture.ts';
import {
  field,
  frame,
  ID,
  item,
  KEY,
  picturePart,
  rawFrame,
  registration,
  report,
  STATUS,
} from './frames.fixture.ts';
import { cuwa } from './index.ts';

const downlink = (func, items, header = {}) =>
  hex(frame(func, items, { time: '260701080010', ...header }));
const KEYED = { secrets: { key: KEY } };
/** The recording peer's random bytes. */
const HANDED = '0102030405060708090A0B0C0D0E0F10';
const accepted = (cipher: string, key: string, rest = item('04', '00') + item('05', '00')) =>
  item('02', item('01', '00'), item('02', cipher), key && item('03', key), rest);

describe('registration', () => {
  test('hands out a key, once that is stored', () => {
    const talk = converse(cuwa).push(registration());

    expect(talk.calls).toEqual(['publish', 'rotate', 'note', 'note', 'send']);
    expect(talk.rotated).toEqual([{ key1: HANDED }]);
    expect(talk.sent.map(hex)).toEqual([downlink('81', accepted('01', `0001 ${HANDED}`))]);
  });

  test.each([
    [{ handOut: 'sm4' }, accepted('03', `0001 ${HANDED} ${HANDED}`)],
    [{ handOut: 'sm4', sm4Key: 'hex-text' }, accepted('03', `0001 ${ascii(HANDED)}`)],
    [
      { handOut: 'none', compression: 'gzip', applicationMode: 'both' },
      accepted('00', '', item('04', '01') + item('05', '03')),
    ],
  ])('follows the settings %j', (settings, items) => {
    const talk = converse(cuwa, { settings }).push(registration());
    expect(talk.sent.map(hex)).toEqual([downlink('81', items)]);
  });

  test('under a key is answered under that key, and confirms it', () => {
    const talk = converse(cuwa, KEYED).push(registration({ key: KEY }));

    expect(talk.rotated).toEqual([]);
    expect(unsealed('aes-128', KEY, talk.sent[0].subarray(28, -3))).toBe(
      hex(bytes(field(accepted('01', `0001 ${ascii(KEY)}`)))),
    );
  });

  test('in the clear is refused to a meter that has a key', () => {
    const talk = converse(cuwa, KEYED).push(registration());

    expect(talk.rejected[0].error).toContain('check the setting plainRegistration');
    expect(talk.sent.map(hex)).toEqual([
      downlink('81', item('02', item('01', '01')), { result: '01' }),
    ]);
  });

  test('or, if that is allowed, never reveals the key that it had', () => {
    const options = { secrets: { key1: KEY }, settings: { plainRegistration: 'always' } };
    const talk = converse(cuwa, options).push(registration());

    expect(talk.rotated).toEqual([{ key1: KEY, key2: HANDED }]);
    expect(talk.sent.map(hex)).toEqual([downlink('81', accepted('01', `0002 ${HANDED}`))]);
  });
});

test.each([
  ['0101', 'key258'],
  ['FFFF', 'key1'],
])("after the maker's version %s, a new key is %s", (version, name) => {
  const talk = converse(cuwa, KEYED)
    .push(report({ key: KEY, version }))
    .deliver(ID, 'set-key');
  expect(talk.rotated).toEqual([{ [name]: HANDED }]);
});

describe('reports', () => {
  test('each frame is published, then acknowledged with its own number', () => {
    const talk = converse(cuwa).push(report({ sequence: '0007' }));
    expect(talk.listening).toBeUndefined();
    talk.push(report({ sequence: '8008' }));

    expect(talk.calls).toEqual(['publish', 'send', 'publish', 'send']);
    expect(talk.sent.map(hex)).toEqual([
      downlink('82', '', { sequence: '0007' }),
      downlink('82', '', { sequence: '8008' }),
    ]);
    expect(talk.listening.station).toBe(ID);
  });

  test('the acknowledgement has the cipher of the report', () => {
    const sm4 = { key: KEY, cipher: '03' };
    expect(converse(cuwa, KEYED).push(report(sm4)).sent.map(hex)).toEqual([
      downlink('82', '', sm4),
    ]);
  });

  test.each([
    ['a wrong key', report({ key: 'not-the-real-key' }), KEYED, '03'],
    ['an unknown key', report({ key: KEY }), {}, '03'],
    ['no key, where the meter has one', report(), KEYED, '01'],
    ['a bad inner length', rawFrame('02', '0009 00'), {}, '02'],
  ])('%s stores nothing, and gets a result that is no success', (_, bad, options, result) => {
    const talk = converse(cuwa, options).push(bad);

    expect(talk.calls).toEqual(['reject', 'send']);
    expect(talk.sent.map(hex)).toEqual([downlink('82', '', { result })]);
  });

  test('a refused station is told that it is not registered', () => {
    const talk = Object.assign(converse(cuwa), { refusal: new Fault('edge.unknown', 'no') });
    expect(talk.push(report()).sent.map(hex)).toEqual([downlink('82', '', { result: '01' })]);
  });

  test('a frame in SM2 is kept whole, and not acknowledged', () => {
    const sm2 = rawFrame('02', 'AB'.repeat(120), { cipher: '02' });
    const talk = converse(cuwa).push(sm2);

    expect(talk.calls).toEqual(['publish']);
    expect(talk.published[0].bytes).toEqual(sm2);
  });
});

describe('a picture in parts', () => {
  const [first, second, third] = [
    ['0001', 'FFD8'],
    ['0002', 'AAAA'],
    ['8003', 'FFD9'],
  ].map(([part, content]) => frame('02', STATUS + picturePart('0003', part, content)));

  test('is joined, in whatever order and however often they come', () => {
    const talk = converse(cuwa).push(first, third, third, second, second).end();
    const decoded = talk.published.map((message) => decodeReceived(cuwa, message));
    const [whole, ...others] = decoded.filter(({ event }) => event.attachments.length > 0);

    expect([talk.sent.length, talk.rejected, others]).toEqual([5, [], []]);
    expect(hex(whole.event.attachments[0].content)).toBe('FFD8AAAAFFD9');
    expect(whole.readings).toEqual([]);
    expect(propertiesOf(decoded[1]).picture_parts).toEqual({ parts: [3], of: 3 });
  });

  test.each([
    ['the link ends', (talk) => talk.end()],
    [
      'another begins',
      (talk) => talk.push(frame('02', picturePart('0002', '0001', 'FF', '260702000000'))),
    ],
  ])('that lacks a part is a dead letter when %s', (_, then) => {
    expect(then(converse(cuwa).push(first, third)).rejected).toMatchObject([
      { error: 'cuwa.picture: expected 3 parts of a picture, found 2' },
    ]);
  });

  test('among a thousand others in one frame does not make a dead letter of each', () => {
    const two = picturePart('0002', '0001', 'FF') + picturePart('0003', '0001', 'FF');
    const talk = converse(cuwa)
      .push(frame('02', two.repeat(500)))
      .end();
    expect(talk.rejected).toHaveLength(2);
  });

  test('is joined although its last frame also begins the next', () => {
    const next = picturePart('0002', '0001', 'FF', '260702000000');
    const last = frame('02', picturePart('0003', '8003', 'FFD9') + next);
    const { event } = decodeReceived(cuwa, converse(cuwa).push(first, second, last).published[3]);
    expect(hex(event.attachments[0].content)).toBe('FFD8AAAAFFD9');
  });

  test('that the edge has no room for is one dead letter, and its readings are kept', () => {
    const talk = Object.assign(converse(cuwa), { hasRoom: false }).push(first, second, third).end();
    expect([talk.published.length, talk.rejected.length]).toEqual([3, 1]);
  });
});

describe('a simulated meter', () => {
  const MIDNIGHT = at('2026-06-30T16:00Z');
  const decoded = ({ talk, registry }, index: number) =>
    decodeReceived(cuwa, talk.published.at(index), { secrets: registry });
  const isFunction = (func: number) => (sent: Buffer) => sent[16] === func;

  test.each([
    [{}, 1, 0],
    [{ handOut: 'sm4', compression: 'gzip' }, 3, 1],
    [{ handOut: 'sm4', sm4Key: 'hex-text' }, 3, 0],
    [{ handOut: 'none' }, 0, 0],
  ])('registers and reports, with %j', (settings, cipher, compression) => {
    const meter = joined(cuwa, ID, { settings }).report(MIDNIGHT);
    const { bytes: sent } = meter.talk.published[1];

    expect(meter.steps.at(-1)).toEqual({ send: [], confirmed: true, released: true });
    expect([sent[19], sent[22]]).toEqual([cipher, compression]);
    expect(linesOf(decoded(meter, 1), 'consumption')).toHaveLength(48);
  });

  test('gets the same key again if the first reply is lost, and none once it has used it', () => {
    const meter = joined(cuwa, ID).report(MIDNIGHT, isFunction(0x81)).report(MIDNIGHT);
    expect(meter.steps.at(-1).confirmed).toBe(true);
    expect(meter.talk.rotated).toEqual([{ key1: HANDED }]);

    expect(meter.talk.push(registration()).rejected).toHaveLength(1);
  });

  test.each([
    ['nothing', () => false, 2],
    ['the command', isFunction(0x83), 1],
    ['the reply', isFunction(0x03), 2],
  ])('is still understood after a change of key that loses %s', (_, lose, version) => {
    const meter = joined(cuwa, ID).report(MIDNIGHT - DAY);
    meter.command('set-key', { cipher: 'sm4', key: KEY }, lose);
    meter.talk.wait(300);
    meter.report(MIDNIGHT);

    expect(meter.talk.rejected).toEqual([]);
    expect(meter.talk.published.at(-1).bytes.readUInt16BE(20)).toBe(version);
    expect([decoded(meter, 1).error, decoded(meter, -1).error]).toEqual([undefined, undefined]);
  });

  test('gets the rest of its visit under a key that it has just taken', () => {
    const meter = joined(cuwa, ID, KEYED);
    meter.talk.hasCommands = true;
    meter.report(MIDNIGHT).command('set-key');
    meter.talk.hasCommands = false;

    expect(meter.command('read-parameters').answer).toMatchObject({ address: ID, apn: 'nbiot' });
    expect(meter.steps.at(-1).confirmed).toBe(true);
    expect(meter.talk.push(report({ key: KEY })).rejected[0].error).toContain('cuwa.old_key');
  });

  test('registers anew after a factory reset', () => {
    const meter = joined(cuwa, ID).report(MIDNIGHT - DAY);
    meter.command('factory-reset');
    meter.report(MIDNIGHT);

    expect(meter.steps.at(-1).confirmed).toBe(true);
    expect(Object.keys(meter.registry)).toEqual(['key1', 'key2']);
  });

  test('sends the days that it missed, and those that it is asked for', () => {
    const meter = joined(cuwa, ID).report(MIDNIGHT - 2 * DAY, () => true);
    meter
      .report(MIDNIGHT)
      .command('read-history', { from: '2026-06-10T00:00+08:00', to: '2026-06-12T00:00+08:00' });

    const totals = meter.talk.published.flatMap((_, index) =>
      linesOf(decoded(meter, index), 'volume_forward'),
    );
    expect(totals.map((line) => line.slice(15, 25))).toEqual([
      '2026-06-30',
      '2026-06-28',
      '2026-06-10',
      '2026-06-11',
    ]);
  });

  test('listens for seven minutes while its valve is shut', () => {
    const meter = joined(cuwa, ID).report(MIDNIGHT);
    const window = () => Math.max(meter.report(MIDNIGHT).talk.listening.until - meter.talk.now, 0);

    meter.command('set-valve', { position: 'shut' });
    expect([window(), decoded(meter, -1).event.valve]).toEqual([7 * MINUTE, 'shut']);
    meter.command('set-valve', { position: 'open' });
    expect([window(), decoded(meter, -1).event.valve]).toEqual([0, 'open']);
    meter.command('stay-awake', { minutes: 12 });
    expect(window()).toBe(12 * MINUTE);
  });

  test('takes a long pass-through in frames of at most 512 bytes', () => {
    const meter = joined(cuwa, ID).report(MIDNIGHT);
    const data = 'A5'.repeat(1000);

    expect(meter.command('pass-through', { data }).answer.pass_through).toBe(data);
    expect(meter.talk.sent.slice(2).map((sent) => [sent.length, sent[17] >> 7])).toEqual([
      [495, 0],
      [495, 0],
      [143, 1],
    ]);
  });
});
