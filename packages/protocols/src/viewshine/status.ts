import type { Micros } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { bitNames } from '../meters/layout.ts';
import type { Readings } from './readings.ts';

type Bits = Readonly<Record<number, string>>;

/** Appendix 9, word 1: the present state. Our copy of the document has lost its low byte. */
const PRESENT: Bits = {
  8: 'flow_sensor_fault',
  9: 'pressure_sensor_fault',
  10: 'temperature_sensor_fault',
  11: 'temperature_low',
  12: 'ambient_temperature_low',
  13: 'reverse_flow',
  14: 'flow_high',
  15: 'meter_removed',
};

/** Word 2: the events on record. */
const RECORDED: Bits = {
  0: 'battery_empty',
  1: 'battery_low',
  2: 'ambient_temperature_low',
  3: 'valve_fault',
  4: 'temperature_low',
  5: 'pressure_abnormal',
  6: 'metering_board_fault',
  7: 'magnetic_tamper',
  8: 'flow_high',
  9: 'reverse_flow',
  10: 'leak',
  14: 'flow_sensor_fault',
  15: 'meter_removed',
};

/** Word 4, of large ultrasonic meters. */
const ULTRASONIC_ALARMS: Bits = {
  ...[...'abcdefgh'].map((path) => `path_${path}_sensor_fault`),
  8: 'metering_battery_low',
  9: 'metering_battery_empty',
  12: 'metering_board_temperature_low',
};
const ULTRASONIC: Bits = { ...ULTRASONIC_ALARMS, 10: 'radio_on_mains', 11: 'metering_on_mains' };

function readWord(
  readings: Readings,
  code: string,
  time: Micros,
  names: Bits,
  alarms = names,
): number {
  const { body, report } = readings;
  const word = body.uint(2);
  report.status(code, time, body.named(`status ${code}`, hexOf(word, 4)), bitNames(word, names));

  for (let bit = 0; word >> bit > 0; bit++) {
    const name = (word >> bit) & 1 ? alarms[bit] : undefined;
    if (name) {
      report.alarm(name.endsWith('sensor_fault') ? 'sensor_fault' : name, `${code}.${bit}`, time);
    }
  }
  return word;
}

export function readPresentState(readings: Readings, time: Micros): void {
  const bit = readings.body.settings.valveShutBit;
  const names = bit === undefined ? PRESENT : { ...PRESENT, [bit]: 'valve_shut' };
  const word = readWord(readings, '1501', time, names, PRESENT);
  if (bit !== undefined) readings.report.valve((word >> bit) & 1 ? 'shut' : 'open');
}

export function readRecordedEvents(readings: Readings, time: Micros): void {
  readWord(readings, '1502', time, RECORDED);
}

/** Word 3: 0125 is version 1.2.5. */
export function readSoftwareVersion(readings: Readings, time: Micros): void {
  const { body } = readings;
  const digits = hexOf(body.settings.versionOrder === 'big' ? body.u16() : body.uint(2), 4);
  readings.property('software_version', time, digits.replace(/^0?(.+)(.)(.)$/, '$1.$2.$3'));
}

export function readUltrasonicState(readings: Readings, time: Micros): void {
  readWord(readings, '1504', time, ULTRASONIC, ULTRASONIC_ALARMS);
}

/** 15FF. */
export function readStatusWords(readings: Readings, time: Micros, count: number): void {
  readPresentState(readings, time);
  readRecordedEvents(readings, time);
  readSoftwareVersion(readings, time);
  if (count > 3) readUltrasonicState(readings, time);
}
