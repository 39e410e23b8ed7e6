import {
  type Flag,
  formatTime,
  type HydroEvent,
  type Micros,
  QUANTITIES,
  type RawMessage,
  type Series,
} from '@thalweg/schemas';
import type { StationProfile } from '../protocol.ts';
import { convert } from '../sent-units.ts';
import { readData } from './blocks.ts';
import { gapsOf } from './gaps.ts';
import { Lines } from './lines.ts';
import { readNumber } from './numbers.ts';
import { placeBlocks, type Sample } from './placing.ts';
import { type Meaning, meaningOf, meanOf, UNMAPPED } from './quantities.ts';
import { readSensorList, type SensorInfo } from './sensor-list.ts';
import type { Settings } from './settings.ts';
import { readingsOfClock } from './time.ts';

/**
 * A raw message is a sensor list, or the answer to one `DATEN`. Blocks name neither parameter nor
 * unit, so the message has the list of the same call in front of them.
 */
export function decode(
  message: RawMessage,
  station: StationProfile<Settings>,
  event: HydroEvent,
): void {
  const lines = new Lines(message.bytes);
  const list = lines.peek() === 'GEBER' ? readSensorList(lines) : [];
  if (lines.isAtEnd) {
    for (const sensor of list) describeSensor(sensor, list, station, event);
    return;
  }

  const data = readData(lines, station.settings);
  const blocks = placeBlocks(data.blocks, station.settings.timeZone, message.received_at);
  const sensor = list.find(({ number }) => number === data.sensor);
  const meaning = sensor ? meaningOf(sensor, list, station.sensors) : UNMAPPED;
  for (const { samples } of blocks) addSamples(event, data.sensor, meaning, samples);

  for (const { from, to, kind, time } of gapsOf(blocks)) {
    const value = JSON.stringify({ from: textOf(from), to: textOf(to), kind });
    event.properties.push({ station: event.station, time, name: `gap.${data.sensor}`, value });
  }
}

function describeSensor(
  sensor: SensorInfo,
  list: SensorInfo[],
  { settings, sensors }: StationProfile<Settings>,
  event: HydroEvent,
): void {
  const { number, parameter, place, subplace, unit, comment } = sensor;
  const utcOf = (wall: Micros | undefined): Micros | null =>
    wall === undefined ? null : settings.timeZone.toUtc(wall);
  const period = { from: textOf(utcOf(sensor.from)), to: textOf(utcOf(sensor.to)) };

  event.properties.push({
    station: event.station,
    time: event.received_at,
    name: `sensor.${number}`,
    value: JSON.stringify({ parameter, place, subplace, unit, comment, ...period }),
  });

  const value = currentValueOf(sensor, settings);
  if (value === undefined || sensor.currentTime === undefined) return;

  // In the hour that occurs twice, the latest value is of the pass that is nearer.
  const distance = (time: Micros): number => Math.abs(time - event.received_at);
  const [time] = readingsOfClock(sensor.currentTime, settings.timeZone).sort(
    (a, b) => distance(a) - distance(b),
  );
  const sample = { time, interval: 0, value, isAmbiguous: false };
  addSamples(event, number, meaningOf(sensor, list, sensors), [sample]);
}

/** 2.4 gives the current value no type. Read as a float, an integer is absurdly small, or NaN. */
function currentValueOf(sensor: SensorInfo, settings: Settings): number | undefined {
  const { currentValueType: type, byteOrder } = settings;
  if (type === 'ignore') return undefined;
  if (type !== 'auto') return readNumber(sensor.currentValue, type, byteOrder);
  if (sensor.unit.toUpperCase() === 'ROH') return undefined;

  const value = readNumber(sensor.currentValue, 'F', byteOrder) ?? Number.NaN;
  const isPlausible = value === 0 || (Math.abs(value) > 1e-9 && Math.abs(value) < 1e12);
  return isPlausible ? value : undefined;
}

/** Samples join the last series for as long as they keep its step and its flags. */
function addSamples(event: HydroEvent, sensor: number, known: Meaning, samples: Sample[]): void {
  let series: Series | undefined;

  for (const sample of samples) {
    const { time, interval, value } = sample;
    // Whether a point of rain is an amount or a running total, and since when, ADAP does not say.
    const isAmount = QUANTITIES[known.quantity].kind === 'amount';
    const meaning = isAmount && interval === 0 ? UNMAPPED : known;
    const flags = flagsOf(sample);

    if (series && continues(series, sample, flags)) {
      if (series.values.length === 1) series.step_us = time - series.start;
    } else {
      const quantity = interval > 0 ? meanOf(meaning.quantity) : meaning.quantity;
      series = {
        network: event.network,
        station: event.station,
        quantity,
        channel: meaning.channel,
        unit: QUANTITIES[quantity].unit,
        code: String(sensor),
        start: time,
        step_us: 0,
        interval_us: interval,
        values: [],
        flags,
      };
      event.series.push(series);
    }

    if (typeof value !== 'number' || !Number.isFinite(value)) series.values.push(null);
    else series.values.push(meaning === UNMAPPED ? value : convert(value, meaning.conversion));
  }
}

function continues(series: Series, { time, interval }: Sample, flags: Flag[]): boolean {
  if (series.interval_us !== interval || series.flags.join() !== flags.join()) return false;
  const { start, step_us: step, values } = series;
  return values.length === 1 ? time > start : time === start + values.length * step;
}

function flagsOf({ value, isAmbiguous }: Sample): Flag[] {
  const flags: Flag[] = isAmbiguous ? ['ambiguous_time'] : [];
  if (typeof value !== 'number') flags.push('gap');
  else if (!Number.isFinite(value)) flags.push('invalid');
  return flags;
}

function textOf(time: Micros | null): string | null {
  return time === null ? null : formatTime(time);
}
