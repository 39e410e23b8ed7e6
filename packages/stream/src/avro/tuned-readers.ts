// The records that every frame becomes, read field by field. A test holds them to avsc.
import type { HydroEvent, MeterEvent, MeterSeries, RawMessage, Series } from '@thalweg/schemas';
import type { AvroCursor } from './cursor.ts';
import { PURPOSES } from './tuned-writers.ts';

/** Neighbouring messages mostly share these. */
let previous = { protocol: '', network: '', listener: '', transport: '', route: '' };

export function readRawMessage(cursor: AvroCursor): RawMessage {
  const message = {
    id: cursor.string(),
    protocol: cursor.stringLike(previous.protocol),
    network: cursor.stringLike(previous.network),
    station: cursor.string(),
    received_at: cursor.long(),
    listener: cursor.stringLike(previous.listener),
    transport: cursor.stringLike(previous.transport),
    peer: cursor.string(),
    route: cursor.stringLike(previous.route),
    bytes: cursor.buffer(),
    secrets: readArray(cursor, () => ({ offset: cursor.long(), length: cursor.long() })),
  };
  previous = message;
  return message;
}

type Details = 'statuses' | 'alarms' | 'texts' | 'properties' | 'attachments';
type Label = Pick<Series, 'quantity' | 'channel' | 'unit' | 'code'>;

/** The nth series of an event is mostly labelled as that of the event before. */
const labels: Label[] = [];
const REMEMBERED_LABELS = 64;
const NO_LABEL: Label = { quantity: '', channel: '', unit: '', code: '' };

export function readHydroEvent(cursor: AvroCursor): HydroEvent {
  const event = readHead(cursor) as HydroEvent;
  event.series = readArray(cursor, (index) => {
    const network = cursor.stringLike(event.network);
    const station = cursor.stringLike(event.station);
    const { quantity, channel, unit, code } = readLabel(cursor, index);
    return {
      network,
      station,
      quantity,
      channel,
      unit,
      code,
      start: cursor.long(),
      step_us: cursor.long(),
      interval_us: cursor.long(),
      values: readArray(cursor, () => (cursor.isPresent() ? cursor.double() : null)),
      flags: readStrings(cursor),
    };
  });
  readDetails(cursor, event);
  return event;
}

export function readMeterEvent(cursor: AvroCursor): MeterEvent {
  let count = 0;
  const readSeries = (): MeterSeries => {
    const { quantity, channel, unit, code } = readLabel(cursor, count++);
    return {
      quantity,
      channel,
      unit,
      code,
      start: cursor.long(),
      step_us: cursor.long(),
      interval_us: cursor.long(),
      values: readArray(cursor, () => (cursor.isPresent() ? cursor.string() : null)),
      flags: readStrings(cursor),
    };
  };

  const event = readHead(cursor) as MeterEvent;
  event.registers = readArray(cursor, readSeries);
  event.amounts = readArray(cursor, readSeries);
  event.instants = readArray(cursor, readSeries);
  event.valve = cursor.isPresent() ? cursor.string() : null;
  readDetails(cursor, event);
  return event;
}

function readHead(cursor: AvroCursor): Omit<HydroEvent, 'series' | Details> {
  return {
    message_id: cursor.string(),
    revision: cursor.long(),
    protocol: cursor.string(),
    network: cursor.string(),
    station: cursor.string(),
    received_at: cursor.long(),
    sent_at: cursor.isPresent() ? cursor.long() : null,
    purpose: PURPOSES[cursor.long()] ?? cursor.fail('a symbol of the enum'),
    flags: readStrings(cursor),
  };
}

function readLabel(cursor: AvroCursor, index: number): Label {
  const likely = labels[index] ?? NO_LABEL;
  const label = {
    quantity: cursor.stringLike(likely.quantity),
    channel: cursor.stringLike(likely.channel),
    unit: cursor.stringLike(likely.unit),
    code: cursor.stringLike(likely.code),
  };
  if (index < REMEMBERED_LABELS) labels[index] = label;
  return label;
}

function readDetails(cursor: AvroCursor, event: Pick<HydroEvent, Details>): void {
  const list = <Own>(readOwn: () => Own): (Own & { station: string; time: number })[] =>
    readArray(cursor, () => ({ station: cursor.string(), time: cursor.long(), ...readOwn() }));

  event.statuses = list(() => ({
    code: cursor.string(),
    word: cursor.string(),
    conditions: readStrings(cursor),
  }));
  event.alarms = list(() => ({
    name: cursor.string(),
    code: cursor.string(),
    active: cursor.boolean(),
  }));
  event.texts = list(() => ({ code: cursor.string(), text: cursor.string() }));
  event.properties = list(() => ({ name: cursor.string(), value: cursor.string() }));
  event.attachments = list(() => ({
    code: cursor.string(),
    media_type: cursor.string(),
    content: cursor.buffer(),
  }));
}

function readStrings(cursor: AvroCursor): string[] {
  return readArray(cursor, () => cursor.string());
}

function readArray<Item>(cursor: AvroCursor, read: (index: number) => Item): Item[] {
  const items: Item[] = [];
  for (let count = cursor.count(); count > 0; count = cursor.count()) {
    while (count-- > 0) items.push(read(items.length));
  }
  return items;
}
