import { describe, expect, test } from 'vitest';
import { Fault } from '../fault.ts';
import { ascii, joined } from '../meters/frames.fixture.ts';
import { at, converse, hex } from '../recording.fixture.ts';
import { accountFigures, accountNote } from './account.ts';
import {
  contentOf,
  functionOf,
  historyContent,
  METER,
  mac,
  NO_CREDIT,
  REGISTRATION,
  replyTo,
  report,
  tight,
  uplink,
  WITH_KEY,
  ZERO,
} from './frames.fixture.ts';
import { qzy } from './index.ts';

/** A meter that has reported, and waits for the commands that are queued for it. */
function awake(fields = {}, settings = {}) {
  const talk = converse(qzy, { ...WITH_KEY, settings });
  talk.hasCommands = true;
  return talk.push(report(fields));
}

const CLOCK = '20260701080010';

describe('the conversation', () => {
  test('a registration is stored, and then answered under its own id', () => {
    const talk = converse(qzy, WITH_KEY).push(REGISTRATION);
    expect(talk.calls).toEqual(['publish', 'send']);
    expect(hex(talk.sent[0].subarray(0, -3))).toBe(
      tight(
        `68 2C00 5001 00 01 ${METER} 26070100000001 1000 0000${METER} 00 ${mac(`0000${METER}`)}`,
      ),
    );
  });

  test('a meter that the listener refuses is told 0201', () => {
    const talk = converse(qzy, WITH_KEY);
    talk.refusal = new Fault('edge.unregistered', 'not here');
    talk.push(REGISTRATION, report());
    expect(talk.calls).toEqual(['reject', 'send', 'reject']);
    expect(hex(talk.sent[0].subarray(25, 27))).toBe('0201');
  });

  test('the closing frame follows the last part, and all parts are published before it', () => {
    const talk = converse(qzy, WITH_KEY)
      .push(report({ last: '00' }), report({ last: '00' }))
      .wait(60);
    expect(talk.sent).toEqual([]);

    talk.push(report());
    expect(talk.calls).toEqual(['publish', 'publish', 'publish', 'send']);
    expect([functionOf(talk.sent[0]), contentOf(talk.sent[0])]).toEqual([
      '5002',
      `2026070108011000000000${ZERO}${ZERO}`,
    ]);
  });

  test('confirmParts answers each part', () => {
    const talk = converse(qzy, { ...WITH_KEY, settings: { confirmParts: true } });
    expect(talk.push(report({ last: '00' }), report()).sent.map(functionOf)).toEqual([
      '5041',
      '5041',
      '5002',
    ]);
  });

  test('back-fill that nobody asked for is closed like a report', () => {
    expect(
      converse(qzy, WITH_KEY)
        .push(uplink('5043', historyContent([])))
        .sent.map(functionOf),
    ).toEqual(['5002']);
  });

  test('behind a modem the station is the meter in the data, and the answer goes to the modem', () => {
    const address = '255132403300000199';
    const talk = converse(qzy, WITH_KEY).push(report({ frame: { address } }));
    expect(talk.published[0].station).toBe(METER);
    expect(hex(talk.sent[0].subarray(7, 16))).toBe(address);
  });

  test('queued commands go one by one, and the closing frame goes last', () => {
    const talk = awake();
    expect([talk.sent, talk.listening.until - talk.now]).toEqual([[], 5e6]);

    talk.deliver(METER, 'shut-valve');
    expect(talk.listening.until).toBe(0);
    talk.push(replyTo(talk.sent[0], `0000 ${METER} 02`)).deliver(METER, 'read-freeze');
    talk.hasCommands = false;
    talk.push(replyTo(talk.sent[1], `0302 ${METER}`));

    expect(talk.sent.map(functionOf)).toEqual(['5052', '5036', '5002']);
    expect(talk.outcomes).toEqual([
      { state: 'answered', answer: { valve: { control: 'forced_shut' } } },
      { state: 'failed', reason: 'the meter answered 0302, the parameter could not be read' },
    ]);
  });

  test('a command that does not come in time does not keep the meter awake', () => {
    const talk = awake().wait(7);
    expect(talk.sent.map(functionOf)).toEqual(['5002']);
    expect(talk.deliver(METER, 'shut-valve').outcomes).toEqual([
      { state: 'failed', reason: 'the meter has gone to sleep' },
    ]);
  });

  test('an unanswered order is unknown, is not repeated, and ends the visit', () => {
    const talk = awake().deliver(METER, 'shut-valve');
    talk.push(replyTo(talk.sent[0], `0000 ${METER} 02`, { id: '26070199999999' })).wait(300);
    expect(talk.outcomes).toMatchObject([{ state: 'unknown' }]);
    expect([talk.sent.map(functionOf), talk.listening.until]).toEqual([['5052', '5002'], 0]);
  });

  test('with onlineS a meter is closed once, and goes on taking commands', () => {
    const talk = converse(qzy, { ...WITH_KEY, settings: { onlineS: 3600 } })
      .push(report())
      .wait(600);
    talk.deliver(METER, 'open-valve').push(replyTo(talk.sent[1], `0000 ${METER} 01`));
    expect(talk.sent.map(functionOf)).toEqual(['5002', '5051']);
    expect(talk.listening.until - talk.now).toBe(3000e6);
  });

  test('back-fill tells of a frame that never came', () => {
    const talk = awake().deliver(METER, 'query-history', { from: '2026-06-01', to: '2026-06-30' });
    const part = (number, last) => replyTo(talk.sent[0], historyContent([], { number, last }));
    expect(talk.push(part('0001', '00')).wait(25).outcomes).toEqual([]);
    expect(talk.wait(4).push(part('0003', '01')).outcomes).toMatchObject([
      { answer: { frames: 2, missing_frames: 1 } },
    ]);
  });
});

describe('price and balance', () => {
  const OWN_BALANCE = NO_CREDIT.replace(ZERO, '000000050000');
  function closed(fields, figures, settings = {}) {
    const talk = converse(qzy, { ...WITH_KEY, settings });
    if (figures) talk.notes.account = accountNote(accountFigures.parse(figures), talk.now);
    return talk.push(report(fields));
  }

  test.each([
    ['03', { price: '3.58', balance: '-12.5' }, `00003580 ${ZERO} 8000000C1388`],
    ['00', { volume_remaining: 20.0001 }, `00000000 000000140001 ${ZERO}`],
    ['02', { price: '3.58', balance: '99' }, `00000000 ${ZERO} ${ZERO}`],
    ['01', undefined, `00000000 ${ZERO} ${ZERO}`],
  ])('billing %s with the account %o', (billing, figures, fields) => {
    expect(contentOf(closed({ billing }, figures).sent[0])).toBe(tight(CLOCK + fields));
  });

  test.each([
    ['no account', { billing: '03' }, undefined],
    ['an account of the other kind', { billing: '03' }, { volume_remaining: 1 }],
    ['an expired account', { billing: '03' }, { price: 1, balance: 1, valid_until: '2026-07-01' }],
    ['no account for a volume that the meter shows', { credit: OWN_BALANCE }, undefined],
  ])('with %s the report is stored, and nothing is invented', (_, fields, figures) => {
    const talk = closed(fields, figures);
    expect(talk.calls).toEqual(['publish', 'reject']);
    expect(talk.rejected[0].error).toMatch(/^qzy.account: .*`withoutAccount`/);
  });

  test('zeros are sent only if the operator asks for them', () => {
    expect(closed({ billing: '03' }, undefined, { withoutAccount: 'zeros' }).sent).toHaveLength(1);
  });

  test.each([
    ['2026-06-30T00:00Z', '00004000', '000000320000'],
    ['2026-07-01T00:00Z', '00003000', '000000010000'],
  ])(
    'after set-balance, an account given at %s closes with the newer figures',
    (givenAt, price, money) => {
      const talk = awake({ billing: '03' });
      talk.notes.account = accountNote({ price: 3000, balance: 10_000 }, at(givenAt));
      talk.deliver(METER, 'set-balance', {
        serial: '260701070000000001',
        remaining: 50,
        price: 4,
        valve: 'leave',
      });
      talk.hasCommands = false;
      talk.push(replyTo(talk.sent[0], `0000 ${METER} 260701070000000001 01`));
      expect(contentOf(talk.sent[1])).toBe(CLOCK + price + ZERO + money);
    },
  );

  test.each([
    {},
    { price: 1 },
    { balance: 1, price: 1, volume_remaining: 1 },
    { price: '1.0001', balance: 1 },
  ])('%o is no account', (figures) => {
    expect(accountFigures.safeParse(figures).success).toBe(false);
  });
});

const padded = (text) => ascii(text).padStart(40, '0');
const TARIFF = {
  version: 2,
  period_months: 12,
  valid_from: '2026-08-01',
  period_from: '2026-01-01',
  ...{ price_1: '2.61', price_2: '2.83', price_3: '4.23', price_4: '4.23', price_5: '4.23' },
  ...{ volume_1: 350, volume_2: 500, volume_3: 99999999, volume_4: 99999999 },
};

const ORDERS = [
  [
    'set-servers',
    { user: 'u', password: 'p', apn: 'ctnb', address: '10.0.2.30', port: 5705 },
    `5021 ${padded('u')} ${padded('p')} ${padded('ctnb')} 010000002030 005705 ${padded('')} ${ZERO} 000000`,
  ],
  ['set-report-period', { unit: 'weekly', number: 2 }, '5023 04 02'],
  ['set-report-time', { time: '02:30' }, '5025 023000 000F'],
  ['set-button-limit', { window_min: 60, presses: 3 }, '5027 3C 03'],
  ['set-silence-shutoff', { days: 7 }, '5031 07'],
  ['set-disuse-shutoff', { days: 0 }, '5033 00'],
  ['set-freeze', { time: '23:59:59', hourly: 'true' }, '5035 235959 01'],
  [
    'set-flow-limits',
    { min_l_h: 0, max_l_h: 6000, steady_max_l_h: 300, steady_min_l_h: 16 },
    '5037 00000000 00001770 0000012C 00000010 FFFF',
  ],
  ['set-alarms', { reverse_flow: false, water: true }, '5039 0042 0002'],
  ['set-tier-volume', { volume_m3: '123456.0789' }, '50F0 0001E2400315'],
  ['set-base-reading', { volume_m3: 1 }, '50F1 000000010000'],
  ['set-features', { virtual_billing: true }, '50F2 0001 0001'],
  ['set-pressure-limits', { max_kpa: 8, min_kpa: '0.5' }, '50F4 0320 0032'],
  ['query-history', { from: '2026-06-25', to: '2026-07-01' }, '5043 20260625 20260701'],
  ['open-valve', {}, '5051'],
  ['shut-valve', {}, '5052'],
  ['shut-valve-as-warning', {}, '5053'],
  [
    'set-tariff',
    TARIFF,
    `5071 0002 12 20260801 20260101 00002610 00002830 ${'00004230'.repeat(3)} 00000350 00000500 ${'9'.repeat(16)}`,
  ],
  [
    'set-balance',
    { serial: '260701070000000001', remaining: '-0.5', price: '3.58', valve: 'shut' },
    '5075 260701070000000001 800000001388 00000DFC 00',
  ],
  ...Object.entries({
    servers: '5022',
    'report-period': '5024',
    'report-time': '5026',
    'button-limit': '5028',
    'silence-shutoff': '5032',
    'disuse-shutoff': '5034',
    freeze: '5036',
    'flow-limits': '5038',
    alarms: '5040',
    features: '50F3',
    'pressure-limits': '50F5',
    tariff: '5072',
  }).map(([name, func]) => [`read-${name}`, {}, func]),
];

describe('commands', () => {
  test.each(ORDERS)('%s', (name, args, expected) => {
    const [frame] = awake().deliver(METER, name, args).sent;
    expect(functionOf(frame) + contentOf(frame)).toBe(tight(expected));
    expect(hex(frame.subarray(-7, -3))).toBe(mac(METER + contentOf(frame)));
  });

  test.each([
    ['set-balance', { serial: '260701070000000001', remaining: 1, price: 1 }],
    ['set-base-reading', { volume_m3: '1.00001' }],
    ['set-alarms', {}],
    ['query-history', { from: '2026-07-02', to: '2026-07-01' }],
    [
      'top-up-money',
      { serial: '261301070000000001', amount: 1, warning: 0, overdraft: 0, limit: 9 },
    ],
  ])('%s refuses %o', (name, args) => {
    expect(qzy.commands[name].arguments.safeParse(args).success).toBe(false);
  });

  test.each([
    ['corrected', {}],
    [undefined, { encrypt: true, valueOrder: 'little', crc: 'xmodem', lengthOrder: 'big' }],
    [
      'corrected',
      { encrypt: true, encryption: 'content-then-mac', padding: 'zeros', valueOrder: 'reversed' },
    ],
  ])('the simulated meter %s obeys them all, with %o', (variant, settings) => {
    const pair = joined(qzy, METER, { ...WITH_KEY, variant, settings });
    pair.talk.hasCommands = true;
    pair.report(pair.talk.now);

    const outcomes = Object.fromEntries(
      ORDERS.map(([name, args]) => [name, pair.command(name, args)]),
    );
    for (const { state, answer } of Object.values(outcomes)) {
      expect([state, answer?.fault]).toEqual(['answered', undefined]);
    }
    expect(outcomes['read-tariff'].answer.tariff).toMatchObject({ version: 2, price_2: '2.830' });
    expect(outcomes['read-alarms'].answer.alarms.on.reverse_flow).toBe(false);
    expect(outcomes['query-history'].answer).toMatchObject({ frames: 3, missing_frames: 0 });

    pair.talk.wait(7);
    expect(pair.carry().steps.at(-1)).toMatchObject({ confirmed: true, released: true });
  });
});
