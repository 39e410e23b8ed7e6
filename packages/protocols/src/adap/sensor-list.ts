import type { Micros } from '@thalweg/schemas';
import { excerpt, type Lines } from './lines.ts';
import { readTimeWord } from './time.ts';

/** 2.4, Geberinformation. Times are the logger's wall clock. All but the number may be empty. */
export interface SensorInfo {
  number: number;
  parameter: string;
  /** Ort. */
  place: string;
  /** SubOrt. */
  subplace: string;
  /** `ROH` for raw values. */
  unit: string;
  /** The period of which the logger has data. */
  from: Micros | undefined;
  to: Micros | undefined;
  comment: string;
  /** Hex digits, of a type that the list does not give. */
  currentValue: string;
  currentTime: Micros | undefined;
}

const FIELDS = 10;
const MAX_SENSORS = 1000;

/** The answer to `GEBER?`. */
export function readSensorList(lines: Lines): SensorInfo[] {
  lines.next('start of the sensor list');
  const sensors: SensorInfo[] = [];

  for (lines.skipBlank(); lines.peek() !== 'ENDE'; lines.skipBlank()) {
    if (lines.isAtEnd) throw lines.fault('sensor_list', 'ENDE', 'the end of the answer');
    const sensor = readSensor(lines);
    if (sensors.some(({ number }) => number === sensor.number)) {
      throw lines.fault('sensor_list', 'each sensor once', `sensor ${sensor.number} again`);
    }
    if (sensors.push(sensor) > MAX_SENSORS) {
      throw lines.fault('sensor_list', `at most ${MAX_SENSORS} sensors`, 'more');
    }
  }
  lines.next('end of the sensor list');
  return sensors;
}

function readSensor(lines: Lines): SensorInfo {
  const line = lines.next('sensor');
  const fields = line.split(';').map((field) => field.trim());
  const [number = '', parameter = '', place = '', subplace = '', unit = '', from = '', to = ''] =
    fields;
  if (fields.length < FIELDS || !/^\d{1,9}$/.test(number)) {
    throw lines.fault('sensor_list', `a number and ${FIELDS - 1} more fields`, excerpt(line));
  }

  // A comment may hold semicolons, so the last two fields are counted from the end.
  const [currentValue = '', currentTime = ''] = fields.slice(-2);
  const timeOf = (word: string): Micros | undefined => {
    const time = readTimeWord(word);
    if (!Number.isNaN(time)) return time;
    // A sensor with no data yet may have zeros, or a gap.
    if (/^(0*|X.*)$/.test(word)) return undefined;
    throw lines.fault('sensor_list', `a time for sensor ${number}`, excerpt(word));
  };

  return {
    number: Number(number),
    parameter,
    place,
    subplace,
    unit,
    from: timeOf(from),
    to: timeOf(to),
    comment: line.split(';').slice(7, -2).join(';').trim(),
    currentValue,
    currentTime: timeOf(currentTime),
  };
}
