import { DAY, HOUR, type Micros } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import { COMPOSITE } from './composite.ts';
import {
  COMPOSITE_CODE,
  LEVEL,
  LEVEL_IN_CENTIMETRES,
  RAIN_STATISTIC,
  typesOf,
} from './data-types.ts';
import type { Frame } from './frame.ts';
import { Afn } from './functions.ts';
import type { DataType } from './sample.ts';
import type { Dialect, Edition, Settings } from './settings.ts';
import { type Stamp, stampAtEnd, stampSize } from './stamp.ts';

const WORD_BYTES = 2;

/** Where the parts of a report lie: values, alarm word, status word and time stamp. */
export interface Layout {
  dialect: Dialect;
  type: DataType;
  data: Buffer;
  isAlarmFirst: boolean;
  /** A view into `data`. */
  values: Buffer;
  status: number;
  /** The reply to a poll has none. */
  stamp: Stamp | undefined;
  /** The profile is `auto`, and the report could be of another edition too. */
  isGuessed: boolean;
}

/** The editions that a station may speak. The two of SZY206 differ in no length. */
export function dialectsOf(station: string, settings: Settings): [Dialect, ...Dialect[]] {
  const dialect = (edition: Edition): Dialect => ({ station, edition, settings });
  return settings.profile === 'auto'
    ? [dialect('szy206-2016'), dialect('slt427-2021')]
    : [dialect(settings.profile)];
}

/** The data of all parts. Some stations end each part with the time stamp, others only the last. */
export function joinedData(frames: readonly Frame[], stampBytes = 0): Buffer {
  const parts = frames.map(({ data }) => data);
  const last = parts.pop() as Buffer;
  if (parts.length === 0) return last;

  const stamp = last.subarray(-stampBytes);
  const repeats = stampBytes > 0 && parts.every((part) => stamp.equals(part.subarray(-stampBytes)));
  return Buffer.concat([
    ...parts.map((part) => (repeats ? part.subarray(0, -stampBytes) : part)),
    last,
  ]);
}

/** Finds the one way in which a report can be read, or says why there is none. */
export function layoutOf(
  frames: readonly Frame[],
  settings: Settings,
  arrival: Micros,
): Layout | Fault {
  const { station, type } = frames[0] as Frame;
  const fitting = dialectsOf(station, settings).flatMap(
    (dialect) => layoutIn(dialect, frames, arrival) ?? [],
  );
  const dated = fitting.filter(({ stamp }) => !Number.isNaN(stamp?.time));

  const [first, second] = dated.length > 0 ? dated : fitting;
  if (first && second) return { ...likelier(first, second, arrival), isGuessed: true };
  if (first) return first;

  const edition = settings.profile === 'auto' ? 'any edition' : settings.profile;
  return new Fault(
    'szy206.length',
    `expected whole values of type ${hexOf(type, 1)} in the layout of ${edition}, ` +
      `found ${joinedData(frames).length} bytes of data`,
  );
}

function layoutIn(dialect: Dialect, frames: readonly Frame[], arrival: Micros): Layout | undefined {
  const first = frames[0] as Frame;
  const stampBytes = first.afn === Afn.queryLive ? 0 : stampSize(dialect);
  const data = joinedData(frames, stampBytes);
  const valueBytes = data.length - 2 * WORD_BYTES - stampBytes;
  if (valueBytes < 0) return undefined;

  const isAlarmFirst = first.afn === Afn.alarmReport && dialect.settings.alarmWordFirst;
  const start = isAlarmFirst ? WORD_BYTES : 0;
  const values = data.subarray(start, start + valueBytes);
  const type = typeOf(first, values, dialect);
  if (valueBytes > 0 && !type.fits(values, dialect)) return undefined;

  const status = data.readUInt16LE(valueBytes + WORD_BYTES);
  const stamp = stampBytes > 0 ? stampAtEnd(data, dialect, arrival) : undefined;
  return { dialect, type, data, isAlarmFirst, values, status, stamp, isGuessed: false };
}

function typeOf({ type: code, afn }: Frame, values: Buffer, dialect: Dialect): DataType {
  const isPolled = afn === Afn.queryLive;
  if (code === COMPOSITE_CODE) {
    return !isPolled && values.length === RAIN_STATISTIC.size ? RAIN_STATISTIC : COMPOSITE;
  }

  const type = typesOf(dialect).get(code) as DataType;
  const isCoarse = type === LEVEL && !isPolled && dialect.settings.reportLevelDecimals === 2;
  return isCoarse ? LEVEL_IN_CENTIMETRES : type;
}

/**
 * The end of a stamp of SL/T 427 is often a valid stamp of SZY206 too. The reverse needs a chance
 * year and month, so a recent full date wins, unless the short stamp is plainly the present.
 */
function likelier(short: Layout, full: Layout, arrival: Micros): Layout {
  const distance = ({ stamp }: Layout): Micros => Math.abs((stamp?.time ?? Number.NaN) - arrival);
  const isShortNow = distance(short) < Math.min(HOUR, distance(full));
  return distance(full) < 31 * DAY && !isShortNow ? full : short;
}
