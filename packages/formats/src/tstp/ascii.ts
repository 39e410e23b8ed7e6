import { HOUR, SECOND } from '@thalweg/schemas';
import { FormatError, quoted } from '../format-error.ts';
import { valueFromWire } from './binary.ts';
import { GAP, isGap, type Point, point, type TextPoint } from './points.ts';
import { formatPointInTime, parsePointInTime } from './time.ts';

/** The specification names no text for a gap. This is the number of clause 7.1. */
const GAP_TEXT = '4E+37';
const NO_VALUE = /^(NaN|NA|Luecke|Lücke)$/i;
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** Clause 6.2: a time, a space and a value on each line. */
export function readTextLines(data: string): TextPoint[] {
  const lines = data.split('\n').map((line) => line.trim());
  return lines
    .filter((line) => line !== '')
    .map((line) => {
      const end = `${line} `.search(/\s/);
      return { time: parsePointInTime(line.slice(0, end)), text: line.slice(end).trim() };
    });
}

export function readLines(data: string): Point[] {
  return readTextLines(data).map(({ time, text }, index) => {
    if (NO_VALUE.test(text)) return point(time, GAP);
    if (NUMBER.test(text)) return point(time, valueFromWire(Number(text)));
    throw new FormatError(
      'tstp.value',
      `expected a number with a decimal point, found ${quoted(text)} in pair ${index + 1}`,
    );
  });
}

/** Rounds to 15 digits, which drops the noise of arithmetic: 6.647 m is 664.7 cm. */
export function withoutNoise(value: number): number {
  const millionths = Math.round(value * 1e6) / 1e6;
  const isClose = Math.abs(millionths - value) <= Math.abs(value) * 5e-16;
  return isClose ? millionths : Number(value.toPrecision(15));
}

const MINUTES_AND_SECONDS = Array.from({ length: 3600 }, (_, second) =>
  Buffer.from(`${formatPointInTime(second * SECOND).slice(14)} `),
);
const LONGEST_LINE = 48;

/**
 * Each line starts with its line feed. This loop bounds the speed of GET, so it works out the
 * text of each hour once.
 */
export function writeLines(points: Point[]): Buffer {
  const bytes = Buffer.allocUnsafe(points.length * LONGEST_LINE);
  let hour = Number.NaN;
  let hourText = Buffer.alloc(0);
  let at = 0;

  for (const { time, value } of points) {
    if (!(time >= hour && time < hour + HOUR)) {
      hour = Math.floor(time / HOUR) * HOUR;
      hourText = Buffer.from(`\n${formatPointInTime(hour).slice(0, 14)}`);
    }
    const restText = MINUTES_AND_SECONDS[((time - hour) / SECOND) | 0] as Buffer;
    const valueText = isGap(value) ? GAP_TEXT : String(withoutNoise(value));

    for (let index = 0; index < hourText.length; index++) bytes[at++] = hourText[index] as number;
    for (let index = 0; index < restText.length; index++) bytes[at++] = restText[index] as number;
    for (let index = 0; index < valueText.length; index++)
      bytes[at++] = valueText.charCodeAt(index);
  }
  return bytes.subarray(0, at);
}
