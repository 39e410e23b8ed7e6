import { expect, test } from 'vitest';
import { bytes } from '../recording.fixture.ts';
import { manualEntry, read, rows, uplink } from './frames.fixture.ts';

const DAY = 86_400_000_000;

test('a bare pair is as of the send time', () => {
  expect(rows(manualEntry('Q 1.234'))).toEqual([['Q', '2026-07-01T00:00:05Z', 1.234, 'manual']]);
});

test('a message of SL 330 names its station and time', () => {
  const { readings } = read(manualEntry('H 81012345 06301400 Z 12.34 ZS 5 TT 06302000 W 1.5 NN'));

  expect(readings).toMatchObject([
    { station: '0081012345', quantity: 'stage', time: '2026-06-30T06:00:00Z', value: 12.34 },
    { quantity: 'unmapped', code: 'ZS', value: 5 },
    { quantity: 'storage', time: '2026-06-30T12:00:00Z', value: 1_500_000, unit: 'm3' },
  ]);
});

test('a date that has not come this year is last year', () => {
  expect(rows(manualEntry('ST 81012345 H TT 12310800 PD 3'))).toEqual([
    ['PD', '2025-12-31T00:00:00Z', 3, 'manual'],
  ]);
});

test('CD and AS are not cadmium and arsenic here', () => {
  expect(read(manualEntry('CD 18.5 AS 1')).readings.map(({ quantity }) => quantity)).toEqual([
    'water_temperature_mean',
    'unmapped',
  ]);
});

test('dekads and months have the length that the calendar gives them', () => {
  const { readings } = read(
    manualEntry('TT 03010800 PX 1 PM 2 ZMM 3 TM 02141200 TT 03110800 QXN 4'),
  );

  expect(readings.map(({ quantity, interval }) => [quantity, interval / DAY])).toEqual([
    ['precipitation', 8],
    ['precipitation', 28],
    ['stage_max', 28],
    ['discharge_min', 10],
  ]);
});

test('free text, in GB 18030, is kept as text', () => {
  const { event, readings, error } = read(manualEntry(bytes('CBAE B3DF 20 31')));

  expect(event.texts).toMatchObject([{ code: 'RGZS', text: '水尺 1' }]);
  expect([readings, error]).toEqual([[], undefined]);
});

test('a further station may have its time without TT', () => {
  const { readings } = read(manualEntry('P 81012345 07010800 P6 1 ST 8105G321  07010200 P6 2'));

  expect(readings[1]).toMatchObject({ station: '008105G321', time: '2026-06-30T18:00:00Z' });
});

test.each(['FDT 07010700', 'FST 81000000', 'FTD 07010000'])(
  'a forecast, marked by %s, is no observation',
  (mark) => {
    const { event, readings, error } = read(manualEntry(`H 81012345 07011400 ${mark} Z 15.3`));

    expect([event.texts.length, readings, error]).toEqual([1, [], undefined]);
  },
);

test('an entry that is asked for again gives readings only at a time of its own', () => {
  const recalled = (text: string) =>
    uplink('39', `0007 260701080005 F2F2 ${Buffer.from(text).toString('hex')}`);

  expect(read(recalled('Q 1.234'))).toMatchObject({
    readings: [],
    event: { texts: [{ text: 'Q 1.234' }] },
  });
  expect(rows(recalled('TT 06201000 Q 1.234'))).toEqual([
    ['Q', '2026-06-20T02:00:00Z', 1.234, 'manual'],
  ]);
});
