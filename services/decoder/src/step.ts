// One raw message to its records. Live decoding and replay share it.
import {
  decodeMessage,
  Fault,
  isHydro,
  protocolNamed,
  type ReadingsEvent,
} from '@thalweg/protocols';
import { type RawMessage, stationKey } from '@thalweg/schemas';
import type { Listeners, StationRegistry } from '@thalweg/stations';
import { codecOf, deadLetterOf, type LogRecord, TOPICS } from '@thalweg/stream';

export interface Knowledge {
  listeners: Listeners;
  registry: StationRegistry;
}

export interface Outcome {
  /** There is none where the protocol is unknown. */
  event: ReadingsEvent | undefined;
  fault: Fault | undefined;
}

const hydro = codecOf('HydroEvent');
const meter = codecOf('MeterEvent');

export function decode(message: RawMessage, { listeners, registry }: Knowledge): Outcome {
  const listener = listeners.ofMessage(message);
  if (listener) {
    return decodeMessage(listener.protocol, message, (network, station) =>
      registry.profile(listener, network, station),
    );
  }
  // Default settings would be a guess, and a wrong time zone gives plausible wrong readings.
  const reason = `expected a listener for ${message.protocol} in network ${message.network}, found none`;
  const event = protocolNamed(message.protocol)?.createEvent(message);
  return { event, fault: new Fault('decoder.listener', reason) };
}

export function eventRecord(event: ReadingsEvent, key: Buffer, trace?: string): LogRecord {
  return isHydro(event)
    ? { topic: TOPICS.hydro.name, key, value: hydro.encode(event), trace }
    : { topic: TOPICS.meter.name, key, value: meter.encode(event), trace };
}

/**
 * The records of a message that went wrong, or of a replay. A replay has an event even where it
 * read nothing, since that is what takes back the old readings.
 */
export function recordsOf(
  message: RawMessage,
  { event, fault }: Outcome,
  revision = 0,
): LogRecord[] {
  const records: LogRecord[] = [];
  let cause = fault;

  if (event && (!fault || revision > 0 || saysAnything(event))) {
    try {
      records.push(eventRecord({ ...event, revision }, Buffer.from(stationKey(message))));
    } catch (error) {
      cause = new Fault('decoder.bug', `the event does not fit its schema: ${error}`);
    }
  }
  if (cause) {
    const { code, reason } = cause;
    records.push(deadLetterOf(message, { stage: 'decoder', code, reason }, revision));
  }
  return records;
}

function saysAnything(event: ReadingsEvent): boolean {
  const { flags: _, ...rest } = event;
  return Object.values(rest).some((field) => Array.isArray(field) && field.length > 0);
}
