import { expect, test } from 'vitest';
import { explain } from '../explain.ts';
import { at, converse, decodeReceived } from '../recording.fixture.ts';
import { slz388 } from './index.ts';
import { recordsOf } from './news.ts';
import { LEVEL, packet, read, record, SENDER } from './packets.fixture.ts';

test('the A form gives readings of its own stations and times', () => {
  const message =
    'H 61012345 07010800 Z 12.34 Q 560 TT 07010700 P1 2.5 ST 61054321 TT 07010800 Z -1 NN';
  const { readings, error } = read(`${record(message)}#`);

  expect(error).toBeUndefined();
  expect(
    readings.map(({ station, code, time, value, flags }) => [station, code, time, value, flags]),
  ).toEqual([
    ['0061012345', 'Z', '2026-07-01T00:00:00Z', 12.34, []],
    ['0061012345', 'Q', '2026-07-01T00:00:00Z', 560, []],
    ['0061012345', 'P1', '2026-06-30T23:00:00Z', 2.5, []],
    ['0061054321', 'Z', '2026-07-01T00:00:00Z', -1, []],
  ]);
});

test('a further station may have its time without TT', () => {
  const { readings, error } = read(
    `${record('P 61012345 07010800 P6 1 ST 61054321 07010200 P6 2 NN')}#`,
  );

  expect(error).toBeUndefined();
  expect(readings[1]).toMatchObject({
    station: '0061054321',
    time: '2026-06-30T18:00:00Z',
    value: 2,
  });
});

test('a station code may have any letter, as those that we forward do', () => {
  expect(read(`${record('P 6101G345 07010800 P6 1 NN')}#`).readings).toMatchObject([
    { station: '006101G345', value: 1 },
  ]);
});

test('the year comes from the entry time, however late the record arrives', () => {
  const { readings } = read(`${record(LEVEL)}#`, { now: '2027-08-01T00:00:00Z' });

  expect(readings[0].time).toBe('2026-07-01T00:00:00Z');
});

test('the envelope is kept, with any markers, and with a space in its times', () => {
  const line = `CW0007 HB9999 ${LEVEL} In2026/07/01 07:59:00 2 Got2026/07/01 08:00:01\r\n`;

  expect(recordsOf(read(`${line}#`).event)).toEqual([
    {
      serial: 'CW0007',
      previousSerial: 'HB9999',
      message: LEVEL,
      enteredAt: at('2026-06-30T23:59:00Z'),
      hops: 2,
      receivedAt: at('2026-07-01T00:00:01Z'),
    },
  ]);
});

test.each([
  ['the B form', 'PB 07010800 P6 WS ST 61012345 1.4 7 NN', undefined],
  ['a forecast', 'F 61012345 07011400 FDT 07010700 Z 15.3 NN', undefined],
  ['pairs of no station', 'Q 1.234', undefined],
  ['GB 18030', '\xCB\xAE\xB3\xDF  1', '水尺  1'],
])('%s is kept whole', (_, sent, text = sent) => {
  const { event, readings, error } = read(`${record(sent)}#`);

  expect(event.texts).toMatchObject([{ station: SENDER, code: 'HB0042', text }]);
  expect([readings, error]).toEqual([[], undefined]);
});

test('faulty records cost the others nothing', () => {
  const lines = [
    record('H 61012345 13010800 Z 1 NN'),
    'noise\n',
    record(LEVEL),
    'HB0043 HB0043 H\n',
  ];
  const { readings, error } = read(`${lines.join('')}#`);

  expect(readings).toMatchObject([{ value: 12.34 }]);
  expect(error).toMatch(
    /^slz388.time: record 1: expected a date and time.*; 3 records are faulty$/,
  );
});

test('the last record may lack its line feed', () => {
  expect(read(`${record(LEVEL).trim()}#`).readings).toHaveLength(1);
});

test('the inspector names every byte of every packet', () => {
  const [message] = converse(slz388).push(packet(`${record(LEVEL)}*`), packet('HB0042@')).published;
  const [{ fields }] = explain(message.bytes, () => decodeReceived(slz388, message)).layers;

  expect(fields.map(({ name, length }) => `${name} ${length}`)).toEqual([
    'sender 4',
    'data 95',
    'flag 1',
    'sender 4',
    'data 6',
    'flag 1',
  ]);
});

test.each([
  ['192.0.2.1', '192.0.2.1'],
  ['61012345', '0061012345'],
  ['6101g345', '006101G345'],
  ['006101G345', '006101G345'],
  ['192.0.2.256', undefined],
])('the station %s is %s', (text, station) => {
  expect(slz388.parseStation(text)).toBe(station);
});
