import { z } from 'zod';
import { ascii, choice, fixed, form, hexNumber, signedFixed, whole } from '../meters/layout.ts';
import { LAST_TIME, onOff, type ViewshineLayout } from './forms.ts';
import { Id } from './frame.ts';
import { fact, type Parameter } from './parameters.ts';

/** What can only be read needs no description for a command. */
const number = (size: number): ViewshineLayout[string] => whole(size, '');
const FLAG = onOff('');
const VOLTS = fixed(2, 3, '');

/** 5.19 has three numbers with their high byte first. */
const bigEndian = (read: (bytes: Buffer) => number): ViewshineLayout[string] =>
  form(
    2,
    z.never(),
    (reader) => read(reader.take(2)),
    () => {},
  );

/** Appendix 4, but for what is measured. */
const COUNTERS: Parameter[] = [
  fact(0x1100, 'sensor_state', {
    mark: hexNumber(4, ''),
    major_version: number(1),
    signal_strength: number(1),
    signal_indication: number(1),
    net_pulses: number(4),
    reverse_pulses: number(4),
    status: hexNumber(1, ''),
    debug: hexNumber(1, ''),
    minor_version: number(1),
  }),
  fact(Id.refreshSensors, 'sensor_refresh', { state: number(1) }),
  fact(0x1202, 'battery_running_time', { minutes: number(4) }),
  fact(0x1400, 'reports_sent', { count: number(2) }),
  fact(0x1401, 'reports_failed', { count: number(2) }),
  fact(0x1402, 'reports_failed_since_last', { count: number(2) }),
  fact(0x1600, 'battery_low_time', { days: number(2) }),
  fact(0x1601, 'high_flow_time', { seconds: number(4) }),
  fact(0x1602, 'reverse_flow_time', { seconds: number(4) }),
  fact(0x1603, 'leak_time', { seconds: number(4) }),
];

/** Appendix 7: A000, A010 and so on are how often it happened; A001, A011 when it last did. */
const EVENTS = ['power_failure', 'base_reading', 'removal', 'magnet', 'upgrade', 'programming'];

const EVENT_COUNTS: Parameter[] = [
  ...EVENTS.flatMap((event, index) => [
    fact(0xa000 + 16 * index, `${event}_count`, { count: number(2) }),
    fact(0xa001 + 16 * index, `last_${event}`, { time: LAST_TIME }),
  ]),
  fact(
    0xa0ff,
    'event_counts',
    Object.fromEntries(
      EVENTS.flatMap((event) => [
        [`${event}_count`, number(2)],
        [`last_${event}`, LAST_TIME],
      ]),
    ),
  ),
];

/** 5.18. */
export const MODEM: ViewshineLayout = {
  modem: choice({ 0: 'nb_iot', 1: 'cat1' }, ''),
  carrier: choice({ 0: 'unknown', 1: 'china_mobile', 2: 'china_telecom', 3: 'china_unicom' }, ''),
  csq: number(1),
  cereg: number(1),
  imei: ascii(20, ''),
  imsi: ascii(20, ''),
  iccid: ascii(20, ''),
};

/** 5.19, items 1 to 21. Item 11 is given one byte, but its example has two. */
export const BOARD: ViewshineLayout = {
  flash_works: FLAG,
  main_volts: VOLTS,
  backup_volts: VOLTS,
  pressure_sensor_works: FLAG,
  eeprom_works: FLAG,
  magnet: FLAG,
  modem_works: FLAG,
  cover_switch_works: FLAG,
  ultrasonic_flow: number(4),
  pipe: choice({ 0: 'empty', 1: 'full', 2: 'flowing' }, ''),
  gp30_volts: VOLTS,
  imei: ascii(15, ''),
  imsi: ascii(15, ''),
  iccid: ascii(20, ''),
  csq: number(1),
  lora_eui: ascii(16, ''),
  end_stop_1: FLAG,
  end_stop_2: FLAG,
  hall_1: FLAG,
  hall_2: FLAG,
  inductive_count: number(1),
};

/** 5.19, with items 22 to 25, which a meter without a thermometer leaves out. */
export const EXTENDED_BOARD: ViewshineLayout = {
  ...BOARD,
  program_check: bigEndian((bytes) => bytes.readUInt16BE()),
  lora_rssi: bigEndian((bytes) => bytes.readInt16BE()),
  lora_snr: bigEndian((bytes) => bytes.readInt16BE()),
  water_celsius: signedFixed(2, 1, ''),
};

export const FACTS: readonly Parameter[] = [
  ...COUNTERS,
  ...EVENT_COUNTS,
  fact(Id.modem, 'modem', MODEM),
];
