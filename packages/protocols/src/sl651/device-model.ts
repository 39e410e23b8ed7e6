import { HOUR, type Micros } from '@thalweg/schemas';
import { SLOT } from './block-time.ts';
import type { BodyWriter } from './body-writer.ts';
import { ANSWERS, type Answer, type Works } from './device-answers.ts';
import { Func } from './functions.ts';

/** One message of a simulated station. */
export interface Uplink {
  function: number;
  /** Writes what follows the serial number and the send time. */
  write(body: BodyWriter): void;
}

/** What a kind of simulated station sends. */
export interface Model {
  stationClass: string;
  /** It has no ASCII encoding. */
  isHexOnly?: boolean;
  /** The messages for the period that ends at `time`. Each waits until the last is confirmed. */
  routine(works: Works, time: Micros): Uplink[];
  answers: ReadonlyMap<number, Answer>;
}

/** The groups that open a report. */
export function openReport(body: BodyWriter, works: Works): BodyWriter {
  return body.station(works.station).stationClass(works.stationClass);
}

/** Some elements, as they were at one time. */
export function writeValues(
  body: BodyWriter,
  { elements, sensors }: Works,
  codes: readonly string[],
  time: Micros,
): BodyWriter {
  for (const element of codes.map((code) => elements.byCode(code))) {
    body.element(element, sensors.valueOf(element, time));
  }
  return body;
}

/** Table 36. In HEX/BCD it has 121 bytes and 28 readings. */
export function hourlyReport(works: Works, time: Micros): Uplink {
  const { elements, sensors } = works;
  const end = sensors.lastWhole(SLOT, time);
  const first = end - HOUR + SLOT;

  function writeBlock(body: BodyWriter, code: string): BodyWriter {
    const block = elements.byCode(code);
    return body
      .time(first)
      .identifier(block)
      .slots(block, sensors.slotsOf(block, first, end));
  }

  return {
    function: Func.hourlyReport,
    write(body) {
      openReport(body, works);
      writeValues(writeBlock(body, 'DRP').time(end), works, ['PT'], end);
      writeValues(writeBlock(body, 'DRZ1').time(end), works, ['Z', 'PJ', 'VT'], end);
    },
  };
}

/** A river station with a rain gauge. It sends hourly reports, and obeys every command. */
export const RIVER_STATION: Model = {
  stationClass: 'H',
  routine: (works, time) => [hourlyReport(works, time)],
  answers: ANSWERS,
};
