import type { Quantity } from '@thalweg/schemas';
import { measure } from '../event.ts';
import { Fault } from '../fault.ts';
import { isObject, type JsonObject, readObject } from './json.ts';
import { numberOf, type Report } from './report.ts';
import { STATUS_ID } from './sensors.ts';

/** Table C.1. */
const READINGS = new Map<string, Quantity>([
  ['ext_power_volt', 'supply_voltage'],
  ['solar_volt', 'solar_voltage'],
  ['battery_dump_energy', 'battery_level'],
  ['temp', 'ambient_temperature'],
  ['humidity', 'ambient_humidity'],
]);

/** The radio that each key is about, with the spellings that devices use. */
const SIGNALS = new Map([
  ['signal_4g', '4g'],
  ['signal_NB', 'nb'],
  ['singal_NB', 'nb'],
  ['signal_db', 'beidou'],
  ['signal_bd', 'beidou'],
  ['singal_db', 'beidou'],
]);
/** 3GPP TS 27.007, 8.5: the modem does not know its signal. */
const CSQ_UNKNOWN = 99;

/** Table C.2. */
const SENSOR_FAULTS = new Map([
  [-1, 'sensor_power_fault'],
  [-2, 'sensor_data_fault'],
  [-3, 'sensor_no_data'],
]);

/** Table C.3: how loud a loudspeaker's own microphone hears it. */
const SOUND_LEVELS = ['sound_none', 'sound_low', 'sound_medium', 'sound_high'];

/** Annex C: the device's status. */
export function addStatus(report: Report, status: JsonObject): void {
  const { event, station, time } = report;
  const { lon, lat, sensor_state, pa_state, sound_state, ...others } = status;
  const conditions: string[] = [];
  event.statuses.push({ station, time, code: STATUS_ID, word: '', conditions });

  for (const [key, value] of Object.entries(others)) addEntry(report, key, value);
  addPosition(report, lon, lat);

  if (pa_state !== undefined) {
    report.addProperty('pa_state', pa_state);
    if (/^(true|1)$/.test(JSON.stringify(pa_state).replaceAll('"', ''))) {
      conditions.push('amplifier_on');
    }
  }
  if (sound_state !== undefined) {
    report.addProperty('sound_state', sound_state);
    const level = SOUND_LEVELS[numberOf(sound_state) ?? -1];
    if (level) conditions.push(level);
  }
  if (sensor_state !== undefined && sensor_state !== null && sensor_state !== '') {
    conditions.push(...new Set(addSensorStates(report, sensor_state)));
  }
}

function addEntry(report: Report, key: string, given: unknown): void {
  const code = `${STATUS_ID}.${key}`;
  const value = numberOf(given);
  const quantity = READINGS.get(key);
  const radio = SIGNALS.get(key);

  if (quantity) {
    report.addReading(measure(code, quantity), value);
  } else if (radio && value !== null && value < 0) {
    // Devices send dBm or the modem's own grade under the same key. Only dBm is negative.
    report.addReading(measure(code, 'signal_strength', radio), value);
  } else if (radio) {
    report.addReading(measure(code, 'signal_level', radio), value === CSQ_UNKNOWN ? null : value);
  } else if (typeof given === 'number' && key !== 'sw_version') {
    report.addReading(measure(code, 'unmapped'), value);
  } else {
    report.addProperty(key, given);
  }
}

/** A device with no fix sends zeros. */
function addPosition(report: Report, lon: unknown, lat: unknown): void {
  const [longitude, latitude] = [numberOf(lon) || null, numberOf(lat) || null];
  if (lon !== undefined) report.addProperty('longitude', longitude);
  if (lat !== undefined) report.addProperty('latitude', latitude);
}

/** Raises an alarm for each sensor that reports an error, and returns the alarms' names. */
function addSensorStates(report: Report, given: unknown): string[] {
  const states = Object.entries(sensorStatesOf(given));
  report.addProperty('sensor_state', Object.fromEntries(states));
  if (states.length === 0) return [];

  const { event, station, time } = report;
  const alarms = states
    .filter(([, state]) => numberOf(state) !== 0)
    .map(([code, state]) => {
      const name = SENSOR_FAULTS.get(numberOf(state) ?? 0) ?? 'sensor_fault';
      return { station, time, name, code, active: true };
    });
  event.alarms.push(...alarms);

  // 11.1.1 b) judges a device by this share.
  const percent = (100 * (states.length - alarms.length)) / states.length;
  const health = measure(`${STATUS_ID}.sensor_state`, 'sensor_health');
  report.addReading(health, Number(percent.toFixed(2)));
  return alarms.map(({ name }) => name);
}

/** Table C.1 types it as JSON in a string. Devices also send an object, or one code for all. */
function sensorStatesOf(given: unknown): JsonObject {
  if (isObject(given)) return given;
  if (!Number.isNaN(numberOf(given))) return { [STATUS_ID]: given };
  if (typeof given === 'string') return readObject(Buffer.from(given), 'sensor_state');
  throw new Fault('geohazard.shape', 'expected sensor_state as an object or a code, found neither');
}
