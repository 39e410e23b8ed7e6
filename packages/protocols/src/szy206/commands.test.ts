import { describe, expect, test } from 'vitest';
import { converse } from '../recording.fixture.ts';
import {
  frame,
  inner,
  LOGIN,
  packed,
  reply,
  report,
  STATION,
  V2016,
  V2021,
  WORDS,
} from './frames.fixture.ts';
import { szy206 } from './index.ts';

/** The password, and 08:00:10 on the 1st. */
const SEAL = '1234 1000080100';

function sending(name: string, args = {}, options: object = V2016) {
  const talk = converse(szy206, { ...options, secrets: { password: '1234' } }).push(LOGIN);
  talk.sent.length = 0;
  return talk.deliver(STATION, name, args);
}

const period = { from: '2026-06-30T04:10+08:00', to: '2026-06-30T05:20:30+08:00' };

test.each([
  ['set-address', { address: '320102000258' }, '10 3201020201'],
  ['set-clock', {}, '11 10 00 08 01 67 26'],
  ['set-mode', { mode: 'poll' }, '12 02'],
  ['set-top-up', { volume_m3: '123456' }, '15 56341200'],
  ['set-remainder-alarm', { volume_m3: 500 }, '16 000500'],
  ['set-level-limits', { datum_m: '-10', lower_m: '1.5', upper_m: '9' }, '17 001080 5001 0009'],
  ['set-pressure-limits', { lower_kpa: 100, upper_kpa: 600.5 }, '18 00000100 50000600'],
  ['set-quality-upper-limits', { ddt: 0.001, ph: 9 }, '19 0200000002 00090000 00100000'],
  ['set-quality-lower-limits', { dissolved_oxygen: 5 }, '1A 0400000000 00050000'],
  ['set-meter-readings', { volumes_m3: '1,7999999999' }, '1B 0100000000 9999999979'],
  ['set-relay-preamble', { length: 20 }, '1C 14'],
  ['set-relayed-stations', { stations: '3201020200,320102000003' }, '1D 3201020200 3201020300'],
  ['set-relay-switching', { flags: 15 }, '1E 0F'],
  ['set-flow-limits', { limits: '12.5,-1' }, '1F 0025010000 00100000F0'],
  ['set-threshold', { type: 'rain', threshold: 0.5, store_interval_min: 60 }, '20 01 3C 05'],
  ['enable-card', {}, '30'],
  ['disable-card', {}, '31'],
  ['enable-quota-control', {}, '32'],
  ['disable-quota-control', {}, '33'],
  ['set-quota', { volume_m3: 1000 }, '34 0010000000'],
  ['restart', {}, '90 01'],
  ['factory-reset', {}, '90 02'],
  ['erase-data', { types: 'rain,volume' }, '91 05'],
  ['start-pump', { number: 2 }, '92 02'],
  ['stop-pump', { number: 2 }, '93 02'],
  ['open-valve', { number: 1 }, '92 F1'],
  ['close-valve', { number: 1 }, '93 F1'],
  ['switch-radio', { unit: 'B' }, '94 06'],
  ['switch-relay', {}, '95'],
  ['set-password', { password: '5678' }, '96 5678'],
  ['set-polled-types', { types: 'level,pressure' }, 'A0 0240'],
  [
    'set-reporting',
    { types: 'pressure,rain', intervals_min: '120,5' },
    `A1 0120 0500 ${'0000'.repeat(12)} 2001`,
  ],
])('%s carries the password and a stamp', (name, args, expected) => {
  expect(sending(name, args).sent).toEqual([frame(`30 ${STATION} ${expected} ${SEAL}`)]);
});

test.each([
  ['query-clock', {}, '30', '51'],
  ['query-live', { type: 'pressure' }, '3F', 'B0'],
  ['query-history', { type: 'level', sensor: 2, ...period }, '32', 'B1 12 04300626 06300626'],
  ['query-history', { type: 'pressure', ...period }, '3F', 'B1 B1 04300626 06300626'],
  ['query-stored-reports', period, '30', 'B2 10043006 21053006'],
  ['query-picture', {}, '30', '61 01'],
])('%s carries neither', (name, args, control, expected) => {
  expect(sending(name, args).sent).toEqual([frame(`${control} ${STATION} ${expected}`)]);
});

test.each([
  ['set-flow-limits', { limits: 12.5 }, '1F 0025010030'],
  ['set-pressure-limits', { lower_kpa: 100, upper_kpa: 600 }, '18 00000600 00000100'],
  [
    'set-quality-upper-limits',
    { turbidity: 5, redox_potential: undefined },
    '19 1000000000 05000000',
  ],
])('%s differs in SL/T 427', (name, args, expected) => {
  expect(inner(sending(name, args, V2021).sent)).toEqual([
    packed(`30 ${STATION} ${expected} 1234 10000801072600`),
  ]);
});

test.each(Object.keys(szy206.commands))('%s is not sent where the edition is a guess', (name) => {
  const talk = converse(szy206).push(report('2', '50320000')).deliver(STATION, name);

  expect(talk.sent).toHaveLength(1);
  expect(talk.outcomes).toEqual([{ state: 'failed', reason: expect.stringContaining('guessed') }]);
});

test.each([
  ['query-channels', {}, 'szy206-2016 does not define query-channels'],
  ['query-live', { type: 'energy' }, 'szy206-2016 has no type energy'],
  ['set-quality-upper-limits', { ph: 7.125 }, 'ph: expected at most 2 decimals'],
])('%s %j fails before anything is sent', (name, args, reason) => {
  expect(sending(name, args)).toMatchObject({ sent: [], outcomes: [{ state: 'failed', reason }] });
});

test.each([
  ['set-top-up', { volume_m3: 1.5 }],
  ['set-top-up', { volume_m3: 100_000_000 }],
  ['set-top-up', { volume_m3: '' }],
  ['set-address', { address: '32010201' }],
  ['set-level-limits', { datum_m: '0,0', lower_m: '1', upper_m: '2' }],
  ['set-pressure-limits', { lower_kpa: 2, upper_kpa: 1 }],
  ['set-threshold', { type: 'rain', threshold: 10, store_interval_min: 5 }],
  ['set-reporting', { types: 'rain,rain', intervals_min: '5' }],
  ['set-quality-upper-limits', {}],
  ['open-valve', { number: 16 }],
  ['query-history', { type: 'level', from: period.to, to: period.from }],
])('%s refuses %j', (name, args) => {
  expect(szy206.commands[name].arguments.safeParse(args).success).toBe(false);
});

describe('the outcome', () => {
  test('of a poll has the readings and conditions, as of their arrival', () => {
    const talk = sending('query-live', { type: 'level' });
    talk.push(reply('B0', '50320000 0200 3000', '2'));

    expect(talk.outcomes[0].answer).toMatchObject({
      readings: [{ code: 'level1', time: '2026-07-01T00:00:10Z', value: 3.25 }],
      conditions: ['battery_low', 'mode_compatible'],
    });
  });

  test('is not taken from a reply of another type', () => {
    const talk = sending('query-live', { type: 'level' }).push(reply('B0', `000000 ${WORDS}`, '1'));

    expect(talk.outcomes).toEqual([]);
  });

  test('of a query is failure after three tries, counted down', () => {
    const talk = sending('query-mode').wait(100);

    expect(inner(talk.sent)).toEqual(['30', '20', '10'].map((control) => `${control}${STATION}52`));
    expect(talk.outcomes).toMatchObject([{ state: 'failed' }]);
  });

  test('of a top-up without a reply is unknown, and it is sent once', () => {
    const talk = sending('set-top-up', { volume_m3: 5 }).wait(3600).end();

    expect([talk.sent.length, talk.outcomes]).toMatchObject([1, [{ state: 'unknown' }]]);
  });

  test.each([
    ['open-valve', { number: 1 }, reply('92', 'A1'), 'answered'],
    ['open-valve', { number: 1 }, reply('92', 'F1'), 'unknown'],
    ['open-valve', { number: 1 }, reply('92', 'A2'), 'unknown'],
    ['restart', {}, reply('90', '00'), 'unknown'],
    ['set-mode', { mode: 'poll' }, reply('12', '00'), 'unknown'],
    ['set-address', { address: '3201020200' }, frame('B0 3201020200 10 3201020200'), 'answered'],
    ['query-stored-reports', period, report('2', '50320000', { stamp: '0000053000' }), 'answered'],
  ])('%# of %s follows what the station says', (name, args, answer, state) => {
    expect(sending(name, args).push(answer).outcomes).toMatchObject([{ state }]);
  });

  test('of a second command, while the first is open, is failure', () => {
    const talk = sending('start-pump', { number: 1 }).deliver(STATION, 'query-mode');

    expect([talk.sent.length, talk.outcomes]).toMatchObject([1, [{ state: 'failed' }]]);
  });
});

test('a new password is stored once the station has it, and shown nowhere', () => {
  const talk = sending('set-password', { password: '5678' });
  expect(talk.rotated).toEqual([]);

  talk.push(reply('96', '5678'));
  expect(talk.rotated).toEqual([{ password: '5678' }]);
  expect(talk.outcomes).toEqual([{ state: 'answered', answer: {} }]);
  // With the checksum, which would give half of it away.
  expect(talk.published[0].secrets).toEqual([{ offset: 10, length: 3 }]);
});

describe('a station in self-report mode', () => {
  const deaf = report('2', '50320000', { words: '0000 3100' });
  const awaited = () => Object.assign(converse(szy206, V2016), { hasCommands: true }).push(deaf);

  test('is offered no command between its reports', () => {
    const talk = converse(szy206, V2016).push(deaf);

    expect(talk.listening.until).toBeLessThan(talk.now);
  });

  test('gets its new mode in the confirmation, which waits for the command', () => {
    const talk = awaited();
    expect(talk.sent).toEqual([]);

    talk.deliver(STATION, 'set-mode', { mode: 'compatible' });
    expect(inner(talk.sent)).toEqual([`32${STATION}C000`, `30${STATION}120000001000080100`]);
  });

  test('is confirmed in its own mode if no command comes', () => {
    expect(inner(awaited().wait(5).sent)).toEqual([`32${STATION}C001`]);
  });
});

test('a report that crosses set-mode does not undo it', () => {
  const talk = sending('set-mode', { mode: 'maintenance' }).push(report('2', '50320000'));

  expect(inner(talk.sent)[1]).toBe(`32${STATION}C003`);
});
