// The records that every frame becomes, written out field by field. A test holds them to avsc.
import type {
  HydroEvent,
  MeterEvent,
  MeterSeries,
  RawMessage,
  Series,
  StationId,
} from '@thalweg/schemas';
import type { Phrase, SlabWriter } from './slab.ts';

export const PURPOSES = ['live', 'test', 'maintenance'] as const;

export function writeRawMessage(out: SlabWriter, message: RawMessage): void {
  out.string(message.id);
  out.string(message.protocol);
  out.string(message.network);
  out.string(message.station);
  out.long(message.received_at);
  out.string(message.listener);
  out.string(message.transport);
  out.string(message.peer);
  out.string(message.route);
  out.buffer(message.bytes);
  writeArray(out, message.secrets, ({ offset, length }) => {
    out.long(offset);
    out.long(length);
  });
}

function writeOrigin(out: SlabWriter, event: HydroEvent | MeterEvent): void {
  out.string(event.message_id);
  out.long(event.revision);
  out.string(event.protocol);
}

function writeSender(out: SlabWriter, { network, station }: StationId): void {
  out.string(network);
  out.string(station);
}

function writeCircumstances(out: SlabWriter, event: HydroEvent | MeterEvent): void {
  out.long(event.received_at);
  out.byte(event.sent_at === null ? 0 : 2);
  if (event.sent_at !== null) out.long(event.sent_at);
  out.byte(2 * PURPOSES.indexOf(event.purpose));
  out.strings(event.flags);
}

export function writeHydroEvent(out: SlabWriter, event: HydroEvent): void {
  writeOrigin(out, event);
  const senderAt = out.size;
  writeSender(out, event);
  const senderEnd = out.size;
  writeCircumstances(out, event);
  if (event.series.length > 0) out.long(event.series.length);
  for (const series of event.series) {
    if (series.station === event.station && series.network === event.network) {
      out.repeat(senderAt, senderEnd);
    } else {
      writeSender(out, series);
    }
    writeLabel(out, series);
    writeValues(out, series);
  }
  out.byte(0);

  const { statuses, alarms, texts, properties, attachments } = event;
  if (statuses.length + alarms.length + texts.length + properties.length + attachments.length > 0) {
    writeDetails(out, event);
  } else {
    for (let array = 0; array < 5; array++) out.byte(0);
  }
}

/** A few labels make up nearly all series, so each code's first is encoded only once. */
const labels = new Map<
  string,
  Pick<Series, 'quantity' | 'channel' | 'unit'> & { phrase: Phrase }
>();
const MAX_LABELS = 1000;
const MAX_LABEL_BYTES = 128;

function writeLabel(out: SlabWriter, { quantity, channel, unit, code }: Series): void {
  const known = labels.get(code);
  if (known?.quantity === quantity && known.channel === channel && known.unit === unit) {
    out.phrase(known.phrase);
    return;
  }

  const from = out.size;
  out.string(quantity);
  out.string(channel);
  out.string(unit);
  out.string(code);

  if (known || out.size - from > MAX_LABEL_BYTES) return;
  if (labels.size >= MAX_LABELS) labels.clear();
  labels.set(code, { quantity, channel, unit, phrase: out.phraseFrom(from) });
}

function writeValues(out: SlabWriter, series: Series): void {
  out.longs(series.start, series.step_us, series.interval_us);
  out.nullableDoubles(series.values);
  out.strings(series.flags);
}

export function writeMeterEvent(out: SlabWriter, event: MeterEvent): void {
  writeOrigin(out, event);
  writeSender(out, event);
  writeCircumstances(out, event);
  for (const list of [event.registers, event.amounts, event.instants]) {
    writeArray(out, list, (series) => writeMeterSeries(out, series));
  }
  writeNullableString(out, event.valve);
  writeDetails(out, event);
}

function writeMeterSeries(out: SlabWriter, series: MeterSeries): void {
  out.string(series.quantity);
  out.string(series.channel);
  out.string(series.unit);
  out.string(series.code);
  out.long(series.start);
  out.long(series.step_us);
  out.long(series.interval_us);
  writeArray(out, series.values, (value) => writeNullableString(out, value));
  out.strings(series.flags);
}

function writeNullableString(out: SlabWriter, text: string | null): void {
  out.byte(text === null ? 0 : 2);
  if (text !== null) out.string(text);
}

function writeDetails(out: SlabWriter, event: HydroEvent | MeterEvent): void {
  const about = ({ station, time }: { station: string; time: number }, name: string): void => {
    out.string(station);
    out.long(time);
    out.string(name);
  };

  writeArray(out, event.statuses, (status) => {
    about(status, status.code);
    out.string(status.word);
    out.strings(status.conditions);
  });
  writeArray(out, event.alarms, (alarm) => {
    about(alarm, alarm.name);
    out.string(alarm.code);
    out.byte(Number(alarm.active));
  });
  writeArray(out, event.texts, (text) => {
    about(text, text.code);
    out.string(text.text);
  });
  writeArray(out, event.properties, (property) => {
    about(property, property.name);
    out.string(property.value);
  });
  writeArray(out, event.attachments, (attachment) => {
    about(attachment, attachment.code);
    out.string(attachment.media_type);
    out.buffer(attachment.content);
  });
}

function writeArray<Item>(out: SlabWriter, items: Item[], write: (item: Item) => void): void {
  if (items.length > 0) out.long(items.length);
  for (const item of items) write(item);
  out.byte(0);
}
