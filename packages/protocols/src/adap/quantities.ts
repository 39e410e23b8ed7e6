import { isQuantity, QUANTITIES, type Quantity, type Sensor, type Series } from '@thalweg/schemas';
import { type Conversion, times, unchanged, withoutScale } from '../sent-units.ts';
import type { SensorInfo } from './sensor-list.ts';

/** ADAP has no list of parameters. These are the names that German gauging services use. */
const PARAMETERS: Readonly<Record<string, Quantity>> = {
  wasserstand: 'stage',
  pegel: 'stage',
  abfluss: 'discharge',
  durchfluss: 'discharge',
  zufluss: 'inflow',
  abgabe: 'outflow',
  inhalt: 'storage',
  speicherinhalt: 'storage',
  fliessgeschwindigkeit: 'velocity',
  abstich: 'groundwater_depth',
  flurabstand: 'groundwater_depth',
  niederschlag: 'precipitation',
  verdunstung: 'evaporation',
  schneehoehe: 'snow_depth',
  lufttemperatur: 'air_temperature',
  ltemperatur: 'air_temperature',
  wassertemperatur: 'water_temperature',
  wtemperatur: 'water_temperature',
  bodentemperatur: 'soil_temperature',
  luftdruck: 'air_pressure',
  luftfeuchte: 'relative_humidity',
  luftfeuchtigkeit: 'relative_humidity',
  windgeschwindigkeit: 'wind_speed',
  windrichtung: 'wind_direction',
  ph: 'ph',
  phwert: 'ph',
  sauerstoff: 'dissolved_oxygen',
  leitfaehigkeit: 'conductivity',
  truebung: 'turbidity',
  batterie: 'supply_voltage',
  batteriespannung: 'supply_voltage',
  akkuspannung: 'supply_voltage',
};

/** For each unit of the catalogue, the units that a logger may name, in lower case. */
const UNITS: Readonly<Record<string, Readonly<Record<string, Conversion>>>> = {
  m: { m: unchanged, dm: times(0.1), cm: times(0.01), mm: times(0.001) },
  cm: { m: times(100), cm: unchanged, mm: times(0.1) },
  mm: { mm: unchanged, 'l/m2': unchanged },
  m3: { m3: unchanged, hm3: times(1e6), 'mio.m3': times(1e6) },
  'm3/s': { 'm3/s': unchanged, 'l/s': times(0.001), 'm3/h': times(1 / 3600) },
  'm/s': { 'm/s': unchanged, 'cm/s': times(0.01), 'km/h': times(1 / 3.6) },
  Cel: { '°c': unchanged, c: unchanged, gradc: unchanged },
  hPa: { hpa: unchanged, mbar: unchanged },
  deg: { '°': unchanged, grad: unchanged },
  '%': { '%': unchanged },
  '[pH]': { ph: unchanged, '-': unchanged, '': unchanged },
  'mg/L': { 'mg/l': unchanged },
  'uS/cm': { 'µs/cm': unchanged, 'us/cm': unchanged, 'ms/cm': times(1000) },
  '{NTU}': { ntu: unchanged, fnu: unchanged },
  V: { v: unchanged, mv: times(0.001) },
};

const SPELLINGS: Readonly<Record<string, string>> = {
  ä: 'ae',
  ö: 'oe',
  ü: 'ue',
  ß: 'ss',
  '²': '2',
  '³': '3',
};

function plain(text: string): string {
  return text.toLowerCase().replace(/[äöüß²³ ]/g, (letter) => SPELLINGS[letter] ?? '');
}

function lookUp<Entry>(table: Readonly<Record<string, Entry>>, name: string): Entry | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

export interface Meaning {
  quantity: Quantity;
  channel: string;
  conversion: Conversion;
}

export const UNMAPPED: Meaning = { quantity: 'unmapped', channel: '', conversion: unchanged };

function quantityNamed({ parameter }: SensorInfo): Quantity | undefined {
  return lookUp(PARAMETERS, plain(parameter).replaceAll('-', ''));
}

/**
 * What a sensor's values mean, where both its parameter and its unit are known. `ROH` is no unit:
 * such values stay as they were sent, for the station's sensor map.
 */
export function meaningOf(
  sensor: SensorInfo,
  list: readonly SensorInfo[],
  map: readonly Sensor[],
): Meaning {
  const quantity = quantityNamed(sensor);
  if (!quantity) return UNMAPPED;

  const { unit } = QUANTITIES[quantity];
  const conversion = lookUp(UNITS[unit] ?? {}, plain(sensor.unit));
  // A map that asks for another unit must start from the value as it was sent.
  const isOverruled = map.some(
    (entry) =>
      entry.code === String(sensor.number) &&
      !(isQuantity(entry.quantity) && QUANTITIES[entry.quantity].unit === unit),
  );
  if (!conversion || isOverruled) return UNMAPPED;

  const hasTwin = list.some(
    (other) =>
      other.number < sensor.number &&
      other.subplace === sensor.subplace &&
      quantityNamed(other) === quantity,
  );
  const channel = hasTwin ? `${sensor.subplace}#${sensor.number}` : sensor.subplace;
  return { quantity, channel, conversion };
}

/** 2.6: a value of an interval is its mean. Not every quantity has a name for that. */
export function meanOf<Name extends string>(quantity: Name): Name | Quantity {
  const mean = `${quantity}_mean`;
  return isQuantity(mean) ? mean : quantity;
}

/** One sensor gives both instants and means, and the map has one entry for the two. */
export function adaptSensor(sensor: Sensor, series: Series): Sensor | undefined {
  const isInterval = series.interval_us > 0;
  const quantity = isInterval ? meanOf(sensor.quantity) : sensor.quantity;

  // An amount needs its interval. A point, or the current value, has none.
  const kind = isQuantity(quantity) ? QUANTITIES[quantity].kind : 'instant';
  if (!isInterval && kind === 'amount') return undefined;

  const adapted = { ...sensor, quantity };
  return series.quantity === 'unmapped' ? adapted : withoutScale(adapted, series);
}
