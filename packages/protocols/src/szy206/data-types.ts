import { DAY, HOUR, MINUTE, type Quantity } from '@thalweg/schemas';
import type { ByteReader } from '../bytes/reader.ts';
import { measure } from '../event.ts';
import { FLOWS } from './flow.ts';
import { type Digits, digits, isMissing, readNumber, splitTop } from './numbers.ts';
import { QUALITY } from './quality.ts';
import { type DataType, type RecordType, recordType, type Sample, sampleOf } from './sample.ts';
import { type Dialect, is2021 } from './settings.ts';

/** The number formats of the types that have one value to a sensor. */
export const FORMATS = {
  rain: digits(3, 1),
  level: digits(4, 3, 'nibble'),
  velocity: digits(3, 3, 'nibble'),
  gate: digits(3, 2),
  power: digits(3, 0),
  air_pressure: digits(3, 0),
  air_temperature: digits(2, 1, 'nibble'),
  wind: digits(3, 2),
  energy: digits(4, 2),
  water_temperature: digits(2, 1),
  soil: digits(2, 1),
  evaporation: digits(3, 1),
  voltage: digits(2, 2),
  pressure: digits(4, 2),
} satisfies Record<string, Digits>;

function plain(name: keyof typeof FORMATS, quantity: Quantity, format = FORMATS[name]): RecordType {
  return recordType(name, format.size, (reader, sensor) => [
    sampleOf(name, sensor, quantity, readNumber(reader, name, format)),
  ]);
}

/** Notes 3.3: a running total, in tenths of a millimetre or in tips of a bucket. */
const RAIN = recordType('rain', 3, (reader, sensor, { settings }) => {
  const count = readNumber(reader, 'rain count', digits(3, 0));
  const total = count === null ? null : Number((count * settings.rainTipMm).toFixed(6));
  return [sampleOf('rain', sensor, 'precipitation_total', total)];
});

export const LEVEL = plain('level', 'stage');
export const LEVEL_IN_CENTIMETRES = plain('level', 'stage', digits(4, 2, 'nibble'));
export const VOLTAGE = plain('voltage', 'supply_voltage');
const AIR_PRESSURE = plain('air_pressure', 'air_pressure');
const AIR_TEMPERATURE = plain('air_temperature', 'air_temperature');

/** The top nibble is a direction from 0 to 8. Which code is which is not known. */
const WIND = recordType('wind', 3, (reader, sensor) => {
  const field = reader.take(3);
  const { top, rest } = splitTop(field);
  const [speed, direction] = isMissing(field) ? [null, null] : [rest / 100, top];
  reader.named('wind', { speed, direction });
  return [
    sampleOf('wind', sensor, 'wind_speed', speed),
    sampleOf('wind_direction', sensor, 'unmapped', direction),
  ];
});

const WEATHER = recordType('weather', 8, (reader, sensor, dialect) =>
  [AIR_PRESSURE, WIND, AIR_TEMPERATURE].flatMap((part) => part.read(reader, sensor, dialect)),
);

function readMoisture(reader: ByteReader, sensor: number, { settings }: Dialect): Sample {
  const quantity = `soil_moisture_${settings.soilMoisture ?? 'volume'}` as const;
  const value = readNumber(reader, 'soil moisture', FORMATS.soil);
  return { ...sampleOf('soil', sensor, quantity, value), isAssumed: !settings.soilMoisture };
}

const SOIL = recordType('soil', 2, (...record) => [readMoisture(...record)]);

const SOIL_AT_DEPTH = recordType('soil', 4, (reader, sensor, dialect) => {
  const moisture = readMoisture(reader, sensor, dialect);
  const depth = readNumber(reader, 'depth', digits(2, 0));
  return [Number.isInteger(depth) ? { ...moisture, channel: `${depth}cm` } : moisture];
});

const EVAPORATION = recordType('evaporation', 3, (reader, sensor, { settings }) => {
  const value = readNumber(reader, 'evaporation', FORMATS.evaporation);
  const interval = Math.round((settings.evaporationH ?? 24) * HOUR);
  const isAssumed = settings.evaporationH === undefined;
  return [{ ...sampleOf('evaporation', sensor, 'evaporation', value), interval, isAssumed }];
});

/** Type 0, and type D in SZY206: only the alarm and status words. */
const NO_VALUES: DataType = {
  name: 'status',
  fits: (values) => values.length === 0,
  read: () => [],
};

/** The top two bits of a statistic's first byte. The fourth code is a test, of the total. */
const STATISTIC_STEPS = [5 * MINUTE, HOUR, DAY];

/** Type E in a self-report: the rain of a period that ends at the time stamp. */
export const RAIN_STATISTIC = recordType('rain_statistic', 4, (reader) => {
  const period = reader.named('period', reader.u8());
  const step = STATISTIC_STEPS[period >> 6];
  const steps = period & 0x3f;
  if (step && steps === 0) {
    throw reader.fault('period', 'expected a period of 1 to 63 steps, found 0 in the data', 0);
  }

  const value = readNumber(reader, 'rain', FORMATS.rain);
  return step
    ? [{ ...measure('rain_statistic', 'precipitation', '', steps * step), value }]
    : [{ ...measure('rain_test', 'precipitation_total', 'test'), value }];
});

/** The low nibble of the control byte. E is a statistic or a composite: see `layout.ts`. */
const TYPES_206: ReadonlyMap<number, DataType> = new Map([
  [0x0, NO_VALUES],
  [0x1, RAIN],
  [0x2, LEVEL],
  [0x3, FLOWS],
  [0x4, plain('velocity', 'velocity')],
  [0x5, plain('gate', 'gate_opening')],
  [0x6, plain('power', 'electric_power')],
  [0x7, AIR_PRESSURE],
  [0x8, WIND],
  [0x9, plain('water_temperature', 'water_temperature')],
  [0xa, QUALITY],
  [0xb, SOIL],
  [0xc, EVAPORATION],
  [0xd, NO_VALUES],
  [0xf, plain('pressure', 'water_pressure')],
]);

const TYPES_2021: ReadonlyMap<number, DataType> = new Map([
  ...TYPES_206,
  [0x7, WEATHER],
  [0x8, plain('energy', 'electric_energy')],
  [0xb, SOIL_AT_DEPTH],
  // Without a voltage it has no records, which fits too.
  [0xd, VOLTAGE],
]);

export const COMPOSITE_CODE = 0xe;

export function typesOf(dialect: Pick<Dialect, 'edition'>): ReadonlyMap<number, DataType> {
  return is2021(dialect) ? TYPES_2021 : TYPES_206;
}

export function hasRecords(type: DataType | undefined): type is RecordType {
  return type !== undefined && 'size' in type;
}
