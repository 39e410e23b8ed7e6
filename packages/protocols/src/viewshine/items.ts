import { formatTime } from '@thalweg/schemas';
import { readLayout, sizeOf } from '../meters/layout.ts';
import { readDisplay } from './display.ts';
import { BOARD, EXTENDED_BOARD, FACTS } from './facts.ts';
import { Id } from './frame.ts';
import { archiveOf, readFreezePage } from './freezes.ts';
import { readLogPage } from './log.ts';
import { MEASURED } from './measured.ts';
import { SETTINGS } from './parameters.ts';
import type { Readings } from './readings.ts';
import { readClock } from './report.ts';

/** A data id that can be read with no arguments (5.10). */
export interface Item {
  id: number;
  name: string;
  /** Its smallest size. */
  size: number;
  read(readings: Readings): void;
}

function readMeterClock(readings: Readings): void {
  const time = readClock(readings);
  readings.report.event.sent_at = time;
  readings.report.property('clock', readings.arrival, formatTime(time));
}

function readBoard({ body, report, arrival }: Readings): void {
  const layout = body.remaining > sizeOf(BOARD) ? EXTENDED_BOARD : BOARD;
  report.property('board', arrival, readLayout(body, layout));
}

/** C0F0. The document does not say what it holds. */
function readPassedThrough(readings: Readings): void {
  readings.property('passed_through', readings.arrival, readings.body.hex(readings.body.remaining));
}

/** The data-id table. A reply holds no time, so what it measures is stamped with its arrival. */
export const ITEMS: readonly Item[] = [
  ...Object.entries(MEASURED).map(
    ([name, { id, size, read }]): Item => ({
      id,
      name,
      size,
      read: (readings) => read(readings, readings.arrival),
    }),
  ),
  ...[...FACTS, ...SETTINGS].map(
    ({ id, name, layout }): Item => ({
      id,
      name,
      size: sizeOf(layout),
      read: ({ body, report, arrival }) => report.property(name, arrival, readLayout(body, layout)),
    }),
  ),
  { id: Id.clock, name: 'clock', size: 7, read: readMeterClock },
  { id: Id.display, name: 'display', size: 2, read: readDisplay },
  { id: Id.board, name: 'board', size: sizeOf(BOARD), read: readBoard },
  { id: Id.passThrough, name: 'passed_through', size: 0, read: readPassedThrough },
];

const READERS = new Map<number, Item['read']>([
  ...ITEMS.map(({ id, read }): [number, Item['read']] => [id, read]),
  [Id.monthlyFreezes, (readings) => readFreezePage(readings, Id.monthlyFreezes)],
  [Id.dailyFreezes, (readings) => readFreezePage(readings, Id.dailyFreezes)],
  [Id.timedFreezes, (readings) => readFreezePage(readings, Id.timedFreezes)],
  [Id.log, readLogPage],
]);

/** How to read what a reply holds after its error word. */
export function readerOf(id: number): Item['read'] | undefined {
  return READERS.get(id) ?? archiveOf(id)?.read;
}
