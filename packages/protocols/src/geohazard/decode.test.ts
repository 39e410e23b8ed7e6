import { HOUR } from '@thalweg/schemas';
import { describe, expect, test } from 'vitest';
import { explain } from '../explain.ts';
import { encipher } from './beidou-cipher.ts';
import {
  beidou,
  DEVICE,
  filePacket,
  lines,
  live,
  point,
  propertiesOf,
  read,
  TIME,
} from './frames.fixture.ts';

const linesOf = (sensors, settings = {}) => lines(read(live(sensors), { settings }).readings);
const timed = (sensors) => point(2, { [DEVICE]: sensors });

describe('table B.1', () => {
  test.each([
    ['L1_LF_1', 7.5, 'crack_width 7.5 mm'],
    [
      'L1_GP_1',
      '1, 2, -3',
      'displacement_north 1 mm; displacement_east 2 mm; displacement_down -3 mm',
    ],
    [
      'L1_GP_1',
      'D300,1,2,3',
      'displacement_north 1 mm; displacement_east 2 mm; displacement_down 3 mm',
    ],
    ['L1_SW_3', '1,2', 'deep_displacement_x/3 1 mm; deep_displacement_y/3 2 mm'],
    ['L1_JS_1', '1,2,3', 'acceleration_x 1 m[g]; acceleration_y 2 m[g]; acceleration_z 3 m[g]'],
    [
      'L1_QJ_1',
      '1,2,3,4,5',
      'tilt_x 1 deg; tilt_y 2 deg; tilt_z 3 deg; tilt 4 deg; tilt_azimuth 5 deg',
    ],
    [
      'L1_ZD_1',
      '1,2,3,4,5,6,7,8',
      'vibration_frequency_x 1 Hz; vibration_frequency_y 2 Hz; vibration_frequency_z 3 Hz; ' +
        'vibration_amplitude 4 mm; vibration_displacement_x 5 mm; vibration_displacement_y 6 mm; ' +
        'vibration_displacement_z 7 mm; vibration_displacement 8 mm',
    ],
    ['L2_LF_1', '7.5', 'crack_width 7.5 mm'],
    ['L2_YL_1', 9, 'stress_force 9 kN'],
    ['L2_TY_1', 9, 'earth_pressure 9 kPa'],
    [
      'L2_CS_1',
      '1,2,3',
      'infrasound_pressure 1 Pa; infrasound_pressure_rms 2 Pa; infrasound_frequency 3 Hz',
    ],
    [
      'L2_DS_1',
      '1,2,3',
      'ground_sound_pressure 1 Pa; ground_sound_pressure_rms 2 Pa; ground_sound_frequency 3 Hz',
    ],
    [
      'L2_SF_1',
      '1,2,3,4,5,6,7,8,9',
      'emission_amplitude 1 dB; emission_energy 2 mV.ms; emission_count 3 1; ' +
        'emission_rise_time 4 us; emission_rise_count 5 1; emission_duration 6 us; ' +
        'emission_arrival_time 7 us; emission_voltage_rms 8 V; emission_level 9 dB',
    ],
    ['L3_YL_1', '0.5,12', 'precipitation 0.5 mm; precipitation_today 12 mm'],
    ['L3_QW_1', -4, 'air_temperature -4 Cel'],
    ['L3_TW_2', 11, 'soil_temperature/2 11 Cel'],
    ['L3_HS_1', 31, 'soil_moisture_volume 31 %'],
    ['L3_DB_1', '14,3.2', 'water_temperature 14 Cel; stage 3.2 m'],
    ['L3_DX_1', '14,3.2', 'groundwater_temperature 14 Cel; groundwater_level 3.2 m'],
    ['L3_SY_1', '14,80', 'pore_water_temperature 14 Cel; pore_pressure 80 kPa'],
    ['L3_ST_1', 9, 'seepage_pressure 9 kPa'],
    ['L3_LS_1', 1.5, 'velocity 1.5 m/s'],
    ['L3_CJ_1', 9, 'settlement 9 mm'],
    ['L3_QY_1', 101.32, 'air_pressure 1013.2 hPa'],
    ['L4_XDGC_1', 9, 'debris_deposit_height 9 mm'],
    ['L4_BMLS_1', 9, 'debris_velocity 9 m/s'],
    ['L4_GLKD_1', 9, 'debris_width 9 m'],
    ['L4_SSBL_1', 9, 'debris_water_ratio 9 %'],
    ['L4_PJLJ_1', 9, 'grain_size_mean 9 mm'],
    ['L4_ZDLJ_1', 9, 'grain_size_max 9 mm'],
    ['L4_BBWY_1', { y: 2, x: 1 }, 'target_displacement_y 2 mm; target_displacement_x 1 mm'],
    ['L4_NW_1', 0, 'debris_stage 0 m'],
    [
      'L4_LD_1',
      '1,2,3,4',
      'radar_position_x 1 m; radar_position_y 2 m; radar_position_z 3 m; radar_speed 4 m/s',
    ],
  ])('%s %j', (id, value, expected) => {
    expect(linesOf({ [id]: value }).join('; ')).toBe(expected);
  });

  test('a lone number is the level, not the temperature that comes first', () => {
    expect(linesOf({ L3_DB_1: 3.2 })).toEqual(['stage 3.2 m']);
  });

  test('a list too short to place is unmapped', () => {
    expect(linesOf({ L1_GP_1: '1,2', L1_JS_1: 3 })).toEqual([
      'unmapped 1',
      'unmapped 2',
      'unmapped 3',
    ]);
  });

  test('every field has a code of its own, known or not', () => {
    const { readings } = read(live({ L3_YL_1: '1,2,3', L9_XX_1: { depth: 4 }, constructor: 5 }));
    expect(readings.map(({ code, quantity }) => `${code} ${quantity}`)).toEqual([
      'L3_YL_1 precipitation',
      'L3_YL_1.totalValue precipitation_today',
      'L3_YL_1.3 unmapped',
      'L9_XX_1.depth unmapped',
      'constructor unmapped',
    ]);
  });

  test('what is missing or no number is null, and holds its place in a list', () => {
    expect(
      linesOf({ L1_SW_1: ',2', L1_LF_1: null, L4_NW_1: '0x10', L3_QW_1: true, L3_TW_1: '1e999' }),
    ).toEqual([
      'deep_displacement_x null mm',
      'deep_displacement_y 2 mm',
      'crack_width null mm',
      'debris_stage null m invalid',
      'air_temperature null Cel invalid',
      'soil_temperature null Cel invalid',
    ]);
  });

  test('an azimuth outside its range is kept and flagged, under either name', () => {
    expect(linesOf({ L1_QJ_1: { trend: -8.5 } })).toEqual(['tilt_azimuth -8.5 deg out_of_range']);
  });

  test('a waveform and the words of an unknown sensor are texts', () => {
    const { event } = read(live({ L2_CS_1: '1,2,3,7,8,9', L4_LB_1: '撤离' }));
    expect(event.texts.map(({ code, text }) => [code, text])).toEqual([
      ['L2_CS_1.wave', '7,8,9'],
      ['L4_LB_1', '撤离'],
    ]);
  });

  test('settings give the unit of acceleration and the interval of rain', () => {
    const settings = { accelerationUnit: 'g', rainIntervalMin: 60 };
    const { readings } = read(live({ L1_JS_1: { gX: 1.001 }, L3_YL_1: '1,2' }), { settings });
    expect(readings.map(({ value, interval }) => [value, interval])).toEqual([
      [1001, 0],
      [1, HOUR],
      [2, 0],
    ]);
  });
});

describe('data points', () => {
  test('type 1 is stamped on arrival', () => {
    expect(read(live({ L1_LF_1: 1 })).readings[0].time).toBe('2026-07-01T00:00:10Z');
  });

  test('type 2 takes ISO times and milliseconds, whatever the zone of the device', () => {
    const frame = timed({ L1_LF_1: { '2026-06-30T23:00:00.449Z': 1, 1782864000000: 2 } });
    const { readings } = read(frame, { settings: { timeZone: '+08:00' } });
    expect(readings.map(({ time }) => time)).toEqual(['2026-06-30T23:00:00.449Z', TIME]);
  });

  test.each(['2026-02-30T00:00:00Z', '1782864000', '2026-07-01', '9999999999999', 'value'])(
    'the time %s costs only its own reading',
    (time) => {
      const { readings, error } = read(timed({ L1_LF_1: { [time]: 1, [TIME]: 2 }, L4_NW_1: 3 }));
      expect(lines(readings)).toEqual(['crack_width 2 mm truncated', 'debris_stage 3 m truncated']);
      expect(error).toMatch(/^geohazard.time: expected a time/);
    },
  );

  test('a time with no zone is refused unless a setting gives it one', () => {
    const frame = timed({ L1_LF_1: { '2026-07-01 08:00:00': 1 } });
    const settings = { zonelessTimes: 'device-zone', timeZone: '+08:00' };
    expect(read(frame).error).toContain('see the setting zonelessTimes');
    expect(read(frame, { settings }).readings[0].time).toBe(TIME);
  });

  test('the head may be missing, and a closing zero may follow', () => {
    expect(lines(read(' {"a":{"L1_LF_1":1}}\r\n\0').readings)).toEqual(['crack_width 1 mm']);
  });

  test('each device keeps its readings', () => {
    const { readings } = read(point(1, { a: { L1_LF_1: 1 }, b: { L1_LF_1: 2 } }));
    expect(readings.map(({ station }) => station)).toEqual(['a', 'b']);
  });

  test.each([
    [
      live({ L1_LF_1: 1 }).subarray(0, -1),
      'geohazard.short: expected 24 more bytes, found 23 at byte 3',
    ],
    [Buffer.concat([live({ L1_LF_1: 1 }), Buffer.from('x')]), 'geohazard.length'],
    ['{"a":{"L1_LF_1":', 'geohazard.json'],
    [`{"a":{"L1_LF_1":${'['.repeat(9000)}${']'.repeat(9000)}}}`, 'geohazard.json'],
    ['{"L1_LF_1":1}', 'geohazard.shape'],
    ['{"a/#":{"L1_LF_1":1}}', 'geohazard.device'],
    ['{}', 'geohazard.device'],
    ['', 'geohazard.type'],
    [`{"a":{"L1_LF_1":"${'1'.repeat(70_000)}"}}`, 'geohazard.too_long'],
  ])('bad payload %# names its cause', (payload, expected) => {
    expect(read(payload).error).toContain(expected);
  });
});

describe('annex C', () => {
  test('the status gives readings, properties, conditions and alarms', () => {
    const { event, readings } = read(
      live({
        S1_ZT_1: {
          ext_power_volt: 12.1,
          solar_volt: 17,
          battery_dump_energy: 55,
          temp: 21,
          humidity: 80,
          signal_4g: -71,
          singal_NB: 99,
          signal_bd: 4,
          supply_power: 2,
          sw_version: '1.10',
          lon: '104.5',
          lat: '0.000000',
          pa_state: true,
          sound_state: 3,
          sensor_state: '{"L1_LF_1":0,"L1_LF_2":-1,"L3_YL_1":-3}',
        },
      }),
    );

    expect(lines(readings)).toEqual([
      'supply_voltage 12.1 V',
      'solar_voltage 17 V',
      'battery_level 55 %',
      'ambient_temperature 21 Cel',
      'ambient_humidity 80 %',
      'signal_strength/4g -71 dB[mW]',
      'signal_level/nb null 1',
      'signal_level/beidou 4 1',
      'unmapped 2',
      'sensor_health 33.33 %',
    ]);
    expect(propertiesOf(event)).toMatchObject({
      sw_version: '1.10',
      longitude: 104.5,
      latitude: null,
    });
    expect(event.statuses[0].conditions).toEqual([
      'amplifier_on',
      'sound_high',
      'sensor_power_fault',
      'sensor_no_data',
    ]);
    expect(event.alarms.map(({ code, name }) => `${code} ${name}`)).toEqual([
      'L1_LF_2 sensor_power_fault',
      'L3_YL_1 sensor_no_data',
    ]);
  });

  test('one code stands for all sensors', () => {
    expect(linesOf({ S1_ZT_1: { sensor_state: 0 } })).toEqual(['sensor_health 100 %']);
    expect(linesOf({ S1_ZT_1: { sensor_state: 1 } })).toEqual(['sensor_health 0 %']);
  });
});

describe('replies', () => {
  test("a sample's rain stays out of the channel that is summed", () => {
    expect(lines(read('$cmd=sample&datastreams={"L3_YL_1":"1,4"}&msgid=1').readings)).toEqual([
      'precipitation/sample 1 mm',
      'precipitation_today 4 mm',
    ]);
  });

  test.each([
    ['$cmd=reqtime & time=2026-07-01 00:00:00 & msgid=1', { clock: TIME }],
    ['$cmd=getsensorID&sensor_id={L1_LF_1,L3_YL_1}&apikey=k', { sensors: ['L1_LF_1', 'L3_YL_1'] }],
    ['$cmd=reqsensortime&sensor_id=L1_LF_1&plus-intv=300', { 'L1_LF_1.plus_intv': 300 }],
    ['$cmd=getsensorattr&sensor_id=L1_GP_1&threshold=1,2,3', { 'L1_GP_1.threshold': '1,2,3' }],
    ['$cmd=getcmdversion&version=1.10&msgid=1', { version: '1.10' }],
    ['$cmd=getstatus&state={"sw_version":"R&D 2"}&msgid=1', { sw_version: 'R&D 2' }],
    ['$cmd=reboot&result=succ&msgid=1', {}],
  ])('%s', (text, expected) => {
    expect(propertiesOf(read(text).event)).toEqual(expected);
  });
});

test.each([
  ['a data point', timed({ L1_LF_1: { [TIME]: 1 } })],
  ['a file', filePacket('0-1-3', 'abc')],
  ['a reply', Buffer.from('$cmd=getworkmode&mode=1&apikey=hidden&msgid=1')],
  ['a short message', beidou('BD,7,11,2607010000,L1_LF_1+1,12.3')],
  ['a ciphered one', encipher(beidou('BD,7,11,2607010000,L1_LF_1+1,12.3'))],
])('the inspector names every byte of %s, and shows no key', (_, bytes) => {
  const { layers } = explain(bytes, () => read(bytes));
  for (const layer of layers) {
    expect(layer.fields.reduce((sum, { length }) => sum + length, 0)).toBe(bytes.length);
    expect(JSON.stringify(layer.fields)).not.toContain('hidden');
  }
});
