import { expect, test } from 'vitest';
import { asciiReport, read, report } from './frames.fixture.ts';

const FULL = '01 02 03 04 05 06 07 08 09 0A 0B 0C';
const filled = (count: number, fill: string) => FULL.slice(0, count * 3) + fill.repeat(12 - count);

/** The station's own clock is UTC here, so that times read as they do on the wire. */
function place(
  slots: string,
  stamp: string,
  sent: string,
  { after = '3812 1250', func = '34', blockTime = 'auto' } = {},
) {
  const frame = report(`F460 ${slots} ${after}`, {
    func,
    time: `260701${stamp}`,
    sent: `260701${sent}`,
  });
  const options = { settings: { timeZone: 'UTC', blockTime }, now: '2026-07-01T23:00:00Z' };
  const { readings, error } = read(frame, options);

  const rain = readings.filter(({ code }) => code === 'DRP');
  const clock = (reading) => reading.time.slice(11, 16);
  return [clock(rain[0]), clock(rain.at(-1)), ...rain[0].flags, ...(error ? [error] : [])];
}

const instantsAt = (time: string) => ({ after: `F0F0 260701${time} 3812 1250` });

test.each([
  ['as the standard says', FULL, '1005', '110014', instantsAt('1100'), ['10:05', '11:00']],
  ['sent two seconds early', FULL, '1005', '105958', instantsAt('1100'), ['10:05', '11:00']],
  ['a sliding window', FULL, '1220', '131525', instantsAt('1315'), ['12:20', '13:15']],
  [
    'the running hour in a reply',
    filled(4, 'FF'),
    '1205',
    '122130',
    { after: '', func: '3A' },
    ['12:05', '12:20'],
  ],
  ['one time, on the hour', FULL, '1100', '110003', {}, ['10:05', '11:00', 'retimed']],
  [
    'one time, on the hour, and dry',
    '00'.repeat(12),
    '1100',
    '110003',
    {},
    ['10:05', '11:00', 'retimed'],
  ],
  [
    'one time, sent again ten minutes later',
    FULL,
    '1100',
    '111000',
    {},
    ['10:05', '11:00', 'retimed'],
  ],
  ['one time, sent hours late', FULL, '1100', '150000', {}, ['10:05', '11:00', 'retimed']],
  [
    'one time, mid-hour, FF unfilled',
    filled(4, 'FF'),
    '1020',
    '102001',
    {},
    ['10:05', '10:20', 'retimed'],
  ],
  [
    'one time, mid-hour, 0 unfilled',
    filled(6, '00'),
    '0930',
    '093001',
    {},
    ['09:05', '09:30', 'retimed'],
  ],
  [
    'one time, first slot on the hour',
    filled(7, '00'),
    '0630',
    '063001',
    {},
    ['06:00', '06:30', 'retimed'],
  ],
  ['one time, a full window', FULL, '0632', '063201', {}, ['05:35', '06:30', 'retimed']],
  [
    'forced last-sample',
    filled(4, '00'),
    '1020',
    '102001',
    { blockTime: 'last-sample' },
    ['09:25', '10:20', 'retimed'],
  ],
  [
    'forced clock-hour-from-00',
    FULL,
    '1100',
    '110003',
    { blockTime: 'clock-hour-from-00' },
    ['10:00', '10:55', 'retimed'],
  ],
  [
    'forced first-sample',
    FULL,
    '1100',
    '150000',
    { blockTime: 'first-sample' },
    ['11:00', '11:55'],
  ],
])('a block: %s', (_, slots, stamp, sent, options, expected) => {
  expect(place(slots, stamp, sent, options)).toEqual(expected);
});

test('a wrong setting stores nothing in the future, and its dead letter names the setting', () => {
  expect(place(FULL, '1100', '110003', { blockTime: 'first-sample' })).toEqual([
    '11:00',
    '11:00',
    'truncated',
    'sl651.future_sample: expected DRP to end by 2026-07-01T11:00:03Z, found a value for 2026-07-01T11:05:00Z; see the setting blockTime',
  ]);
});

test('levels show how far the hour has run when no rain does', () => {
  const levels = `F5C0 ${'0123'.repeat(7)} ${'0000'.repeat(5)}`;
  expect(place('00'.repeat(12), '0630', '063001', { after: levels })).toEqual([
    '06:00',
    '06:30',
    'retimed',
  ]);
});

test('levels are centimetres, whatever the definition byte says', () => {
  const frame = report(`F55C 0AAA FFFF ${'0000'.repeat(10)} F0F0 2607010800`, {
    func: '34',
    time: '2607010705',
  });

  expect(read(frame).readings.slice(0, 3)).toMatchObject([
    { quantity: 'stage_relative', channel: '1', value: 27.3 },
    { value: null },
    { value: 0 },
  ]);
});

test.each(['000000', '000005'])(
  'a history reply with step %s holds hours after one identifier',
  (step) => {
    const frame = report(`0418 ${step} F460 ${FULL} ${FULL}`, { func: '38', time: '2607010605' });
    const { readings } = read(frame);

    expect(readings).toHaveLength(24);
    expect(readings[23]).toMatchObject({ time: '2026-07-01T00:00:00Z', value: 1.2, flags: [] });
  },
);

test('a block after a step is placed alike in both encodings', () => {
  const inHex = read(report(`0418 000000 F460 ${FULL}`, { func: '34' }));
  const inAscii = read(asciiReport(`DRH00 DRP ${FULL.replaceAll(' ', '')}`, { func: '34' }));

  expect(inAscii.readings[0]).toMatchObject({ time: '2026-06-30T23:05:00Z', value: 0.1 });
  expect([inAscii.readings, inAscii.error]).toEqual([inHex.readings, undefined]);
});
