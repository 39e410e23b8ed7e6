import { formatTime, type Micros, parseTime } from '@thalweg/schemas';
import type { Peer } from '../protocol.ts';

type Memory = Pick<Peer, 'note' | 'recall'>;

/** The note's name holds the version of its form: a time in ISO 8601. */
function nameOf(sensor: number): string {
  return `adap.position.v1.${sensor}`;
}

/** The time up to which a sensor's data is durable here. */
export function recallPosition(
  memory: Memory,
  station: string,
  sensor: number,
): Micros | undefined {
  return parseTime(memory.recall(station, nameOf(sensor)) ?? '');
}

export function notePosition(memory: Memory, station: string, sensor: number, time: Micros): void {
  memory.note(station, nameOf(sensor), formatTime(time));
}
