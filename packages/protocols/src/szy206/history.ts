import { HOUR, type HydroEvent, MINUTE, type Micros, type Series } from '@thalweg/schemas';
import type { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import { hasRecords, typesOf } from './data-types.ts';
import { FLOWS, readVolume, VOLUME } from './flow.ts';
import { addSample, type RecordType, recordType } from './sample.ts';
import type { Dialect } from './settings.ts';
import { timeIn } from './stamp.ts';

const PRESSURE_CODE = 0xf;
/** The kind of pressure. One vendor's table has evaporation here, and pressure after it. */
export const PRESSURE_KIND = 11;

/** The one reply that is known from a device holds volumes, as the first sensor. */
const ASSUMED_VOLUMES = recordType('flow', VOLUME.size, (reader, sensor) => [
  { ...readVolume(reader, sensor), isAssumed: true },
]);

/** A kind is its data type less one. The type in the control byte is not to be trusted. */
export function storedType(kind: number, dialect: Dialect): RecordType | undefined {
  const isPressure = kind === PRESSURE_KIND || kind === PRESSURE_KIND + 1;
  const type = typesOf(dialect).get(isPressure ? PRESSURE_CODE : kind + 1);
  if (type === FLOWS && dialect.settings.flowSlots === undefined) return ASSUMED_VOLUMES;
  return kind <= PRESSURE_KIND + 1 && hasRecords(type) ? type : undefined;
}

export interface HistoryHead {
  type: RecordType;
  sensor: number;
  from: Micros;
  to: Micros;
}

/** The nine bytes of function B1, which its reply repeats. */
export function readHistoryHead(reader: ByteReader, dialect: Dialect): HistoryHead {
  const byte = reader.u8();
  const { kind, sensor } = reader.named('kind and sensor', { kind: byte >> 4, sensor: byte & 15 });
  const type = storedType(kind, dialect);
  if (!type) throw reader.fault('kind', `expected a stored kind, found ${kind} in the data`, 0);

  const hour = (name: string): Micros =>
    reader.namedTime(name, timeIn(reader.take(4), dialect.settings.timeZone));
  const [from, to] = [hour('from'), hour('to')];
  if (!(from <= to)) throw reader.fault('time', 'expected a period, found none in the data', 1);
  return { type, sensor: Math.max(sensor, 1), from, to };
}

/** The reply to B1: bare records, from the start of the period, one storage interval apart. */
export function readHistory(reader: ByteReader, dialect: Dialect, event: HydroEvent): void {
  const head = readHistoryHead(reader, dialect);
  const { type, sensor, from } = head;
  const count = reader.remaining / type.size;
  if (!Number.isInteger(count)) {
    const found = `${reader.remaining} bytes of data`;
    throw reader.fault('length', `expected records of ${type.size} bytes, found ${found}`);
  }

  const stated = dialect.settings.storeIntervalMin;
  const step = count > 1 ? stepOf(head, count, stated) : 0;
  const isStepAssumed = count > 1 && stated === undefined;
  const runs = new Map<string, Series>();

  for (let index = 0; index < count; index++) {
    const time = from + index * step;
    for (const sample of type.read(reader, sensor, dialect)) {
      // A station fills the rest of the period with blanks.
      if (sample.value === null && time > event.received_at) continue;

      const isAssumed = sample.isAssumed || isStepAssumed;
      const series = addSample(event, time, { ...sample, isAssumed });
      const run = runs.get(series.code);
      if (run && continues(run, series, step)) {
        event.series.pop();
        run.values.push(...series.values);
        run.step_us = step;
      } else {
        runs.set(series.code, series);
      }
    }
  }
}

function continues(run: Series, next: Series, step: Micros): boolean {
  const label = ({ quantity, channel, flags }: Series): string => `${quantity} ${channel} ${flags}`;
  return label(run) === label(next) && next.start === run.start + run.values.length * step;
}

/** Stations end the period before its last hour, at it, or after it. Only one may make sense. */
function stepOf({ from, to }: HistoryHead, count: number, statedMin: number | undefined): Micros {
  const span = to - from;
  if (statedMin !== undefined) {
    if ((count - 1) * statedMin * MINUTE <= span + HOUR) return statedMin * MINUTE;
    const reason = `expected fewer values at ${statedMin} minutes in the period, found ${count}`;
    throw new Fault('szy206.interval', `${reason}; see the setting storeIntervalMin`);
  }

  const isRound = (step: Micros): boolean =>
    step > 0 && step % MINUTE === 0 && (HOUR % step === 0 || step % HOUR === 0);
  const steps = new Set([span / count, span / (count - 1), (span + HOUR) / count].filter(isRound));
  const [step] = steps;
  if (step !== undefined && steps.size === 1) return step;

  const reason = `expected one interval to fit ${count} values in ${span / HOUR} h`;
  throw new Fault('szy206.interval', `${reason}, found ${steps.size}; set storeIntervalMin`);
}
