import { describe, expect, test } from 'vitest';
import { describeConformance } from '../../conformance.fixture.ts';
import { at, converse } from '../../recording.fixture.ts';
import { connect, inspect, packed, partsOf } from '../family.fixture.ts';
import { asciiReport, read, report, rows, STATION, uplink, withCrc } from '../frames.fixture.ts';
import { sl651 } from '../index.ts';

const SOIL = { settings: { profile: 'soil' } };
const DAY = 'FF10 41 0215 0218 0220 0223';
/** 14:00, 20:00, 02:00 and 08:00 in Beijing. */
const TIMES = [
  '2026-06-30T06:00:00Z',
  '2026-06-30T12:00:00Z',
  '2026-06-30T18:00:00Z',
  '2026-07-01T00:00:00Z',
];
const day = (code: string, values, ...flags) =>
  TIMES.map((time, at) => [code, time, values[at], ...flags]);
const M10D = day('M10D', [21.5, 21.8, 22, 22.3]);

describe('a day of samples', () => {
  test.each([
    ['under 08:00 ends there', report(DAY)],
    ['under 14:00 starts there', report(DAY, { time: '2606301400' })],
    ['may be defined by the size of one sample', report(DAY.replace('41', '11'))],
    ['is four words in ASCII', asciiReport('M10D 21.5 21.8 22.0 22.3')],
  ])('%s', (_, frame) => {
    expect(rows(frame, SOIL)).toEqual(M10D);
  });

  test.each(['2607010803', '2607011400'])(
    'under the report time %s is the last whole day',
    (time) => {
      const options = { ...SOIL, now: '2026-07-01T06:00:10Z' };
      expect(rows(report(DAY, { time, sent: `${time}05` }), options)).toEqual(
        M10D.map((row) => [...row, 'retimed']),
      );
    },
  );

  test.each([
    ['first-sample', '2606300200', '2026-06-29T18:00:00Z'],
    ['last-sample', '2607010200', '2026-06-30T00:00:00Z'],
  ])('follows blockTime %s', (blockTime, time, first) => {
    const settings = { profile: 'soil', blockTime };
    expect(rows(report(DAY, { time }), { settings })[0]).toEqual(['M10D', first, 21.5]);
  });

  test('has the same keys as the single samples of its depth', () => {
    const frame = report('1111 0223 FF20 41 0215 0218 0220 0223 FF40 41 0300 0300 0300 0300');
    const { readings } = read(frame, SOIL);
    const key = { quantity: 'soil_moisture_mass', time: TIMES[3], interval: 0, unit: '%' };

    expect([readings[0], readings[4], readings[8]]).toMatchObject([
      { ...key, code: 'M20', channel: '20cm' },
      { ...key, code: 'M20D', channel: '20cm' },
      { ...key, code: 'M40D', channel: '40cm' },
    ]);
  });

  test.each([
    [report('FF10 41 0215 FFFF 0220 0223 3812 1250')],
    [asciiReport('M10D 21.5 M 22.0 22.3 VT 12.50')],
  ])('keeps the place of a missing sample', (frame) => {
    expect(rows(frame, SOIL)).toEqual([
      ...day('M10D', [21.5, null, 22, 22.3]),
      ['VT', TIMES[3], 12.5],
    ]);
  });

  test.each([
    [
      'FF10 21 0215 0218',
      'sl651.definition: expected a size of 2 or 8 bytes for M10D, found 4 at byte 39',
    ],
    ['FF10 41 0215 0218', 'sl651.short: expected 2 more bytes, found 0 at byte 44'],
  ])('is refused as %s', (element, error) => {
    expect(read(report(element), SOIL)).toMatchObject({ readings: [], error });
  });

  test('means nothing without the profile', () => {
    expect(read(report('FF20 11 0215')).readings).toMatchObject([
      { quantity: 'unmapped', code: 'FF20' },
    ]);
  });

  test('is named for the inspector', () => {
    const { fields, uncovered } = inspect(sl651, [report(DAY)], SOIL);
    expect([uncovered, fields.at(-3)]).toEqual([[], 'M10D: [21.5,21.8,22,22.3]']);
  });
});

describe('history', () => {
  const reply = (body: string) => report(body, { func: '38', time: '2606301400' });
  const asciiReply = (body: string) => asciiReport(body, { func: '38', time: '2606301400' });

  test.each([
    [reply(`0418 000600 ${DAY}`)],
    [reply(`0418 000600 ${DAY.replace('41', '11')}`)],
    [reply(`0418 010000 ${DAY}`)],
    [asciiReply('DRH06 M10D 21.5 21.8 22.0 22.3')],
    [asciiReply('DR06 M10D 21.5 21.8 22.0 22.3')],
  ])('is a run of samples from the observation time', (frame) => {
    expect(rows(frame, SOIL)).toEqual(M10D);
  });

  test.each([[reply(`0418 000100 ${DAY}`)], [asciiReply('DRH01 M10D 21.5')]])(
    'with another step is refused',
    (frame) => {
      expect(read(frame, SOIL)).toMatchObject({
        readings: [],
        error: expect.stringMatching(/^sl651.series/),
      });
    },
  );

  const period = { from: '2026-06-29T08:00+08:00', to: '2026-07-01T08:00+08:00' };

  test.each(['M20D', 'M20'])('of %s is asked for as in table 16', (element) => {
    const talk = converse(sl651, SOIL).push(uplink('2F', '0007 260701080005'));
    talk.deliver(STATION, 'query-history', { element, ...period });

    expect(partsOf(talk.sent[0])).toEqual([
      '38',
      packed('26062908 26070108 0418000600 FF2041'),
      '05',
    ]);
  });

  test.each(['hex', 'ascii'])(
    'comes from the simulated station in %s, and agrees with its report',
    (variant) => {
      const station = connect(sl651, { ...SOIL, variant });
      const [{ readings }] = station.report();
      const { answer } = station.command('query-history', { element: 'M40', ...period });

      expect(answer.reading_count).toBe(8);
      expect(answer.readings.slice(4)).toEqual(
        readings
          .filter(({ code }) => code === 'M40D')
          .map(({ code, time, value, unit }) => ({ code, time, value, unit })),
      );
    },
  );
});

describe('the simulated station', () => {
  test.each([
    ['2026-07-01T00:00:00Z', 16],
    ['2026-06-30T18:30:00Z', 4],
  ])('reports at %s with %i readings, as class M', (time, count) => {
    const station = connect(sl651, SOIL);
    const [{ readings, error }] = station.report(at(time));

    expect([readings.length, error, station.steps[0].confirmed]).toEqual([count, undefined, true]);
    expect(station.talk.published[0].bytes[29]).toBe(0x4d);
  });

  test.each([
    ['query-live', {}, 4],
    ['query-elements', { elements: 'M10,M10D' }, 5],
  ])('answers %s', (name, args, count) => {
    expect(connect(sl651, SOIL).command(name, args).answer).toMatchObject({ reading_count: count });
  });
});

describeConformance(sl651, {
  frames: [
    report(`1011 0223 ${DAY} 3812 1250`),
    report(`0418 000600 ${DAY}`, { func: '38', time: '2606301400' }),
    asciiReport('M10D 21.5 M 22.0 22.3 VT 12.50'),
  ],
  repair: (frame) => withCrc(frame.subarray(0, frame[0] === 0x01 ? -4 : -2)),
  options: SOIL,
});
