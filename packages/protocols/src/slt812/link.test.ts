import { describe, expect, test } from 'vitest';
import { bytes, converse, decodeReceived, hex } from '../recording.fixture.ts';
import { connect, masked, packed, partsOf, unregistered } from '../sl651/family.fixture.ts';
import { reply, report, STATION, uplink, withCrc } from '../sl651/frames.fixture.ts';
import { format2, framed, HEAD, read, withForwardCrc } from './frames.fixture.ts';
import { slt812 } from './index.ts';

const CONFIRMATION = '0007 260701080010';
const KEEP_ALIVE = uplink('2F', '0007 260701080005');
const KEEP_ALIVE_2 = format2('B1', '2F', '0007 260701080005');
const errors = ({ rejected }) => rejected.map(({ error }) => error);

describe('format I', () => {
  const frame = report('3912 0100');
  const answer = withCrc(bytes(`7E7E ${STATION} 01 1234 32 8008 02 ${CONFIRMATION} 04`));

  test('an uplink that ends in EOT is not confirmed', () => {
    expect(converse(slt812).push(report('3912 0100', { end: '04' })).calls).toEqual(['publish']);
  });

  test('a confirmation has the CRC that the station used', () => {
    expect(converse(slt812).push(frame, withForwardCrc(frame)).sent).toEqual([
      answer,
      withForwardCrc(answer),
    ]);
  });

  test('a CRC or a format that the listener does not take is refused', () => {
    const talk = converse(slt812, { settings: { crcs: 'forward', frameFormats: 'I' } });

    expect(errors(talk.push(frame, withForwardCrc(frame), KEEP_ALIVE_2).end())).toEqual([
      expect.stringMatching(/^slt812.crc/),
      expect.stringMatching(/^slt812.junk/),
    ]);
  });

  test('in mode M5 a lost packet is asked for, and the reply is confirmed once', () => {
    const packet = (index: number, body: string, end: string) =>
      uplink('36', body, { packet: `00300${index}`, end });
    const talk = converse(slt812).push(KEEP_ALIVE).deliver(STATION, 'query-picture');
    talk.push(
      packet(1, `${HEAD} F3F3 FFD8`, '17'),
      packet(3, 'FFD9', '03'),
      packet(2, '1122', '03'),
    );

    expect(talk.sent.slice(1)).toEqual([
      withCrc(bytes(`7E7E ${STATION} 01 1234 36 800B 16 003002 ${CONFIRMATION} 15`)),
      withCrc(bytes(`7E7E ${STATION} 01 1234 36 800B 16 003003 ${CONFIRMATION} 04`)),
    ]);
    expect(talk.outcomes).toMatchObject([{ state: 'answered', answer: { attachment_bytes: 6 } }]);
  });
});

describe('format II', () => {
  const BODY = `${HEAD} 3912 0100`;

  test('a confirmation repeats mode and FCB, and mode M1 gets none', () => {
    const talk = converse(slt812).push(
      ...['B2', '92', 'B1'].map((control) => format2(control, '32', BODY)),
    );

    expect(talk.published.map(({ station }) => station)).toEqual([STATION, STATION, STATION]);
    expect(talk.sent).toEqual([
      format2('32', '32', CONFIRMATION),
      format2('12', '32', CONFIRMATION),
    ]);
  });

  test('the password is checked, and masked with the check byte', () => {
    const frame = format2('B2', '32', BODY);
    const right = converse(slt812, { secrets: { password: '1234' } }).push(frame);
    const wrong = converse(slt812, { secrets: { password: '3412' } }).push(frame);

    expect(masked(right.published[0])).toMatch(/39120100\*{4}00\*\*16$/);
    expect([wrong.calls, errors(wrong)[0].slice(0, 15)]).toEqual([['reject'], 'slt812.password']);
  });

  test('byte order, the size of L and Tp are settings', () => {
    const settings = { lowByteFirst: 'length', lengthBytes: 2, allowedDelayMin: 10 };
    const widened = (frame: Buffer) => Buffer.of(0x68, frame[1], 0, ...frame.subarray(2));
    const talk = converse(slt812, { settings }).push(
      widened(framed(`B2 ${STATION} 32 ${BODY} 1234 00`)),
    );

    expect(talk.sent).toEqual([widened(framed(`32 ${STATION} 32 ${CONFIRMATION} 1234 0A`))]);
    expect(decodeReceived(slt812, talk.published[0], { settings }).readings).toMatchObject([
      { station: STATION, value: 1 },
    ]);
  });

  test('a query counts FCB down, and a long reply is asked for in mode M5', () => {
    const talk = converse(slt812).push(KEEP_ALIVE_2).deliver(STATION, 'query-live').wait(90);
    talk.deliver(STATION, 'query-picture');

    expect(talk.sent).toEqual([
      format2('34', '37', '0000 260701080010'),
      format2('24', '37', '0000 260701080040'),
      format2('14', '37', '0000 260701080110'),
      format2('75 01', '36', '0000 260701080140'),
    ]);
  });

  test('a command that does not fit a frame fails unsent', () => {
    const talk = converse(slt812).push(KEEP_ALIVE_2);
    talk.deliver(STATION, 'query-elements', { elements: Array(120).fill('Z') });

    expect([talk.calls, talk.outcomes[0].reason]).toEqual([
      ['settle'],
      'slt812.too_long: expected a length of at most 255, found 258',
    ]);
  });

  describe('split messages', () => {
    const [first, second, third] = [
      format2('F3 03', '32', `${HEAD} 39`),
      format2('F3 02', '32', '12 0100 38'),
      format2('F3 01', '32', '12 1250'),
    ];

    test('are joined, and confirmed once with DIVS 1', () => {
      const talk = converse(slt812).push(first, second, third);

      expect(talk.sent).toEqual([format2('73 01', '32', CONFIRMATION)]);
      expect(read([first, second, third]).readings.map(({ value }) => value)).toEqual([1, 12.5]);
    });

    test.each([
      ['first', [second, third], 2],
      ['second', [first, third], 1],
    ])('without their %s part are not confirmed, so that they come again', (_, parts, letters) => {
      const talk = converse(slt812).push(...parts);
      expect([talk.sent, errors(talk)]).toEqual([
        [],
        Array(letters).fill(expect.stringMatching(/^slt812.missing_packet/)),
      ]);

      expect(talk.push(first, second, third).calls.slice(letters)).toEqual(['publish', 'send']);
    });

    test('without their last part end as a dead letter', () => {
      expect(converse(slt812).push(first, second).wait(20).calls).toEqual(['reject']);
    });
  });

  describe('a station of SZY206 on this listener', () => {
    test.each([
      ['a login', 'B0 3201020100 02 F0', /^slt812.mode: .*SZY206/],
      ['a short frame', 'B2 3201020100 02 F0', /^slt812.length/],
    ])('has %s refused', (_, userData, error) => {
      expect(errors(converse(slt812).push(framed(userData)).end())).toEqual([
        expect.stringMatching(error),
      ]);
    });

    test('gets neither a confirmation nor a command', () => {
      const talk = unregistered(slt812).push(
        framed('B2 7856341200 C0 45230100 00000000 0500080100'),
      );
      talk.deliver(STATION, 'query-clock');

      expect([talk.sent, talk.outcomes[0].reason]).toEqual([
        [],
        expect.stringContaining('function C0'),
      ]);
    });
  });
});

describe("the functions that operate SL 651's works", () => {
  test('have no command but a query', () => {
    const names = Object.keys(slt812.commands).filter((name) => /pumps|valves|gates/.test(name));
    expect(names).toEqual(['query-pumps', 'query-valves', 'query-gates']);
  });

  test.each([
    ['pumps', '4C'],
    ['valves', '4D'],
    ['gates', '4E'],
  ])('the query for %s goes only to a registered station', (things, func) => {
    const known = converse(slt812).push(KEEP_ALIVE).deliver(STATION, `query-${things}`);
    const unknown = unregistered(slt812).push(KEEP_ALIVE).deliver(STATION, `query-${things}`);

    expect(known.sent.map(partsOf)).toEqual([[func, '', '05']]);
    expect([unknown.sent, unknown.outcomes]).toEqual([
      [],
      [
        {
          state: 'failed',
          reason: `the station is not registered, and in SL 651 this function operates the ${things}`,
        },
      ],
    ]);
  });
});

describe('bare bodies', () => {
  function publish(
    body: Buffer,
    { route = `1/${STATION}/32`, transport = 'mqtt', ...options } = {},
  ) {
    const talk = converse(slt812, options);
    talk.conversation.link.receive(body, talk.now, { transport, route, station: STATION });
    return talk;
  }
  const BODY = bytes(`${HEAD} 3912 0100`);

  test('take their header from the topic, and are confirmed on its mirror', () => {
    const talk = publish(BODY);

    expect([talk.routes, talk.sent.map(hex)]).toEqual([
      [`${STATION}/1/32`],
      [packed(CONFIRMATION)],
    ]);
    expect(decodeReceived(slt812, talk.published[0]).readings).toMatchObject([
      { code: 'Z', value: 1 },
    ]);
  });

  test("on a downlink's topic are only counted", () => {
    const talk = publish(bytes(CONFIRMATION), { route: `${STATION}/2/32` });
    expect([talk.calls, talk.counted]).toEqual([[], ['downlink']]);
  });

  test('may be ASCII', () => {
    const options = { settings: { payloadEncoding: 'ascii' } };
    const talk = publish(
      Buffer.from(`0007260701080005ST ${STATION} B TT 2607010800 Z 1.00 `),
      options,
    );

    expect(String(talk.sent[0])).toBe('0007260701080010');
    expect(decodeReceived(slt812, talk.published[0], options).readings).toMatchObject([
      { value: 1 },
    ]);
  });

  test.each([
    [BODY, { route: `01/${STATION}/report` }, 'slt812.route'],
    [bytes(''), {}, 'slt812.empty'],
    [BODY, { secrets: { password: '1234' } }, 'slt812.password'],
  ])('refusal %#', (body, options, code) => {
    const talk = publish(body, options);
    expect([talk.calls, errors(talk)[0].split(':')[0]]).toEqual([['reject'], code]);
  });

  test('need no password where the transport has checked a key', () => {
    expect(publish(BODY, { secrets: { password: '1234', key: 'k' } }).calls).toEqual([
      'publish',
      'send',
    ]);
  });

  test('are masked whole where they can hold a password', () => {
    const { published } = publish(reply('41', '0310 BEEF').subarray(14, -3), {
      route: `1/${STATION}/41`,
    });
    expect(masked(published[0])).toMatch(/^\*+$/);
  });

  test('take commands by MQTT only, and none that sets a password', () => {
    expect(publish(BODY, { transport: 'coap' }).listening).toBeUndefined();

    const talk = publish(BODY).deliver(STATION, 'set-password', { password: 'BEEF' });
    talk.deliver(STATION, 'query-clock');
    expect([talk.outcomes[0].state, talk.routes[1]]).toEqual(['failed', `${STATION}/1/51`]);
  });
});

const ARGUMENTS = {
  'query-history': { element: 'DRP', from: '2026-06-29T00:00Z', to: '2026-07-01T00:00Z' },
  'query-elements': { elements: 'Z,ZT' },
  'set-basic': { station_class: 'valve_control' },
  'read-basic': { parameters: 'mode' },
  'set-running': { stage_base_1_m: -1.25 },
  'read-running': { parameters: 'report_interval_h' },
  'set-meter-volumes': { meter_1_top_up_m3: 1 },
  'set-password': { password: 'BEEF' },
  'set-card': { enabled: true },
  'set-quota-control': { enabled: true },
  'switch-single': { objects: '1,3', states: 'on,off' },
  'switch-double': { objects: 2, states: 'on' },
  'set-points': { objects: 2, values: 1.2 },
};

describe.each([
  ['hex', {}],
  ['ascii', { timeResolution: 'millisecond', numberedElements: 'Z' }],
  [
    'hex',
    {
      crcs: 'forward-low-byte',
      definitionCounts: 'digits',
      timeResolution: 'second',
      numberedElements: 'Z',
    },
  ],
  ['format-2', {}],
  ['format-2', { lowByteFirst: 'body', lengthBytes: 2 }],
  ['mqtt', {}],
  ['mqtt', { payloadEncoding: 'ascii' }],
])('the simulated station, %s with %j', (variant, settings) => {
  test('reports', () => {
    const station = connect(slt812, { variant, settings });
    const [{ readings, error }] = station.report();

    expect([readings.length, error, station.steps.at(-1).confirmed]).toEqual([28, undefined, true]);
    expect(readings.find(({ code }) => code === 'Z')).toMatchObject({
      value: 3.25,
      time: '2026-07-01T00:00:00Z',
    });
  });

  test('obeys every command', () => {
    const station = connect(slt812, { variant, settings });
    const names = Object.keys(slt812.commands).filter(
      (name) => variant !== 'mqtt' || name !== 'set-password',
    );
    const answers = Object.fromEntries(
      names.map((name) => [name, station.command(name, ARGUMENTS[name]).answer]),
    );

    expect(names.filter((name) => !answers[name] || answers[name].fault)).toEqual([]);
    expect(answers).toMatchObject({
      'query-picture': { attachment_bytes: 1169 },
      'query-history': { reading_count: 576 },
      'set-basic': { station_class: 'valve_control' },
      'set-running': { stage_base_1_m: -1.25 },
      'set-card': { conditions: ['card_enabled'] },
    });
    expect(station.command('query-pumps').answer.pumps.slice(0, 3)).toEqual([true, false, false]);
    expect(station.command('query-valves').answer.valves.slice(0, 3)).toEqual([false, true, false]);
    expect(station.command('query-gates').answer.gates[1]).toEqual({ open: true, opening_cm: 120 });
  });
});

test('a run of start bytes is a few dead letters, not one for each', () => {
  const talk = converse(slt812)
    .push(Buffer.alloc(5000, 0x68), format2('B2', '32', HEAD))
    .end();

  expect(talk.rejected.length).toBeLessThan(5);
  expect(talk.published).toHaveLength(1);
});

test('without an end mark, a reply of serial 0 is not confirmed: that would ask it again', () => {
  const body = `0000${HEAD.slice(4)} 3912 0100`;
  const talk = converse(slt812).push(format2('B4', '37', body));
  expect([talk.published.length, talk.sent]).toEqual([1, []]);

  expect(talk.push(format2('B2', '32', body), uplink('37', body)).sent).toHaveLength(2);
});
