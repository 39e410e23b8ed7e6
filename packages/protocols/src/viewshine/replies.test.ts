import { describe, expect, test } from 'vitest';
import { ascii, inspect, linesOf, propertiesOf } from '../meters/frames.fixture.ts';
import { converse, decodeFrames, hex } from '../recording.fixture.ts';
import { BOARD, LOG, RECORDS, reply, uplink } from './frames.fixture.ts';
import { viewshine } from './index.ts';

const decoded = (frame, settings = {}) => decodeFrames(viewshine, [frame], { settings });
const ARRIVAL = '2026-07-01T00:00:10Z';

describe('freezes', () => {
  test.each([
    ['C031', '2601310000 03 0000', ['01-30T16:00', '02-27T16:00', '03-30T16:00']],
    ['C032', '2602272300 03 0000', ['02-27T15:00', '02-28T15:00', '03-01T15:00']],
    ['C033', '2606302330 03 1E00', ['06-30T15:30', '06-30T16:00', '06-30T16:30']],
  ])('a page of %s steps on from its first time', (id, head, times) => {
    expect(linesOf(decoded(reply(id, `${head} ${RECORDS}`)), 'volume_forward')).toEqual(
      times.map((time, at) => `volume_forward 2026-${time}:00Z ${['1.000', '2.000', 'null'][at]}`),
    );
  });

  test.each([
    ['31FF', '2510180000 E8030000 01000000', 'volume_forward 2025-10-17T16:00:00Z 1.000'],
    [
      '6017',
      '2407010000 40420F00 3F420F00 00000000 00000000',
      'volume_forward 2024-06-30T16:00:00Z 1000000.999999',
    ],
    [
      '5000',
      `02 070106 0A000000 14000000 F6FFFFFF ECFFFFFF`,
      'consumption_net 2026-06-30T22:30:00Z 0.010',
    ],
    ['5001', '01 123123 0A000000 14000000', 'consumption_net 2025-12-31T16:00:00Z 0.010'],
    ['4000', `260630 E803 ${'0500'.repeat(47)}`, 'consumption 2026-06-29T16:30:00Z 0.005'],
  ])('the stored record %s', (id, data, first) => {
    const result = decoded(reply(id, data));
    expect([linesOf(result)[0], result.error]).toEqual([first, undefined]);
  });

  test("the midnight slot of 4000 is not counted as a half hour's use, unless the setting says so", () => {
    const frame = reply('4000', `260630 E803 ${'0500'.repeat(47)}`);
    expect(linesOf(decoded(frame), 'unmapped')).toEqual(['unmapped 2026-06-29T16:00:00Z 1.000']);
    expect(linesOf(decoded(frame, { midnightSlot: 'interval' }), 'consumption')).toHaveLength(48);
  });

  test('a slot of 4000 that is erased memory is no use of 65 m3', () => {
    const frame = reply('4000', `260630 E803 FFFF ${'0500'.repeat(46)}`);
    expect(linesOf(decoded(frame), 'consumption')[0]).toBe('consumption 2026-06-29T16:30:00Z null');
  });
});

describe('replies', () => {
  test('a block of totals in an unknown form gives no reading', () => {
    // As 9013 to 9015 alone. Taken for litres, the millilitres would be the forward register.
    const result = decoded(reply('90FF', '0A000000 20A10700'.repeat(3)));
    expect([result.readings, result.error]).toEqual([
      [],
      expect.stringContaining('viewshine.length'),
    ]);
  });

  test.each([
    ['9013', '0A000000 01000000', 'volume_net', '10.000001'],
    ['1200', '9CFF', 'meter_temperature', '-10.0'],
    ['1214', '30951600', 'sound_speed', '1479.984'],
    ['90FF', `${'00'.repeat(12)} 01000000 02000000 ${'00'.repeat(16)}`, 'volume_net', '1.000002'],
  ])('%s is a reading, at the arrival', (id, data, quantity, value) => {
    expect(linesOf(decoded(reply(id, data)), quantity)).toEqual([
      `${quantity} ${ARRIVAL} ${value}`,
    ]);
  });

  test.each([
    ['2000', '260701 03 075959', { clock: '2026-06-30T23:59:59Z' }],
    ['2031', '341200072520', { address: { address: '202507001234' } }],
    ['2200', '19000000', { high_flow_limit: { m3_h: '2.5' } }],
    ['2208', '38FF', { cold_air_limit: { celsius: '-2.00' } }],
    ['2312', '0030 0800 15', { report_stagger: { from: '00:30', to: '08:00', step_s: 15 } }],
    ['2411', '9999', { fixed_report_1: { at: 'off' } }],
    ['2800', '8204', { reported_alarms: { on: ['battery_low', 'magnetic_tamper', 'leak'] } }],
    ['A031', '260630120000', { last_magnet: { time: '2026-06-30T04:00:00Z' } }],
    ['A001', '000000000000', { last_power_failure: { time: null } }],
    [
      '2A01',
      `01 01 01 010A 0205 ${'0000'.repeat(8)}`,
      { display: { switching: 'automatic', zones: ['total:10 flow:5'] } },
    ],
  ])('%s is a property', (id, data, properties) => {
    const result = decoded(reply(id, data));
    expect([propertiesOf(result), result.error]).toEqual([properties, undefined]);
  });

  test.each(['', '0000'])('the log and the board are read with the error word "%s"', (word) => {
    const log = decoded(uplink('82', 'A100', word + LOG));
    expect(propertiesOf(log).log).toMatchObject([
      { index: 1, event: 'magnet_gone', remote: false, time: '2026-06-30T04:00:00Z' },
      { index: 2, event: 'base_reading_set', remote: true, operator: 5, before: 1000, after: 0 },
    ]);
    expect(log.event.alarms).toMatchObject([
      { name: 'magnetic_tamper', code: '040D', active: false },
    ]);

    expect(propertiesOf(decoded(uplink('82', 'F003', word + BOARD))).board).toMatchObject({
      gp30_volts: '3.600',
      pipe: 'flowing',
      csq: 20,
    });
    expect(
      propertiesOf(decoded(uplink('82', 'F003', `${word} ${BOARD} FBEF FFB9 0005 C800`))).board,
    ).toMatchObject({
      program_check: 64495,
      lora_rssi: -71,
      lora_snr: 5,
      water_celsius: '20.0',
    });
  });

  test('an error word is named, and nothing after it is read', () => {
    const result = decoded(uplink('82', '9011', '0200 00000000'));
    expect([result.readings, propertiesOf(result)]).toEqual([
      [],
      { refusal: { id: '9011', error: 'no such data' } },
    ]);
  });

  test('an id that no appendix has is kept as it came', () => {
    const { event, error } = decoded(reply('8123', 'BEEF'));
    expect([event.attachments[0].code, hex(event.attachments[0].content)]).toEqual([
      '8123',
      'BEEF',
    ]);
    expect(error).toContain('viewshine.data_id');
  });

  test.each([
    ['2050', ascii('s3cret-s3cret-s3')],
    ['2052', `${ascii('s3cret-s3cret-s3')} 01191020 09`],
    [
      '2102',
      `${ascii('user').padEnd(64, '0')} ${ascii('s3cret').padEnd(64, '0')} ${ascii('s3cret')}`,
    ],
  ])('the secret in %s is in no event, and is masked', (id, data) => {
    const frame = reply(id, data);
    const { event, error } = decoded(frame);
    const shown = JSON.stringify([event, error, inspect(viewshine, frame).fields]);

    expect([shown.includes('s3cret'), shown.includes(ascii('s3cret')), event.attachments]).toEqual([
      false,
      false,
      [],
    ]);
    expect(converse(viewshine).push(frame).published[0].secrets).toEqual([
      { offset: 15, length: frame.length - 18 },
    ]);
  });
});
