import { DAY, SECOND } from '@thalweg/schemas';
import { describe, expect, test } from 'vitest';
import { Fault } from '../fault.ts';
import { ascii, joined, linesOf, unsealed, withSum } from '../meters/frames.fixture.ts';
import { at, bytes, converse, decodeReceived, hex } from '../recording.fixture.ts';
import { ALARMS, IMEI, KEY, parameters, report, uplink } from './frames.fixture.ts';
import { gers } from './index.ts';

/** Table 2, sent at 08:00:10 Beijing time. */
const downlink = (rest: string) => hex(withSum(bytes(`68 260701080010 ${rest}`)));
const ACK = downlink('52 00 0400 0200 0800 0000');
const KEYED = { secrets: { key: KEY } };
const awake = (settings = {}) => converse(gers, { settings }).push(report());

describe('acknowledgements', () => {
  test('a report is published, then acknowledged with the time', () => {
    const talk = awake();

    expect(talk.calls).toEqual(['publish', 'send']);
    expect(talk.sent.map(hex)).toEqual([ACK]);
  });

  test('once acknowledged a meter takes no command, unless it is known to stay on', () => {
    const { listening, now } = awake({ commandsGo: 'after-ack' });

    expect(listening).toEqual({ station: IMEI, from: now, until: now + 20 * SECOND });
    expect(awake().listening.until).toBeLessThan(now);
  });

  test("an alarm is acknowledged in the meter's byte order, with its MID", () => {
    const talk = converse(gers).push(uplink('04', '04 0002 0001', { order: 'big', mid: '1234' }));
    expect(talk.sent.map(hex)).toEqual([downlink('54 00 0004 0002 0800 1234')]);
  });

  test('the settings change the reply code and the form of the time', () => {
    const [ack] = awake({ replyCodes: 'decimal', clockForm: 'binary' }).sent;
    expect(hex(ack.subarray(0, 8))).toBe('681A070108000A34');
  });

  test('an encrypted report gets an encrypted acknowledgement', () => {
    const [ack] = converse(gers, KEYED).push(report({ key: KEY })).sent;

    expect(hex(ack.subarray(7, 11))).toBe('52011000');
    expect(unsealed('sm4', KEY, ack.subarray(11, -4))).toBe('02000800');
  });

  test.each([
    ['a wrong key', report({ key: 'not-the-real-key' }), KEYED, 'gers.key'],
    ['a wrong cipher', report({ key: KEY, cipher: 'aes-128' }), KEYED, 'the setting cipher'],
    ['a key that the registry lacks', report({ key: KEY }), {}, 'gers.no_key'],
    ['no key, where the meter has one', report(), KEYED, 'the setting strictKeys'],
    ['a bad sum', Buffer.concat([report().subarray(0, -2), bytes('0016')]), {}, 'gers.checksum'],
  ])('%s gets a dead letter and no reply', (_, frame, options, error) => {
    const talk = converse(gers, options).push(frame).end();

    expect(new Set(talk.calls)).toEqual(new Set(['reject']));
    expect(talk.rejected[0].error).toContain(error);
  });

  test('a refused station gets no reply', () => {
    const talk = Object.assign(converse(gers), { refusal: new Fault('edge.unknown', 'no') });
    expect(talk.push(report()).calls).toEqual(['reject']);
  });

  test('a downlink in a capture is counted', () => {
    expect(converse(gers).push(bytes(ACK)).counted).toEqual(['downlink']);
  });

  test('the data of a reply, which may hold the key, is marked secret', () => {
    const [first, reply] = awake().push(parameters(16)).published;

    expect(first.secrets).toEqual([]);
    expect(reply.secrets).toEqual([{ offset: 26, length: reply.bytes.length - 30 }]);
  });
});

describe('commands', () => {
  test.each([
    ['read-parameters', {}, '03 00 0200 0000'],
    [
      'set-parameters',
      { flow_high_m3h: '5', immediate_alarms: 'battery_low,reverse_flow', battery_low_v: 3.1 },
      '01 00 1000 0E00 03 0B00 00 88130000 04 0011 10 3601',
    ],
    [
      'set-stagger',
      { from: '2026-07-02T00:00+08:00', to: '2026-07-02T06:00+08:00', step_s: 15 },
      '01 00 1300 1100 03 0E00 07 260702000000 260702060000 0F',
    ],
    ['start-dense', { hour: 2 }, '01 00 0700 0500 03 0200 11 02'],
    ['set-valve', { position: 'shut' }, '01 00 0700 0500 03 0200 12 00'],
    [
      'set-server',
      { server: '127.0.0.1:9' },
      `01 00 2600 2400 03 2100 05 ${ascii('127.0.0.1:9')} ${'00'.repeat(21)}`,
    ],
    ['set-key', { key: KEY }, `01 00 1600 1400 03 1100 16 ${ascii(KEY)}`],
  ])('%s', (name, args, frame) => {
    const talk = awake({ parameterIds: 'hex' }).deliver(IMEI, name, args);
    expect(hex(talk.sent[1])).toBe(downlink(`${frame} 0102`));
  });

  test('a query may have no data field', () => {
    const talk = awake({ emptyQuery: 'no-data' }).deliver(IMEI, 'read-parameters');
    expect(hex(talk.sent[1])).toBe(downlink('03 00 0000 0102'));
  });

  test.each([
    ['set-parameters', {}],
    ['set-parameters', { flow_high_m3h: '0.0001' }],
    ['set-parameters', { retries: 5 }],
    ['set-server', { server: 'no-port' }],
    ['set-key', { key: 'short' }],
    ['set-stagger', { from: '2026-07-02', to: '2026-07-01', step_s: 10 }],
  ])('%s refuses %j', (name, args) => {
    expect(gers.commands[name].arguments.safeParse(args).success).toBe(false);
  });

  test.each([
    [16, '12'],
    [10, '0C'],
  ])('before an id past 09 is set, a query shows that the radix is %i', (radix, id) => {
    const talk = awake().deliver(IMEI, 'set-valve', { position: 'open' });
    talk.push(parameters(radix, { mid: '0102' }));
    talk.push(uplink('51', '08 00', { mid: '0102' }));
    talk.deliver(IMEI, 'set-valve', { position: 'open' });

    const set = downlink(`01 00 0700 0500 03 0200 ${id} 01 0102`);
    expect(talk.sent.slice(1).map(hex)).toEqual([downlink('03 00 0200 0000 0102'), set, set]);
    expect(talk.outcomes).toEqual([{ state: 'answered', answer: { result: 'done' } }]);
  });

  test.each([
    ['01', { retries: 1 }, 'failed'],
    ['02', { retries: 1 }, 'failed'],
    ['02', { retries: 1, flow_high_min: 5 }, 'unknown'],
    ['03', { retries: 1 }, 'unknown'],
  ])('result %s to %j ends as %s', (result, args, state) => {
    const talk = awake().deliver(IMEI, 'set-parameters', args);
    talk.push(uplink('51', `08 ${result}`, { mid: '0102' }));
    expect(talk.outcomes).toMatchObject([{ state }]);
  });

  test.each([
    ['set-parameters', { retries: 1 }, 'unknown'],
    ['read-parameters', {}, 'failed'],
    // Only its query was sent.
    ['set-valve', { position: 'shut' }, 'failed'],
  ])('an unanswered %s is settled once, whatever else comes', (name, args, state) => {
    const talk = awake().deliver(IMEI, name, args);
    talk.push(uplink('51', '08 00', { mid: '0999' }), uplink('04', ALARMS)).wait(29);
    expect(talk.outcomes).toEqual([]);

    expect(talk.wait(1).end().outcomes).toMatchObject([{ state }]);
  });

  test('the acknowledgement that lets a meter sleep waits behind its commands', () => {
    const talk = Object.assign(converse(gers), { hasCommands: true }).push(report());
    talk.deliver(IMEI, 'set-parameters', { retries: 1 });
    talk.hasCommands = false;
    talk.push(uplink('51', '08 00', { mid: '0102' }));

    expect(talk.sent.map((frame) => frame[7])).toEqual([0x01, 0x52]);
  });

  test('but not for long, and not if the setting says otherwise', () => {
    const queued = (settings) =>
      Object.assign(converse(gers, { settings }), { hasCommands: true }).push(report());

    expect(queued({}).wait(9).sent).toHaveLength(0);
    expect(queued({}).wait(10).sent).toHaveLength(1);
    expect(queued({}).wait(10).listening.until).toBe(0);
    expect(queued({}).wait(120).push(report()).sent).toHaveLength(2);
    expect(queued({ commandsGo: 'after-ack' }).sent.map(hex)).toEqual([ACK]);
  });
});

describe('a simulated meter', () => {
  const MIDNIGHT = at('2026-06-30T16:00Z');
  const decoded = ({ talk, registry }, index: number) =>
    decodeReceived(gers, talk.published.at(index), { secrets: registry });

  test.each([undefined, 'big-endian', 'decimal-ids'])('reports and obeys, as %s', (variant) => {
    const meter = joined(gers, IMEI, { ...KEYED, variant }).report(MIDNIGHT);
    expect(meter.steps).toEqual([{ send: [], confirmed: true, released: true }]);
    expect(linesOf(decoded(meter, 0), 'consumption_net')).toHaveLength(48);

    meter.command('set-valve', { position: 'shut' });
    meter.command('set-parameters', { battery_low_v: '3.2' });
    meter.command('start-dense', { hour: 2 });
    expect(meter.command('read-parameters').answer).toMatchObject({
      valve: 'shut',
      battery_low_v: '3.20',
    });

    meter.report(MIDNIGHT + 2 * DAY);
    expect(decoded(meter, -1).event.valve).toBe('shut');
    expect(linesOf(decoded(meter, -1), 'consumption')[0]).toMatch('2026-07-01T18:05:00Z');
  });

  test("sends today's report, then the 30 days that it missed, oldest first", () => {
    const meter = joined(gers, IMEI);
    for (let age = 40; age > 0; age--) meter.report(MIDNIGHT - age * DAY, () => true);
    meter.report(MIDNIGHT);

    const ages = meter.talk.published.map(
      (_, index) => (MIDNIGHT - decoded(meter, index).event.registers[0].start) / DAY,
    );
    expect(ages).toEqual([0, ...Array.from({ length: 30 }, (_, index) => 30 - index)]);
  });

  test.each([
    ['nothing', () => false],
    ['the command', (frame) => frame[7] === 0x01],
    ['the reply', (frame) => frame[16] === 0x51],
  ])('is still understood after a change of key that loses %s', (_, lose) => {
    const meter = joined(gers, IMEI, KEYED).report(MIDNIGHT - DAY);
    meter.command('set-key', {}, lose);
    meter.talk.wait(60);
    meter.report(MIDNIGHT);

    expect(meter.talk.calls.indexOf('rotate')).toBeGreaterThan(0);
    expect(meter.talk.rejected).toEqual([]);
    expect(meter.steps.at(-1).confirmed).toBe(true);
    expect([decoded(meter, 0).error, decoded(meter, -1).error]).toEqual([undefined, undefined]);
  });

  test('gets the rest of its visit under a key that it has just taken', () => {
    const meter = joined(gers, IMEI, KEYED);
    meter.talk.hasCommands = true;
    meter.report(MIDNIGHT).command('set-key');
    meter.talk.hasCommands = false;

    expect(meter.command('read-parameters').state).toBe('answered');
    expect(meter.steps.at(-1).confirmed).toBe(true);
    expect(meter.talk.push(report({ key: KEY })).rejected[0].error).toContain('gers.old_key');
  });

  test('starts afresh when it is added to the registry again, without its later keys', () => {
    const talk = Object.assign(converse(gers, KEYED), { notes: { key_in_use: '2' } });
    talk.push(report({ key: KEY }));
    expect([talk.rejected, talk.sent.length]).toEqual([[], 1]);
  });

  test('may stay plain until it takes its first key', () => {
    const meter = joined(gers, IMEI).report(MIDNIGHT);
    meter.command('set-key', {}, (frame) => frame[7] === 0x01);
    meter.talk.wait(60);
    expect(meter.report(MIDNIGHT).talk.rejected).toEqual([]);

    meter.command('set-key');
    meter.report(MIDNIGHT).talk.push(report());
    expect(meter.talk.rejected).toMatchObject([{ error: expect.stringContaining('gers.plain') }]);
  });
});
