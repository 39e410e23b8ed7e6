import { describe, expect, test } from 'vitest';
import { Fault } from '../fault.ts';
import { ascii, joined } from '../meters/frames.fixture.ts';
import { bytes, converse, decodeReceived, hex } from '../recording.fixture.ts';
import { METER, partsOf, REGISTRATION, report, uplink } from './frames.fixture.ts';
import { viewshine } from './index.ts';
import { ITEMS } from './items.ts';

/** A meter that has reported, and waits for the commands that are queued for it. */
function awake(options = {}) {
  const talk = converse(viewshine, options);
  talk.hasCommands = true;
  return talk.push(report());
}

describe('the conversation', () => {
  test('each answer follows its publication, and repeats the MID and the version', () => {
    const talk = converse(viewshine).push(
      REGISTRATION,
      report({ frame: { mid: '08', version: '19' } }),
    );
    expect(talk.calls).toEqual(['publish', 'send', 'publish', 'send']);
    expect(talk.sent.map((frame) => hex(frame.subarray(0, -3)))).toEqual([
      '68341200072520001E01140001C0070000',
      '68341200072520001904120002C008',
    ]);
  });

  test('a report that is sent again is closed again, and wake-up bytes are no junk', () => {
    const talk = converse(viewshine).push(bytes('FEFEAA'), report(), report());
    expect([talk.sent.map(partsOf), talk.rejected]).toEqual([['04 C002', '04 C002'], []]);
  });

  test('the link hangs up two seconds after its last meter, and not under one that is awake', () => {
    const talk = converse(viewshine).push(report()).wait(1).push(REGISTRATION).wait(5);
    expect(talk.calls).not.toContain('close');
    expect(talk.push(report()).wait(2).calls.at(-1)).toBe('close');
  });

  test('a meter that the listener refuses gets an error, and no closing frame', () => {
    const talk = converse(viewshine);
    talk.refusal = new Fault('edge.unregistered', 'not here');
    expect(talk.push(REGISTRATION, report()).sent.map(partsOf)).toEqual(['01 C001 0100']);
    expect(talk.published).toEqual([]);
  });

  test('commands go before the closing frame, under the latest MID', () => {
    const talk = awake().deliver(METER, 'set-valve', { action: 'shut' });
    talk.push(uplink('84', 'C022', '0000', { mid: '08' })).deliver(METER, 'set-clock');
    talk.hasCommands = false;
    talk.push(uplink('84', '2000', '4000', { mid: '09' }));

    expect(talk.sent.map((frame) => `${partsOf(frame)} ${frame[14]}`)).toEqual([
      '04 C022 1A 7',
      '04 2000 26070103080010 8',
      '04 C002 9',
    ]);
    expect(talk.outcomes).toEqual([
      { state: 'answered', answer: { written: 'C022' } },
      {
        state: 'failed',
        reason: 'the meter answered that it wants the command encrypted, or plain',
      },
    ]);
  });

  test('a command that is slow to come does not take the meter past its 10 s', () => {
    expect(awake().wait(7).sent.map(partsOf)).toEqual(['04 C002']);
  });

  test('a reply that comes twice does not answer the next command', () => {
    const done = uplink('84', 'C022', '0000');
    const talk = awake().deliver(METER, 'set-valve', { action: 'shut' }).push(done);
    talk.deliver(METER, 'set-valve', { action: 'open' }).push(done).wait(30);
    expect(talk.outcomes.map(({ state }) => state)).toEqual(['answered', 'unknown']);
    expect(talk.sent.map(partsOf)).toEqual(['04 C022 1A', '04 C022 1C', '04 C002']);
  });

  test('in its online window a meter is never closed, and takes later commands', () => {
    const talk = converse(viewshine)
      .push(report({ reason: '05' }))
      .wait(300);
    talk
      .deliver(METER, 'read', { item: 'battery' })
      .push(uplink('82', '1201', '0000 6801'))
      .wait(3600);
    expect(talk.sent.map(partsOf)).toEqual(['02 1201']);
    expect(talk.outcomes[0].answer.readings).toEqual([
      { code: '1201', time: '2026-07-01T00:05:10Z', value: '3.60', unit: 'V' },
    ]);
  });

  test.each([
    [true, ['publish', 'send']],
    [false, ['publish']],
  ])('an encrypted report with releaseEncrypted %s', (releaseEncrypted, calls) => {
    const talk = converse(viewshine, { settings: { releaseEncrypted } });
    expect(talk.push(uplink('A1', 'C003', '05'.repeat(128))).calls).toEqual(calls);
  });

  test.each([
    ['260701 03 080300', ['set-clock']],
    ['260701 03 080030', []],
    ['000101 06 000000', ['set-clock']],
    ['1A0701 03 080300', []],
  ])('the clock %s asks for %o', (clock, requested) => {
    const talk = converse(viewshine, { settings: { setClockAfterS: 60 } }).push(report({ clock }));
    expect([talk.requested, talk.sent.length]).toEqual([requested, 1 - requested.length]);
  });

  test('pages are fetched until no more are promised, and a lost one keeps those before it', () => {
    const page = (control, mid) =>
      uplink(control, 'C032', '0000 2606010000 01 0000 E8030000 00000000', { mid });
    const asking = () =>
      awake().deliver(METER, 'read-freezes', {
        kind: 'daily',
        from: '2026-06-01T00:00+08:00',
        count: 3,
      });

    const talk = asking().push(page('C2', '08'), page('C3', '09'), page('83', '0A'));
    expect(talk.sent.map(partsOf)).toEqual(['02 C032 260601000003', '03 C032', '03 C032']);
    expect(talk.outcomes).toMatchObject([
      { state: 'answered', answer: { pages: 3, reading_count: 6 } },
    ]);

    expect(asking().push(page('C2', '08')).wait(30).outcomes).toEqual([
      {
        state: 'failed',
        reason: 'the meter did not answer in time, after 1 pages, which are stored',
      },
    ]);
  });

  test('the address is read through the wildcard, and followed when it changes', () => {
    const talk = awake().deliver(METER, 'read', { item: 'address' });
    talk.push(uplink('82', '2031', '0000 341200072520', { address: 'AAAAAAAAAAAA' }));
    talk.deliver(METER, 'set-address', { address: '42' });
    talk.hasCommands = false;
    talk.push(uplink('84', '2031', '0000', { address: '000000000042' }));

    expect(talk.sent.map((frame) => hex(frame.subarray(1, 7)))).toEqual([
      'AAAAAAAAAAAA',
      '341200072520',
      '420000000000',
    ]);
    expect(talk.outcomes.map(({ state }) => state)).toEqual(['answered', 'answered']);
    expect(talk.published.map(({ station }) => station)).toEqual([METER, METER, METER]);
  });

  test('a key is durable before it is sent, and no version is given twice', () => {
    const args = { key: '0123456789abcdef', version: '0A' };
    const talk = awake().deliver(METER, 'set-key', args);
    expect([talk.calls, talk.rotated]).toEqual([
      ['publish', 'rotate', 'send'],
      [{ key10: ascii(args.key) }],
    ]);
    expect(
      awake({ secrets: { key10: 'another-16-chars' } }).deliver(METER, 'set-key', args).outcomes,
    ).toMatchObject([{ state: 'failed' }]);
  });
});

const PREPAYMENT = { enabled: true, unit: 'money', price: '3.5', remaining: '-1.25', warning: 10 };

const ORDERS = [
  ['read', { id: '90ff' }, '02 90FF'],
  ['read-stored', { kind: 'daily', ago: 366 }, '02 326D'],
  [
    'read-freezes',
    { kind: 'timed', from: '2026-06-29T00:00+08:00', count: 100 },
    '02 C033 260629000064',
  ],
  ['read-log', { count: 100 }, '02 A100 6400'],
  ['report-now', {}, '04 F001'],
  ['refresh-sensors', {}, '04 1101'],
  ['set-valve', { action: 'shut-for-arrears' }, '04 C022 18'],
  ['set-valve', { action: 'force-shut' }, '04 C022 1F'],
  ['set-base-reading', { volume_m3: '123.456' }, '04 C021 40E20100'],
  ['set-large-base-reading', { hex: '0102' }, '04 C025 0102'],
  ['set-prepayment', PREPAYMENT, '04 2306 01015E0183FFFFFFE8030000'],
  [
    'set-key',
    { key: '00112233445566778899AABBCCDDEEFF', version: '1020304' },
    '04 C023 00112233445566778899AABBCCDDEEFF04030201',
  ],
  [
    'set-display',
    { switching: 'button', zones: 'total:10 all_segments:1' },
    `04 2A01 000101010A2001${'0000'.repeat(8)}`,
  ],
  ['pass-through', { hex: 'beef' }, '04 C0F0 BEEF'],
  [
    'set-server',
    { host: 'a.example', port: 5703 },
    `04 2100 ${ascii('a.example').padEnd(60, '0')}4716`,
  ],
  ['set-custom-number', { text: 'A-1' }, `04 2029 ${ascii('A-1').padEnd(64, '0')}`],
  ['set-modes', { on: 'production_mode,account_closed' }, '04 2032 81'],
  ['set-online-window', { from: 'off', to: '18:30' }, '04 2401 99991830'],
  ['set-fixed-report-4', { at: '00T06' }, '04 2414 0006'],
  ['set-timed-freeze-interval', { minutes: '120' }, '04 2302 7800'],
  ['set-cold-water-limit', { celsius: '-0.5' }, '04 220A CEFF'],
  [
    'set-valve-type',
    { diameter_mm: 20, valve: 'two_wire', timeout_s: 20, current_ma: 230 },
    '04 2604 14000214E600',
  ],
];

describe('commands', () => {
  test.each(ORDERS)('%s %o', (name, args, expected) => {
    expect(awake().deliver(METER, name, args).sent.map(partsOf)).toEqual([expected]);
  });

  test('dates go out in the style of the settings', () => {
    const options = {
      now: '2026-07-05T02:30:00Z',
      settings: { dateCoding: 'binary', dateOrder: 'reversed', sunday: 7 },
    };
    expect(awake(options).deliver(METER, 'set-clock').sent.map(partsOf)).toEqual([
      '04 2000 001E0A0705071A',
    ]);
  });

  test.each([
    ['set-prepayment', { ...PREPAYMENT, remaining: '0.001' }, 'in steps of 0.01'],
    ['read-freezes', { kind: 'daily', from: '2026-01-01', count: 256 }, '`freezeCountBytes`'],
  ])('%s fails unsent if the settings cannot carry it', (name, args, reason) => {
    const { sent, outcomes } = awake().deliver(METER, name, args);
    expect([sent, outcomes]).toEqual([
      [],
      [{ state: 'failed', reason: expect.stringContaining(reason) }],
    ]);
  });

  test.each([
    ['read', {}],
    ['read-stored', { kind: 'monthly', ago: 25 }],
    ['set-timed-freeze-interval', { minutes: 45 }],
    ['set-daily-freeze-time', { at: 'off' }],
    ['set-display', { switching: 'button', zones: 'weather:5' }],
    ['set-debug-output', { serial: true, infrared: true }],
    ['set-online-window', { from: '18:00', to: '08:00' }],
  ])('%s refuses %o', (name, args) => {
    expect(viewshine.commands[name].arguments.safeParse(args).success).toBe(false);
  });
});

describe('the simulated meter', () => {
  function wakened(options = {}) {
    const pair = joined(viewshine, METER, options);
    pair.talk.hasCommands = true;
    return pair.report(pair.talk.now);
  }

  test.each([
    ['v1.0', 103],
    ['v1.01', 105],
    ['v1.1', 109],
    [undefined, 121],
    ['ultrasonic', 316],
  ])('%s reports %i bytes, and is released', (variant, size) => {
    const pair = joined(viewshine, METER, { variant });
    const message = pair.report(pair.talk.now).talk.published[1];
    const { readings, error } = decodeReceived(viewshine, message);

    expect([message.bytes.length - 18, readings[1].value, error]).toEqual([
      size,
      '5942.880',
      undefined,
    ]);
    expect(pair.steps.at(-1)).toEqual({ send: [], confirmed: true, released: true });
  });

  test.each([
    {},
    { dateCoding: 'binary', dateOrder: 'reversed', statusWords: 4, freezeCountBytes: 2 },
  ])('it obeys every command, and has every item, with %o', (settings) => {
    const pair = wakened({ settings });
    const kinds = viewshine.commands['read-stored'].arguments.shape.kind.options;
    const commands = [
      ...ORDERS,
      ...ITEMS.map(({ name }) => ['read', { item: name }]),
      ...kinds.map((kind) => ['read-stored', { kind }]),
    ];

    for (const [name, args] of commands) {
      const { state, answer } = pair.command(name, args);
      expect([name, args, state, answer?.fault]).toEqual([name, args, 'answered', undefined]);
    }
    expect(pair.talk.outcomes).toHaveLength(commands.length);
    expect(pair.command('read', { item: 'prepayment' }).answer.prepayment).toMatchObject({
      remaining: '-1.25',
    });
    expect(pair.command('read', { item: 'forward' }).answer.readings[0].value).toBe('123.456');
  });

  test('its log comes in pages of ten, which the answer joins', () => {
    const pair = wakened();
    for (let count = 0; count < 12; count++) pair.command('set-valve', { action: 'test' });
    const { answer } = pair.command('read-log', { count: 100 });
    expect([answer.pages, answer.log.length, answer.log[11]]).toMatchObject([
      2,
      12,
      { index: 12, event: 'valve_moved', action: 0x1d },
    ]);
  });
});
