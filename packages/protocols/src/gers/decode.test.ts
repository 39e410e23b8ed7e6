import { formatTime, MINUTE } from '@thalweg/schemas';
import { describe, expect, test } from 'vitest';
import { ascii, inspect, linesOf, propertiesOf } from '../meters/frames.fixture.ts';
import { decodeFrames, decodeReceived } from '../recording.fixture.ts';
import {
  ALARMS,
  IMEI,
  INTERVALS,
  item,
  KEY,
  parameters,
  report,
  SNAPSHOT,
  uplink,
} from './frames.fixture.ts';
import { gers } from './index.ts';

const decode = (frame, options = {}) => decodeFrames(gers, [frame], options);
const snapshot = (values: string, settings = {}) =>
  decode(uplink('02', item('02', values)), { settings });

describe('a report', () => {
  test('gives exact readings, each at its own time', () => {
    const decoded = decode(report());

    expect(decoded.error).toBeUndefined();
    expect(linesOf(decoded)).toEqual([
      'volume_net 2026-06-30T16:00:00Z 1234.500',
      'volume_forward 2026-06-30T16:00:00Z 1234.567',
      'volume_reverse 2026-06-30T16:00:00Z 0.067',
      'charge_used 2026-06-30T16:00:00Z 300',
      'consumption_net 2026-06-29T16:30:00Z 0.012',
      'consumption_net 2026-06-29T17:00:00Z -0.003',
      'consumption_net 2026-06-29T17:30:00Z 0.000',
      'consumption 2026-06-29T18:05:00Z 0.007',
      'consumption 2026-06-29T18:10:00Z 0.009',
      'consumption_reverse 2026-06-29T18:05:00Z 0.001',
      'consumption_reverse 2026-06-29T18:10:00Z 0.000',
      'flow_rate_peak 2026-06-30T11:35:00Z 1.250',
      'supply_voltage 2026-06-30T16:00:00Z 3.57',
      'meter_current_mean 2026-06-30T16:00:00Z 0.018',
      'flow_rate_peak/flow_high 2026-06-30T11:05:00Z 3.980',
      'signal_power 2026-07-01T00:00:10Z -95.5',
      'signal_to_noise 2026-07-01T00:00:10Z 7.5',
      'coverage_level 2026-07-01T00:00:10Z 1',
      'signal_level 2026-07-01T00:00:10Z 17',
    ]);
    expect(decoded.event).toMatchObject({ station: IMEI, valve: 'open', sent_at: null });
    expect(decoded.event.amounts.map((one) => one.interval_us / MINUTE)).toEqual([30, 5, 5]);
  });

  test('gives every alarm, raised or clear', () => {
    const { alarms } = decode(report()).event;

    expect(alarms.map(({ name, active, time }) => [name, active, formatTime(time)])).toEqual([
      ['battery_low', false, '2026-06-30T16:00:00Z'],
      ['magnetic_tamper', true, '2026-06-30T16:00:00Z'],
      ['module_detached', false, '2026-06-30T16:00:00Z'],
      ['flow_high', true, '2026-06-30T11:05:00Z'],
      ['reverse_flow', false, '2026-06-30T16:00:00Z'],
    ]);
  });

  test('may be big-endian', () => {
    const values = '00 FFFFFF9C 01 0012D687 03 260701000000 06 0165';
    const frame = uplink('02', item('02', values, 'big'), { order: 'big', radio: 'FC45004B0111' });

    expect(linesOf(decode(frame), 'volume_net', 'volume_forward', 'signal_power')).toEqual([
      'volume_net 2026-06-30T16:00:00Z -0.100',
      'volume_forward 2026-06-30T16:00:00Z 1234.567',
      'signal_power 2026-07-01T00:00:10Z -95.5',
    ]);
  });

  test.each([256, 257, 512])('of %i bytes has its byte order told from its length', (size) => {
    for (const [order, total] of [
      ['little', '01 39300000'],
      ['big', '01 00003039'],
    ]) {
      const filling = item('77', '00'.repeat(size - 20), order);
      const frame = uplink('02', item('02', `${total} 03 260701000000`, order) + filling, {
        order,
      });

      expect(frame.length).toBe(size + 30);
      expect(decode(frame).event.registers[0].values).toEqual(['12.345']);
    }
  });

  test('may leave out the tag of a whole snapshot, and even its ids', () => {
    const bare = SNAPSHOT.replace(/(^| )0\d (\w+)/g, '$2');
    const tagged = linesOf(decode(uplink('02', item('02', SNAPSHOT) + INTERVALS)));

    expect(linesOf(decode(uplink('02', SNAPSHOT + INTERVALS)))).toEqual(tagged);
    expect(
      linesOf(decode(uplink('02', bare + INTERVALS), { settings: { snapshotIds: false } })),
    ).toEqual(tagged);
    expect(decode(uplink('02', bare)).error).toContain('check the setting snapshotIds');
  });

  test('may count its records from the end of the first interval', () => {
    const decoded = decode(uplink('02', INTERVALS), { settings: { recordTime: 'interval-end' } });
    expect(linesOf(decoded)[0]).toBe('consumption_net 2026-06-29T16:00:00Z 0.012');
  });

  test('may have a dense block that is all zeros', () => {
    const decoded = decode(uplink('02', item('06', '00 000000000000 01 00 02 00 03')));
    expect([decoded.error, decoded.event.amounts]).toEqual([undefined, []]);
  });

  test('has no total where the memory was erased', () => {
    expect(snapshot('01 FFFFFFFF 03 260701000000').event.registers[0].values).toEqual([null]);
  });
});

describe('a frame that betrays a guess names the setting, and gives no wrong reading', () => {
  test.each([
    ['byteOrder', 'big', '01 00003039 03 260701000000 06 0165', '12.345'],
    ['clockForm', 'binary', '01 39300000 03 1A0701000000', '12.345'],
    ['signedTotal', 'false', '00 005ED0B2 01 005ED0B2 02 00000000 03 260701000000', '3000000.000'],
  ])('%s', (name, value, values, total) => {
    const before = snapshot(values);
    const after = snapshot(values, { [name]: value });

    expect(before.error).toContain(`check the setting ${name}`);
    expect(before.event.registers.map(({ code }) => code)).not.toContain(
      after.event.registers[0].code,
    );
    expect(linesOf(after)[0]).toContain(`2026-06-30T16:00:00Z ${total}`);
  });

  test('radioDecimals', () => {
    const frame = report({ radio: 'A7FF 0700 01 11' });

    expect(decode(frame).error).toContain('found -8.9: check the setting radioDecimals');
    expect(linesOf(decode(frame), 'signal_power', 'volume_net')).toHaveLength(1);
    expect(linesOf(decode(frame, { settings: { radioDecimals: 0 } }), 'signal_power')).toEqual([
      'signal_power 2026-07-01T00:00:10Z -89',
    ]);
  });

  test('replyCodes', () => {
    const frame = uplink('33', '08 00');

    expect(decode(frame).error).toContain('found 33: check the setting replyCodes');
    expect(propertiesOf(decode(frame, { settings: { replyCodes: 'decimal' } }))).toEqual({
      result: 'done',
    });
  });

  test.each([
    [10, 'hex'],
    [16, 'decimal'],
  ])('parameterIds, for radix %i', (radix, parameterIds) => {
    const decoded = decode(parameters(radix), { settings: { parameterIds } });

    expect(decoded.error).toContain('check the setting parameterIds');
    expect(propertiesOf(decoded)).not.toHaveProperty('battery_low_v');
  });
});

describe('what is not in the standard', () => {
  test('an unknown id costs the rest of its item, and no more', () => {
    const decoded = decode(uplink('02', item('02', `${SNAPSHOT} 0A BEEF`) + INTERVALS));

    expect(decoded.error).toBe('gers.id: expected an id of annex A, found 02.0A');
    expect(propertiesOf(decoded)).toEqual({ 'unmapped_02.0A': 'BEEF' });
    expect(linesOf(decoded, 'volume_forward', 'consumption_net')).toHaveLength(4);
  });

  test('an unknown tag is kept', () => {
    const decoded = decode(uplink('02', item('21', '0700') + item('22', '0102030405')));

    expect(decoded.readings[0]).toMatchObject({ quantity: 'unmapped', code: '21', value: '7' });
    expect(propertiesOf(decoded)).toEqual({ unmapped_22: '0102030405' });
  });

  test.each([
    [item('02', '01 39300000'), 'gers.time: expected id 03'],
    [item('05', '00 260630000000 01 1E 02 03 03 0C00'), 'gers.short'],
    [item('05', '00 260630000000 01 00 02 01 03 0C00'), 'gers.series'],
  ])('%s gives no reading', (items, error) => {
    const decoded = decode(uplink('02', items));
    expect([decoded.error.slice(0, error.length), decoded.readings]).toEqual([error, []]);
  });

  test('alarm rows 05 and 06 are read as 03 and 04', () => {
    const { alarms } = decode(uplink('04', item('04', '06 01 260701075500 2800'))).event;
    expect(alarms).toMatchObject([{ name: 'reverse_flow', code: '04.04', active: true }]);
  });
});

test('an immediate alarm is as of its arrival', () => {
  const { alarms } = decode(uplink('04', ALARMS)).event;
  expect(formatTime(alarms[1].time)).toBe('2026-07-01T00:00:10Z');
});

test.each([
  [16, 'hex'],
  [10, 'decimal'],
])('the parameters, with ids in radix %i, are properties without the key', (radix, name) => {
  const decoded = decode(parameters(radix));

  expect(propertiesOf(decoded)).toEqual({
    imsi: '460041234567890',
    meter_number: '20260000123456',
    clock: '2026-07-01T00:00:09Z',
    days_running: 365,
    software_version: 12,
    flow_high_m3h: '3.125',
    flow_high_min: 30,
    reverse_flow_m3h: '0.040',
    reverse_flow_min: 30,
    immediate_alarms: ['magnetic_tamper', 'flow_high'],
    server: '127.0.0.1:5701',
    apn: 'nbiot',
    stagger: { from: '2025-12-31T16:00:00Z', to: '2026-01-01T00:00:00Z', step_s: 10 },
    report_interval_h: 24,
    retries: 2,
    battery_low_v: '3.00',
    dense_start_hour: 2,
    valve: 'open',
    retry_gap_min: 2,
    record_interval_min: 30,
    dense_interval_min: 5,
    parameter_ids: name,
  });
});

describe('encryption', () => {
  const plain = linesOf(decode(report()));

  test.each(['sm4', 'aes-128'])('%s gives the same readings', (cipher) => {
    const options = { secrets: { key: KEY }, settings: { cipher } };
    expect(linesOf(decode(report({ key: KEY, cipher }), options))).toEqual(plain);
  });

  test('an old key still decodes an old message', () => {
    const secrets = { key: KEY, key1: ascii('another-key-0001'), key2: 'another-key-0002' };
    const message = { station: IMEI, bytes: report({ key: KEY }) };
    expect(linesOf(decodeReceived(gers, message, { secrets }))).toEqual(plain);
  });

  test('none of 5,000 wrong keys gives a reading', () => {
    const message = { station: IMEI, bytes: report({ key: KEY }) };
    for (let guess = 0; guess < 5000; guess++) {
      const secrets = { key: String(guess).padStart(16, '0') };
      const { error, readings } = decodeReceived(gers, message, { secrets });
      expect([error.slice(0, 9), readings.length]).toEqual(['gers.key:', 0]);
    }
  });
});

describe('the inspector', () => {
  test.each([
    ['a report', report()],
    ['an encrypted report', report({ key: KEY })],
    ['a snapshot without its tag', uplink('02', SNAPSHOT)],
    ['the parameters', parameters(16)],
  ])('names every byte of %s', (_, frame) => {
    expect(inspect(gers, frame, { secrets: { key: KEY } }).unnamed).toBe(0);
  });

  test('hides the key', () => {
    const { fields } = inspect(gers, parameters(16, { key: KEY }), { secrets: { key: KEY } });
    expect(fields.filter(({ isSecret }) => isSecret)).toMatchObject([{ name: 'key', length: 16 }]);
  });
});
