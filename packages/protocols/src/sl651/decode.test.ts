import { describe, expect, test } from 'vitest';
import { bytes } from '../recording.fixture.ts';
import { ELEMENTS } from './elements.ts';
import {
  asciiReport,
  asciiUplink,
  read,
  reply,
  report,
  rows,
  STATION,
  uplink,
} from './frames.fixture.ts';

/** 08:00 in Beijing. */
const EIGHT = '2026-07-01T00:00:00Z';

describe('values', () => {
  test('a timed report gives readings in UTC, in the units of the catalogue', () => {
    expect(read(report('3923 00012345 1F19 000125')).readings).toEqual([
      {
        network: 'sl651',
        station: STATION,
        quantity: 'stage',
        channel: '',
        code: 'Z',
        time: EIGHT,
        value: 12.345,
        unit: 'm',
        flags: [],
        interval: 0,
      },
      {
        network: 'sl651',
        station: STATION,
        quantity: 'precipitation',
        channel: '',
        code: 'PD',
        time: EIGHT,
        value: 12.5,
        unit: 'mm',
        flags: [],
        interval: 86_400_000_000,
      },
    ]);
  });

  test.each([
    ['a leading FF is a minus sign', '3923 FF001720', 'Z', -1.72],
    ['minus zero is zero', '3912 FF00', 'Z', 0],
    ['the definition byte overrides annex C', '3912 0638', 'Z', 6.38],
    ['all FF is missing', '3923 FFFFFFFF', 'Z', null],
    ['all AA is missing', '3923 AAAAAAAA', 'Z', null],
    ['no bytes are missing', '3900', 'Z', null],
    ['other bytes are invalid', '3912 1A00', 'Z', null, 'invalid'],
    ['all nines are kept, and flagged', '3923 09999999', 'Z', 9999.999, 'placeholder'],
    ['sediment is converted from 10,000 t', '3233 000000001234', 'SW', 12_340],
    ['a duration in BCD is hours and minutes', '0512 0130', 'DT', 90],
    ['a duration as text is too', '0528 30312E3330', 'DT', 90],
    ['a duration has at most 59 minutes', '0512 0175', 'DT', null, 'invalid'],
    ['a wind direction has 16 points', '3310 0118', 'UC', 118, 'out_of_range'],
    ['444 is a closed gate', '091A 044400', 'GH', null, 'gate_closed'],
    ['555 is no gate', '0910 0555', 'GH', null, 'gate_absent'],
    ['888 is a gate out of the water', '091A 088800', 'GH', null, 'gate_out_of_water'],
    ['999 is a fully open gate', '091A 099900', 'GH', null, 'gate_fully_open'],
    ['4.44 is an opening', '091A 000444', 'GH', 4.44],
    ['444 is a dry well', '0E1A 044400', 'H', null, 'well_dry'],
    ['444 is a stage like any other', '391A 044400', 'Z', 444],
  ])('%s', (_, element, code, value, ...flags) => {
    expect(rows(report(element))).toEqual([[code, EIGHT, value, ...flags]]);
  });

  test('every identifier from 01 to 75 is known, apart from the step and the status word', () => {
    const ids = ELEMENTS.map(({ id }) => id).filter((id) => id < 0xf0);
    const expected = Array.from({ length: 0x75 }, (_, index) => index + 1).filter(
      (id) => id !== 0x04 && id !== 0x45,
    );
    expect(ids).toEqual(expected);
  });

  test.each([
    ['17', 'M100', 'soil_moisture_mass', '100cm'],
    ['2F', 'Q8', 'discharge', '8'],
    ['3C', 'Z1', 'stage', '1'],
    ['55', 'CD', 'cadmium', ''],
    ['6F', 'SBL8', 'flow_rate', '8'],
    ['74', 'VIB', 'ac_current', 'B'],
    ['7A', '7A', 'unmapped', ''],
    ['FF20', 'FF20', 'unmapped', ''],
  ])('identifier %s is %s', (id, code, quantity, channel) => {
    expect(read(report(`${id} 11 0125`)).readings).toMatchObject([
      { code, quantity, channel, value: 12.5 },
    ]);
  });
});

describe('groups', () => {
  test('each station and each time applies to what follows it', () => {
    const frame = report(
      '3912 0100 F0F0 2607010730 3912 0200 F1F1 00AB000002 4B F0F0 2607010745 3B12 0300',
    );

    expect(read(frame).readings.map(({ station, time, value }) => [station, time, value])).toEqual([
      [STATION, EIGHT, 1],
      [STATION, '2026-06-30T23:30:00Z', 2],
      ['00AB000002', '2026-06-30T23:45:00Z', 3],
    ]);
  });

  test('gate groups get channels, and so do repeats within one', () => {
    const frame = report(
      '0B08 02 0A10 0001 0C10 0002 091A 000150 0C10 0001 091A 000080 0A10 0002 091A 000300 3812 1250',
    );

    expect(read(frame).readings.map(({ code, channel, value }) => [code, channel, value])).toEqual([
      ['GS', '2-1', 2],
      ['GN', '2-1', 1],
      ['GT', '2-1', 2],
      ['GH', '2-1', 1.5],
      ['GT', '2-1#2', 1],
      ['GH', '2-1#2', 0.8],
      ['GN', '2-2', 2],
      ['GH', '2-2', 3],
      ['VT', '', 12.5],
    ]);
  });

  test("a vendor's identifier that occurs twice keeps both values", () => {
    expect(read(report('CC08 01 CC08 02')).readings).toMatchObject([
      { channel: '', value: 1 },
      { channel: '#2', value: 2 },
    ]);
  });

  test('a time step spaces the values of a series', () => {
    const frame = report('0418 000200 391A 000100 FF0050 FFFFFF 00AB00', {
      func: '31',
      time: '2607010000',
    });

    expect(rows(frame)).toEqual([
      ['Z', '2026-06-30T16:00:00Z', 1],
      ['Z', '2026-06-30T18:00:00Z', -0.5],
      ['Z', '2026-06-30T20:00:00Z', null],
      ['Z', '2026-06-30T22:00:00Z', null, 'invalid'],
    ]);
  });

  test('the status word gives conditions and alarms, and keeps its reserved bits', () => {
    const { event, readings } = read(reply('46', '4520 80000442'));

    expect(readings).toEqual([]);
    expect(event.statuses).toMatchObject([
      { word: '80000442', conditions: ['battery_low', 'level_gauge_fault', 'door_open'] },
    ]);
    expect(event.alarms.map(({ name }) => name)).toEqual(['battery_low', 'level_gauge_fault']);
  });

  test('a test report is marked as one', () => {
    expect(rows(report('3912 0100', { func: '30' }))).toEqual([['Z', EIGHT, 1, 'test']]);
  });

  test('a picture is kept whole', () => {
    expect(read(report('F3F3 FFD8 7E7E 03 FFD9', { func: '36' })).event.attachments).toMatchObject([
      { media_type: 'image/jpeg', content: bytes('FFD8 7E7E 03 FFD9') },
    ]);
  });
});

describe('a body that goes wrong', () => {
  test.each([
    ['a value cut short', '3812 12', 'sl651.short: expected 2 more bytes, found 1 at byte 43'],
    [
      'a 13th month',
      'F0F0 2613010800',
      'sl651.time: expected a date and time, found 2613010800 at byte 43',
    ],
    [
      'a binary step',
      '0418 00000F 7979 0211',
      'sl651.step: expected a time step in BCD, found 00000F at byte 43',
    ],
    [
      "a vendor's series",
      '0418 000015 7979 02114980 94',
      'sl651.series: expected a series as in table 30, found 79 with definition 79 at byte 46',
    ],
  ])('keeps what came before %s', (_, rest, error) => {
    const frame = report(`3912 0100 ${rest}`);

    expect(rows(frame)).toEqual([['Z', EIGHT, 1, 'truncated']]);
    expect(read(frame).error).toBe(error);
  });

  test('an unknown function is named', () => {
    expect(read(uplink('E9', '0007 260701080005')).error).toBe(
      'sl651.function: expected a function of annex B, found E9',
    );
  });
});

describe('clocks', () => {
  test.each([
    ['591011154947', '5910111549', '2059-10-11T07:49:00Z', 'clock_ahead'],
    ['000101000005', '0001010000', '1999-12-31T16:00:00Z', 'clock_behind'],
    ['260601080005', '2606010800', '2026-06-01T00:00:00Z', 'clock_behind'],
  ])('a report sent at %s is flagged, and keeps its time', (sent, time, utc, flag) => {
    expect(rows(report('3912 0100', { sent, time }))).toEqual([['Z', utc, 1, flag]]);
  });

  test('old readings in a fresh report are back-fill, not a bad clock', () => {
    expect(rows(report('3912 0100', { time: '2602010800' }))).toEqual([
      ['Z', '2026-02-01T00:00:00Z', 1],
    ]);
  });

  test('the zone is a setting', () => {
    const options = { settings: { timeZone: 'Asia/Urumqi' }, now: '2026-07-01T02:00:10Z' };
    expect(rows(report('3912 0100'), options)).toEqual([['Z', '2026-07-01T02:00:00Z', 1]]);
  });
});

describe('ASCII', () => {
  test('numbers, signs, M and unknown names', () => {
    expect(rows(asciiReport('Z -1.72 pH 7.25 PJ M SW 1.5 GH 999 FF01 3 Q 1,5'))).toEqual([
      ['Z', EIGHT, -1.72],
      ['pH', EIGHT, 7.25],
      ['PJ', EIGHT, null],
      ['SW', EIGHT, 15_000],
      ['GH', EIGHT, null, 'gate_fully_open'],
      ['FF01', EIGHT, 3],
      ['Q', EIGHT, null, 'invalid'],
    ]);
  });

  test('a series can have several elements', () => {
    expect(
      rows(asciiReport('DRN30 Z Q 1.10 20 M 21.5', { func: '31', time: '2607010730' })),
    ).toEqual([
      ['Z', '2026-06-30T23:30:00Z', 1.1],
      ['Z', EIGHT, null],
      ['Q', '2026-06-30T23:30:00Z', 20],
      ['Q', EIGHT, 21.5],
    ]);
  });

  test('a block is hex digits', () => {
    const { readings } = read(
      asciiReport(`DRP 05${'00'.repeat(10)}FF`, { func: '34', time: '2607010705' }),
    );

    expect(readings).toHaveLength(12);
    expect(readings[0]).toMatchObject({
      time: '2026-06-30T23:05:00Z',
      value: 0.5,
      interval: 300_000_000,
    });
    expect(readings[11]).toMatchObject({ time: EIGHT, value: null });
  });

  test('a picture is binary, and may start with a space', () => {
    const frame = asciiUplink('36', `0007260701080005ST ${STATION} H TT 2607010800 PIC  \xff\x00`);
    expect(read(frame).event.attachments[0].content).toEqual(bytes('20 FF 00'));
  });

  test('a lost word ends the body rather than shifting values', () => {
    const frame = asciiReport('Z 1.10 12.50 VT 11.00');

    expect(rows(frame)).toEqual([['Z', EIGHT, 1.1, 'truncated']]);
    expect(read(frame).error).toMatch(/^sl651.identifier/);
  });
});

describe('configuration and state', () => {
  const propertiesOf = (frame) =>
    Object.fromEntries(
      read(frame).event.properties.map(({ name, value }) => [name, JSON.parse(value)]),
    );

  test.each([
    [
      '41',
      '0120 01020000 0310 BEEF 0450 02 192000002001 005651 0538 01 A13800138000 0C08 02',
      {
        centres: [1, 2, 0, 0],
        centre_1_main: 'ipv4:192.0.2.1:5651',
        centre_1_standby: 'sms:13800138000',
        mode: 2,
      },
    ],
    [
      '41',
      '0D40 8001000000000004 0E06 001234567805',
      { elements: ['precipitation', 'stage_1', 'chlorophyll_a'], relay_ranges: ['0012345678+5'] },
    ],
    [
      '43',
      '2008 06 282B FF00001250 FF0108 7F',
      { report_interval_h: 6, stage_base_1_m: -1.25, FF01: '7F' },
    ],
    ['45', '04 56312E32', { version: 'V1.2' }],
    ['4C', '01 05', { pumps: [true, false, true, false, false, false, false, false] }],
    [
      '4E',
      '02 01 0150 0000',
      {
        gates: [
          { open: true, opening_cm: 150 },
          { open: false, opening_cm: 0 },
        ],
      },
    ],
    ['4F', 'FF', { quota_control: true }],
    ['49', '0310 BEEF', {}],
    ['51', '', { clock: '2026-07-01T00:00:05Z' }],
  ])('function %s with %s', (func, data, expected) => {
    expect(propertiesOf(reply(func, data))).toEqual(expected);
  });

  test('parameters in ASCII', () => {
    const frame = asciiUplink('43', `0007260701080005ST ${STATION} 20 6 28 -1.250 `);
    expect(propertiesOf(frame)).toEqual({ report_interval_h: 6, stage_base_1_m: -1.25 });
  });
});

test('a status word that is filled as missing raises no alarm, and costs no reading', () => {
  const frames = [
    report('4520 AAAAAAAA 3812 1250'),
    report('4510 FFFF 3812 1250'),
    asciiReport('ZT M VT 12.50'),
  ];
  for (const { event, readings } of frames.map((frame) => read(frame))) {
    expect([event.statuses, event.alarms, readings.length]).toEqual([[], [], 1]);
  }
});
