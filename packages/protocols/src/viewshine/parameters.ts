import { z } from 'zod';
import { keyBytes, keyText } from '../meters/keys.ts';
import {
  ascii,
  bitSet,
  choice,
  fixed,
  form,
  hexNumber,
  secret,
  signedFixed,
  whole,
} from '../meters/layout.ts';
import type { CommandEffect } from '../protocol.ts';
import {
  ADDRESS,
  dayHour,
  hourMinute,
  onOff,
  PARAMETER_BITS,
  SECONDS,
  type ViewshineLayout,
} from './forms.ts';
import { Id } from './frame.ts';

/** A data id that holds a setting or a fact about the meter. It becomes a property. */
export interface Parameter {
  id: number;
  name: string;
  layout: ViewshineLayout;
  /** What writing it does. Without one, it can only be read. */
  effect?: CommandEffect;
}

export const fact = (id: number, name: string, layout: ViewshineLayout): Parameter => ({
  id,
  name,
  layout,
});

const setting = (id: number, name: string, layout: ViewshineLayout): Parameter => ({
  id,
  name,
  layout,
  effect: 'write',
});

/** A wrong value cuts off the meter or the customer, or changes what is billed. */
const hazard = (id: number, name: string, layout: ViewshineLayout): Parameter => ({
  id,
  name,
  layout,
  effect: 'hazardous',
});

export const KEY = secret(
  form(
    16,
    keyText.describe('The master key: 32 hex digits or 16 characters.'),
    (reader) => reader.take(16),
    (writer, text) => writer.bytes(keyBytes(text)),
  ),
);
export const KEY_VERSION = hexNumber(4, "The key's version, in hex. 0 turns encryption off.");

const KEY_STATE = { version: KEY_VERSION, cipher_serial: whole(1, '') };
const SERVER = { host: ascii(30, 'Its name or IP address.'), port: whole(2, 'Its port.') };
const LOGIN = { user: ascii(32, 'The user name.'), password: secret(ascii(32, 'The password.')) };
const VALVE_TYPE = choice({ 0: 'none', 1: 'five_wire', 2: 'two_wire' }, 'The kind of valve.');
const DIAMETER = whole(2, 'The nominal diameter, in mm.');
const LIMIT_VOLTS = { volts: fixed(1, 1, 'The voltage.') };
const COLD = { celsius: signedFixed(2, 2, 'The temperature below which it raises the alarm.') };
const COLD_STEP = { celsius: fixed(2, 2, 'The change of temperature that raises it again.') };
const LASTING_S = { seconds: whole(4, 'How long the flow must last.') };
const LASTING_MIN = { minutes: whole(1, 'How long the flow must last.') };
const FIXED_REPORT = { at: dayHour('Day and hour, as 15T08. Day 00 is every day. Or off.', true) };

/** Appendix 5, what the meter is. */
const IDENTITY: Parameter[] = [
  fact(0x2010, 'hardware_version', { text: ascii(32, '') }),
  fact(0x2011, 'firmware_version', { text: ascii(32, '') }),
  fact(0x2020, 'imei', { text: ascii(15, '') }),
  fact(0x2021, 'imsi', { text: ascii(15, '') }),
  fact(0x2022, 'iccid', { text: ascii(20, '') }),
  setting(Id.customNumber, 'custom_number', {
    text: ascii(32, "The customer's own number for it."),
  }),
  setting(0x2030, 'vendor', { code: whole(2, "The maker's code.") }),
  hazard(Id.address, 'address', { address: ADDRESS }),
  hazard(0x2032, 'modes', { on: bitSet(1, PARAMETER_BITS, 'The modes that are on (appendix 8).') }),
  hazard(0x2033, 'pulse_constant', { per_m3: whole(2, 'Pulses to a m3.', 1) }),
  setting(0x2034, 'production_date', { text: ascii(10, 'The date, as text.') }),
  setting(0x2035, 'model', { text: ascii(16, "The model's name.") }),
  hazard(0x2036, 'ultrasonic_type', {
    pipe_generation: whole(1, 'The generation of its pipe, from 1.'),
    transducer: choice(
      { 1: 'U', 2: 'Z', 3: 'W', 4: 'V', 5: 'X', 6: 'N' },
      'The path of the sound.',
    ),
    diameter_mm: DIAMETER,
    valve: VALVE_TYPE,
    modem: choice({ 0: 'nb_iot', 1: 'cat1' }, 'The kind of modem.'),
  }),
  hazard(0x2037, 'diameter', { mm: DIAMETER }),
  hazard(0x2038, 'sound_paths', {
    count: whole(1, 'How many there are.', 1, 8),
    on: bitSet(1, { ...[...'ABCDEFGH'] }, 'The ones in use.'),
  }),
  fact(0x2050, 'key', { key: KEY }),
  fact(0x2051, 'key_version', KEY_STATE),
  fact(0x2052, 'key_and_version', { key: KEY, ...KEY_STATE }),
];

/** Appendices 5 and 16, where and when it reports. */
const REPORTING: Parameter[] = [
  hazard(0x2100, 'server', SERVER),
  hazard(0x2101, 'backup_server', SERVER),
  hazard(0x2102, 'server_login', LOGIN),
  hazard(0x2103, 'backup_server_login', LOGIN),
  hazard(0x2108, 'apn', { name: ascii(32, "The carrier's access point.") }),
  setting(0x2300, 'monthly_freeze_time', { at: dayHour('Day and hour, as 01T00.') }),
  setting(0x2301, 'daily_freeze_time', { at: hourMinute('The time of day.') }),
  setting(Id.freezeInterval, 'timed_freeze_interval', {
    minutes: {
      ...whole(2, ''),
      schema: z.coerce
        .number()
        .refine(
          (minutes) => minutes === 30 || (minutes % 60 === 0 && minutes > 0 && minutes <= 1440),
          'expected 30, or whole hours up to 1440',
        )
        .describe('30, or a multiple of 60.'),
    },
  }),
  setting(0x2303, 'minute_freeze_interval', { minutes: whole(2, 'The interval.', 4, 1440) }),
  setting(0x2311, 'report_interval', { minutes: whole(2, 'Minutes between reports.', 1) }),
  setting(0x2312, 'report_stagger', {
    from: hourMinute('The start of the time over which reports are spread.'),
    to: hourMinute('Its end.'),
    step_s: SECONDS,
  }),
  setting(0x2401, 'online_window', {
    from: hourMinute('When it goes online, or off.', true),
    to: hourMinute('When it goes to sleep again, or off.', true),
  }),
  setting(0x2411, 'fixed_report_1', FIXED_REPORT),
  setting(0x2412, 'fixed_report_2', FIXED_REPORT),
  setting(0x2413, 'fixed_report_3', FIXED_REPORT),
  setting(0x2414, 'fixed_report_4', FIXED_REPORT),
  setting(0x2514, 'link_timeout', { seconds: whole(2, 'The silence after which it sleeps.') }),
  setting(0x2515, 'retries', { count: whole(1, 'How often it sends a report again.') }),
  setting(0x2516, 'retry_interval', { minutes: whole(1, 'Minutes between retries.') }),
  setting(0xe001, 'data_wait', { seconds: whole(2, 'How long it waits for data.') }),
  setting(0xe002, 'network_wait', { seconds: whole(2, 'How long it waits for the network.') }),
];

/** Appendix 11. */
const REPORTED_ALARMS = {
  0: 'battery_empty',
  1: 'battery_low',
  2: 'ambient_temperature_low',
  3: 'valve_fault',
  4: 'temperature_low',
  5: 'pressure_abnormal',
  7: 'magnetic_tamper',
  8: 'flow_high',
  9: 'reverse_flow',
  10: 'leak',
  15: 'meter_removed',
};

/** Appendix 5, its alarms. 2200 counts in tenths, as printed, unlike its neighbours. */
const ALARMS: Parameter[] = [
  setting(0x2200, 'high_flow_limit', { m3_h: fixed(4, 1, 'The flow. 0 is none.') }),
  setting(0x2201, 'high_flow_duration', LASTING_MIN),
  setting(0x2202, 'reverse_flow_limit', { m3_h: fixed(4, 3, 'The flow. 0 is none.') }),
  setting(0x2203, 'reverse_flow_duration', LASTING_MIN),
  setting(0x2204, 'leak_limit', { m3_h: fixed(4, 3, 'The flow. 0 is none.') }),
  setting(0x2205, 'leak_duration', { hours: whole(1, 'How long the flow must last.') }),
  setting(0x2206, 'battery_limit_1', LIMIT_VOLTS),
  setting(0x2207, 'battery_limit_2', LIMIT_VOLTS),
  setting(0x2208, 'cold_air_limit', COLD),
  setting(0x2209, 'cold_air_step', COLD_STEP),
  setting(0x220a, 'cold_water_limit', COLD),
  setting(0x220b, 'cold_water_step', COLD_STEP),
  setting(0x220c, 'ultrasonic_high_flow_duration', LASTING_S),
  setting(0x220d, 'ultrasonic_reverse_flow_duration', LASTING_S),
  setting(0x220e, 'ultrasonic_leak_duration', LASTING_S),
  setting(0x220f, 'pressure_limits', {
    max_kpa: whole(2, 'The upper limit.'),
    min_kpa: whole(2, 'The lower limit.'),
  }),
  setting(0x2800, 'reported_alarms', {
    on: bitSet(2, REPORTED_ALARMS, 'The alarms that start a report at once.'),
  }),
];

/** Appendix 5, its valve. Prepayment (2306) is a reading too, and is in `measured.ts`. */
const VALVE: Parameter[] = [
  setting(0x2304, 'shut_valve_reports', {
    days: whole(2, 'For how many days it reports after the valve has shut. 0 is none.', 0, 7),
    minutes: whole(2, 'Minutes between those reports.', 10, 120),
  }),
  hazard(0x2305, 'silence_shutoff', {
    days: whole(2, 'The days without contact after which the valve shuts. 0 is never.', 0, 30),
  }),
  setting(0x2307, 'arrears_reports', {
    days: whole(2, 'For how many days it reports while in arrears.', 0, 7),
    minutes: whole(2, 'Minutes between those reports.', 10, 1440),
  }),
  hazard(0x2308, 'volume_after_opening', {
    m3: fixed(4, 3, 'The most that may be used after the valve opens.'),
  }),
  setting(0x2600, 'valve_timeout', { seconds: whole(1, 'The longest that a movement may take.') }),
  setting(0x2601, 'valve_test_interval', { days: whole(1, 'Days between its own tests.') }),
  setting(0x2602, 'valve_test_time', { at: hourMinute('The time of day.') }),
  setting(0x2603, 'valve_current', { ma: whole(2, "The motor's greatest current.") }),
  hazard(0x2604, 'valve_type', {
    diameter_mm: DIAMETER,
    valve: VALVE_TYPE,
    timeout_s: whole(1, 'The longest that a movement may take.'),
    current_ma: whole(2, "The motor's greatest current."),
  }),
];

/** Appendices 14 and 15. */
const SCREENS = [
  'date',
  'time',
  'water_temperature',
  'pressure',
  'running_time',
  'air_temperature',
  'sound_speed',
];
const SENSORS = ['pressure', 'water_temperature', 'pulses', 'air_temperature'];

const OTHERS: Parameter[] = [
  setting(0x1212, 'pressure_interval', { seconds: whole(2, 'Seconds between measurements.') }),
  setting(0x2700, 'button_limit', { per_day: whole(1, 'How often the button may be used.') }),
  setting(0x2701, 'debug_output', {
    serial: onOff('Print on the serial port. Not together with `infrared`.'),
    infrared: onOff('Print on the infrared port.'),
  }),
  setting(0x2a00, 'screens', {
    on: bitSet(4, { ...SCREENS }, 'The screens shown. Withdrawn in V2.0.'),
  }),
  hazard(0x2b00, 'sensors', { on: bitSet(2, { ...SENSORS }, 'The sensors that are on.') }),
];

export const SETTINGS: readonly Parameter[] = [
  ...IDENTITY,
  ...REPORTING,
  ...ALARMS,
  ...VALVE,
  ...OTHERS,
];
