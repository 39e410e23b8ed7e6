import { isHydro, readingsOf } from '@thalweg/protocols';
import type { HydroEvent, MeterEvent } from '@thalweg/schemas';
import {
  type Change,
  isSelected,
  type ReplayedMessage,
  type Selection,
  seriesId,
} from '@thalweg/store';
import { readRecord, type StoredRecord, TOPICS, UnreadableRecord } from '@thalweg/stream';

/** Gathers the changes to the selected series, each once. */
export class Changes {
  /** Their events say what is new, but not what the replay has taken back. */
  readonly replayed: ReplayedMessage[] = [];
  private readonly bySeries = new Map<string, Change>();

  constructor(private readonly selection: Selection) {}

  get isEmpty(): boolean {
    return this.bySeries.size + this.replayed.length === 0;
  }

  addRecord(record: StoredRecord): void {
    const event = eventOf(record);
    if (!event) return;
    const { message_id, network, station, received_at, revision } = event;
    if (revision > 0) this.replayed.push({ message_id, network, station, received_at, revision });
    if (event.purpose !== 'live') return;

    const isMeter = !isHydro(event);
    for (const { time, value: _value, unit: _unit, flags: _flags, ...series } of readingsOf(
      event,
    )) {
      const code = series.quantity === 'unmapped' ? series.code : '';
      this.add({ key: { ...series, code, isMeter }, times: [time] });
    }
  }

  add({ key, times }: Change): void {
    if (!isSelected(this.selection, key)) return;
    const id = seriesId(key);
    const known = this.bySeries.get(id) ?? { key, times: [] };
    for (const time of times) known.times.push(time);
    this.bySeries.set(id, known);
  }

  list(): Change[] {
    return [...this.bySeries.values()].map(({ key, times }) => ({
      key,
      times: [...new Set(times)].sort((a, b) => a - b),
    }));
  }
}

function eventOf(record: StoredRecord): HydroEvent | MeterEvent | undefined {
  try {
    return readRecord(record.topic === TOPICS.meter.name ? 'MeterEvent' : 'HydroEvent', record);
  } catch (error) {
    // The sink to ClickHouse makes it a dead letter, once for all groups.
    if (error instanceof UnreadableRecord) return undefined;
    throw error;
  }
}
