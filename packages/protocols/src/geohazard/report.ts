import type { Flag, HydroEvent, Micros } from '@thalweg/schemas';
import { MINUTE } from '@thalweg/schemas';
import { type Measure, measure } from '../event.ts';
import { isObject } from './json.ts';
import { type Field, fieldNamed, fieldsOfList, type Sensor } from './sensors.ts';
import type { Settings } from './settings.ts';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const MG_PER_G = 1000;

/** A number, in JSON or as text. Null where it is missing, and NaN where it is something else. */
export function numberOf(value: unknown): number | null {
  const given = typeof value === 'string' ? value.trim() : value;
  if (given === null || given === '' || given === 'null') return null;

  const isNumber = typeof given === 'number' || (typeof given === 'string' && DECIMAL.test(given));
  // Adding 0 turns -0 into 0.
  return isNumber && Number.isFinite(Number(given)) ? Number(given) + 0 : Number.NaN;
}

/** Collects what one device says of one moment into an event. */
export class Report {
  constructor(
    readonly event: HydroEvent,
    readonly settings: Settings,
    readonly station: string,
    readonly time: Micros,
    /** Whether it answers `sample`, outside the device's round of reports. */
    private readonly isSample = false,
  ) {}

  /** 8.4 d): a number, a list in the order of table B.1, or an object of named fields. */
  addSensor(sensor: Sensor, value: unknown): void {
    if (isObject(value)) {
      for (const [name, item] of Object.entries(value)) {
        this.addField(sensor, fieldNamed(sensor, name) ?? name, item);
      }
      return;
    }

    const items: unknown[] = typeof value === 'string' ? value.split(',') : [value].flat();
    const fields = fieldsOfList(sensor, items.length);

    // A waveform comes last, and may have commas of its own.
    if (fields.at(-1)?.name === 'wave' && items.length > fields.length) {
      items.push(items.splice(fields.length - 1).join(','));
    }
    items.forEach((item, index) => {
      const place = items.length === 1 ? 'value' : String(index + 1);
      this.addField(sensor, fields[index] ?? place, item);
    });
  }

  addReading(what: Measure, value: number | null, range?: Field['range']): void {
    const isInvalid = value !== null && !Number.isFinite(value);
    const flags: Flag[] = isInvalid ? ['invalid'] : [];
    if (range && value !== null && (value < range[0] || value > range[1])) {
      flags.push('out_of_range');
    }

    this.event.series.push({
      network: this.event.network,
      station: this.station,
      quantity: what.quantity,
      channel: what.channel,
      unit: what.unit,
      code: what.code,
      start: this.time,
      step_us: 0,
      interval_us: what.interval,
      values: [isInvalid ? null : value],
      flags,
    });
  }

  addProperty(name: string, value: unknown): void {
    const { station, time } = this;
    this.event.properties.push({ station, time, name, value: JSON.stringify(value) });
  }

  /** A field that the table does not have is given by its name, or by its place in the list. */
  private addField(sensor: Sensor, field: Field | string, given: unknown): void {
    const name = typeof field === 'string' ? field : field.name;
    const code = name === 'value' ? sensor.id : `${sensor.id}.${name}`;
    const value = numberOf(given);

    if (typeof field === 'string') {
      if (Number.isNaN(value)) this.addText(code, given);
      else this.addReading(measure(code, 'unmapped'), value);
    } else if (field.quantity === undefined) {
      if (value !== null) this.addText(code, given);
    } else {
      const what = measure(code, field.quantity, sensor.channel);
      if (field.quantity === 'precipitation') this.placeRain(what);
      this.addReading(what, scaled(value, this.scaleOf(sensor, field)), field.range);
    }
  }

  /** The next report may count a sample's rain again, so a sample stays out of its channel. */
  private placeRain(what: Measure): void {
    if (this.isSample) what.channel = what.channel ? `${what.channel}-sample` : 'sample';
    else what.interval = Math.round(this.settings.rainIntervalMin * MINUTE);
  }

  private scaleOf(sensor: Sensor, field: Field): number {
    const isInG = sensor.type === 'L1_JS' && this.settings.accelerationUnit === 'g';
    return isInG ? MG_PER_G : (field.scale ?? 1);
  }

  private addText(code: string, given: unknown): void {
    const text = typeof given === 'string' ? given.trim() : JSON.stringify(given);
    this.event.texts.push({ station: this.station, time: this.time, code, text });
  }
}

/** Rounded, so that 101.32 kPa is 1013.2 hPa and not 1013.1999999999999. */
function scaled(value: number | null, scale: number): number | null {
  return value === null || scale === 1 ? value : Number((value * scale).toPrecision(15));
}
