import { formatTime } from '@thalweg/schemas';
import { describe, expect, test } from 'vitest';
import { ascii, inspect, linesOf, propertiesOf } from '../meters/frames.fixture.ts';
import { decodeFrames, hex } from '../recording.fixture.ts';
import {
  ALARMS,
  CHANNELS,
  descriptor,
  frame,
  item,
  KEY,
  METER_DATA,
  picturePart,
  registration,
  report,
  STATUS,
} from './frames.fixture.ts';
import { cuwa } from './index.ts';

const decode = (items: string, settings = {}, func = '02') =>
  decodeFrames(cuwa, [frame(func, items)], { settings });
const MIDNIGHT = '2026-06-30T16:00:00Z';

test('a registration gives the identity, even from a meter with no time', () => {
  const decoded = decodeFrames(cuwa, [registration({ time: '000000000000' })]);

  expect(decoded.error).toBeUndefined();
  expect(propertiesOf(decoded)).toEqual({
    identity_code: '88.118.1/W0042',
    imsi: '460041234567890',
    imei: '861234567890123',
    hardware_version: '2.3',
    software_version: '1.10.31',
  });
});

test('every row of the status is read', () => {
  const decoded = decode(STATUS);

  expect(linesOf(decoded).map((line) => line.replace(` ${MIDNIGHT}`, ''))).toEqual([
    'signal_level 17',
    'signal_power -95',
    'signal_to_noise -3',
    'coverage_level 1',
    'supply_voltage 3.57',
    'supply_voltage/solar 5.00',
    'supply_voltage/sensor 3.30',
    'meter_current 0.018',
    'meter_temperature 25.00',
    'air_temperature -5.00',
    'conductivity 450',
  ]);
  expect(propertiesOf(decoded)).toEqual({
    started_at: '2026-01-01T04:00:00Z',
    days_running: 181,
    cell_id: 123456,
    physical_cell_id: 101,
    uplinks: 200,
    uplinks_succeeded: 198,
    ip_address: '10.0.0.7',
    position: { longitude: '114.25', latitude: '30.5' },
    identity_code: 'W0042',
    gateway: '10.0.0.1',
    netmask: '255.255.255.0',
  });
  expect(decoded.event).toMatchObject({
    valve: 'half_open',
    sent_at: null,
    statuses: [{ conditions: ['valve_half_open'] }, { code: '03.18', word: 'A001' }],
  });
});

describe('meter data', () => {
  test('gives totals at the freeze time, and amounts at the ends of their intervals', () => {
    const decoded = decode(METER_DATA);

    expect(decoded.error).toBeUndefined();
    expect(linesOf(decoded)).toEqual([
      `volume_net ${MIDNIGHT} 1234.500`,
      `volume_forward ${MIDNIGHT} 1234.567`,
      `volume_reverse ${MIDNIGHT} 0.067`,
      'consumption_net 2026-06-30T15:00:00Z 0.012',
      `consumption_net ${MIDNIGHT} -0.003`,
      'consumption 2026-06-30T15:00:00Z 0.012',
      `consumption ${MIDNIGHT} 0.000`,
      'consumption_reverse 2026-06-30T15:00:00Z 0.000',
      `consumption_reverse ${MIDNIGHT} 0.003`,
      'flow_rate 2026-06-30T15:00:00Z 2',
      `flow_rate ${MIDNIGHT} 0`,
      `water_temperature ${MIDNIGHT} 17.90`,
      'water_pressure 2026-06-30T15:00:00Z 300',
      `water_pressure ${MIDNIGHT} 305`,
      `ph ${MIDNIGHT} 7`,
      `residual_chlorine ${MIDNIGHT} 0.3`,
      `turbidity ${MIDNIGHT} 0.75`,
    ]);
  });

  test.each([
    ['00', '4294967294'],
    ['01', '429496729.4'],
    ['02', '42949672.94'],
    ['03', '4294967.294'],
  ])('in unit %s is exact, wherever the descriptor stands', (scale, total) => {
    const decoded = decode(item('06', item('04', 'FFFFFFFE'), descriptor({ scale })));
    expect(linesOf(decoded)).toEqual([`volume_forward ${MIDNIGHT} ${total}`]);
  });

  test('that is dense keeps its totals apart', () => {
    const rows = [descriptor({ unit: '01', interval: '001E' }), item('04', '00000005')];
    expect(linesOf(decode(item('0B', ...rows, item('05', '0001 FFFF'))))).toEqual([
      `volume_forward/dense ${MIDNIGHT} 0.005`,
      'consumption 2026-06-30T14:00:30Z 0.001',
      'consumption 2026-06-30T14:01:00Z null',
    ]);
  });

  test.each([
    [item('04', '00000005'), 'cuwa.descriptor'],
    [descriptor({ scale: '04' }) + item('04', '00000005'), 'cuwa.descriptor'],
    [descriptor({ start: '260631000000' }), 'cuwa.time'],
    [descriptor() + item('05', '000102'), 'cuwa.size'],
    [descriptor() + item('04', '0000000005'), 'cuwa.size'],
    [descriptor({ interval: '0000' }) + item('05', '0001'), 'cuwa.interval'],
  ])('%s is a dead letter that spares the next item', (rows, code) => {
    const decoded = decode(item('06', rows) + item('03', item('0C', '0165')));

    expect(decoded.error).toContain(code);
    expect(linesOf(decoded)).toEqual([`supply_voltage ${MIDNIGHT} 3.57`]);
  });
});

describe('a frame that betrays a guess names the setting, and gives no wrong reading', () => {
  test('intervalField', () => {
    const items = item('06', descriptor({ interval: '0002' }), item('05', '0001 0002'));
    const lastTime = (settings) => decode(items, settings).readings.at(-1)?.time;

    expect(decode(items).error).toContain('check the setting intervalField');
    expect(lastTime({})).toBeUndefined();
    expect(lastTime({ intervalField: 'duration' })).toBe('2026-06-30T14:04:00Z');
    expect(lastTime({ intervalField: 'count', intervalS: 3600 })).toBe(MIDNIGHT);
    expect(decode(METER_DATA, { intervalField: 'count' }).error).toContain('intervalField');
  });

  test('but not where the series ends at the freeze time', () => {
    const rows = descriptor({ start: '260630235600', interval: '0002' }) + item('05', '0001 0002');
    expect(decode(item('06', rows)).error).toBeUndefined();
  });

  test('totalAt', () => {
    const day = (start, total) =>
      item('06', descriptor({ start, interval: '05A0' }), item('04', total), item('05', '0001'));
    const items = day('260629000000', '00000001') + day('260630000000', '00000002');

    expect(decode(items).error).toContain('check the setting totalAt');
    expect(decode(items).event.registers).toEqual([]);
    expect(linesOf(decode(items, { totalAt: 'series-end' }), 'volume_forward')).toEqual([
      'volume_forward 2026-06-29T16:00:00Z 0.001',
      `volume_forward ${MIDNIGHT} 0.002`,
    ]);
  });

  test.each([
    ['phDecimals', item('06', descriptor(), item('0B', '48')), '7.2'],
    ['radioDecimals', item('03', item('04', 'FC45')), '-95.5'],
  ])('%s', (name, items, value) => {
    expect(decode(items).error).toContain(`check the setting ${name}`);
    expect(decode(items).readings.filter((reading) => reading.value !== null)).toEqual([]);
    expect(decode(items, { [name]: 1 }).readings).toMatchObject([{ value }]);
  });
});

describe('channels', () => {
  test('are unmapped, under their type and number', () => {
    const { readings } = decode(CHANNELS);

    expect(readings.map(({ code, value }) => `${code} ${value}`).join()).toBe(
      'P3 1000,P3 1001,S0 1,S0 0,A1 1.5,A1 null,Q0 32769,Q0 0,M0 2147483649,M0 0',
    );
    expect(readings[1]).toMatchObject({ quantity: 'unmapped', time: '2026-06-30T15:58:00.500Z' });
  });

  test('get their meaning from the sensor map', () => {
    const sensor = { code: 'P3', quantity: 'volume_forward', channel: '', scale: 0.01 };
    const sensors = [{ ...sensor, offset: 0.1, datum: 0, valid_from: null, valid_to: null }];
    const { registers } = decodeFrames(cuwa, [frame('02', CHANNELS)], { sensors }).event;

    expect(registers).toMatchObject([{ unit: 'm3', values: ['10.1', '10.11'] }]);
  });
});

describe('alarms', () => {
  const alarmsOf = (items) =>
    decode(items).event.alarms.map(
      ({ name, code, active, time }) => `${name} ${code} ${active} ${formatTime(time)}`,
    );

  test.each(['0C', '13'])('come under tag %s, and the only one raised has the time', (tag) => {
    expect(alarmsOf(tag + ALARMS.slice(2))).toEqual([
      `battery_low 0C.05.0 false ${MIDNIGHT}`,
      `flow_low 0C.07.1 false ${MIDNIGHT}`,
      `flow_change 0C.07.1 false ${MIDNIGHT}`,
      'flow_high 0C.07.1 true 2026-06-30T11:05:07.250Z',
    ]);
  });

  test('share no time when several are raised, and keep an unknown state', () => {
    const items = item(
      '0C',
      item('01', '2606301905070250'),
      item('0B', '0004'),
      item('06', '0009'),
    );

    expect(alarmsOf(items)).toEqual([
      `storage_fault 0C.0B.0 true ${MIDNIGHT}`,
      `unmapped 0C.06.0 true ${MIDNIGHT}`,
    ]);
    expect(decode(items).event.statuses).toMatchObject([
      { conditions: ['external_flash'] },
      { word: '09' },
    ]);
  });
});

test('blockchain data and a picture of one part are attachments, and unknown tags are kept', () => {
  const unknown = item('61', '0102030405') + item('03', item('19', '0102'));
  const decoded = decode(item('50', 'C0FFEE') + picturePart('0001', '8001', 'FFD8FFD9') + unknown);

  expect(decoded.event.attachments.map((one) => `${one.media_type} ${hex(one.content)}`)).toEqual([
    'application/octet-stream C0FFEE',
    'image/jpeg FFD8FFD9',
  ]);
  expect(propertiesOf(decoded)).toEqual({ unmapped_61: '0102030405' });
  expect(decoded.readings).toMatchObject([{ quantity: 'unmapped', code: '03.19', value: '258' }]);
});

const PARAMETERS = item(
  '04',
  item('02', '01') + item('03', '0001', ascii(KEY)) + item('08', '260701080009'),
  item('0B', '01', ascii('127.0.0.1'.padEnd(32, '\0')), '1646 02 00 00015180 000A'),
  item('11', ascii('nbiot')) + item('13', ascii('hunter2')) + item('77', ascii('maybe')),
);

test('parameters are properties, without the key, the password, or what might be one', () => {
  expect(propertiesOf(decode(PARAMETERS, {}, '04'))).toEqual({
    cipher: 'aes-128',
    clock: '2026-07-01T00:00:09Z',
    server_1: {
      channel: 1,
      host: '127.0.0.1',
      port: 5702,
      transport: 'coap',
      protocol: 0,
      report_interval_s: 86400,
      delay_min: 10,
    },
    apn: 'nbiot',
    'unmapped_04.77': { bytes: 5 },
  });
  const { fields } = inspect(cuwa, frame('04', PARAMETERS));
  expect(fields.filter(({ isSecret }) => isSecret).map(({ length }) => length)).toEqual([18, 7, 5]);
});

test.each([
  ['a registration', registration()],
  ['a report', frame('02', STATUS + METER_DATA + CHANNELS + ALARMS + item('50', 'AA'))],
  ['an encrypted report', report({ key: KEY })],
  ['a picture', frame('02', picturePart('0001', '8001', 'FFD8'))],
  ['parameters', frame('04', PARAMETERS)],
])('the inspector names every byte of %s', (_, bytes) => {
  expect(inspect(cuwa, bytes, { secrets: { key: KEY } }).unnamed).toBe(0);
});
