import { randomUUID } from 'node:crypto';
import type { Fault, Received } from '@thalweg/protocols';
import { arrivalTime } from '@thalweg/runtime';
import { type Micros, type RawMessage, stationKey } from '@thalweg/schemas';
import type { Listener } from '@thalweg/stations';
import { deadLetterOf, type LogRecord, rawTopic, recordOf, type Topic } from '@thalweg/stream';

/** Stamps what a link has received with its origin, and makes its record. */
export class Stamper {
  private readonly topic: Topic<'RawMessage'>;

  constructor(
    private readonly listener: Listener,
    private readonly transport: string,
    private readonly clock: () => Micros = arrivalTime,
  ) {
    this.topic = rawTopic(listener.protocol.name);
  }

  message(received: Received, peer: string): LogRecord {
    const message = this.stamp(received, peer);
    return recordOf(this.topic, stationKey(message), message);
  }

  letter({ code, reason }: Fault, input: Received, peer: string): LogRecord {
    return deadLetterOf(this.stamp(input, peer), { stage: 'edge', code, reason });
  }

  private stamp({ station, bytes, secrets, route = '' }: Received, peer: string): RawMessage {
    const { protocol, network, name } = this.listener;
    return {
      id: randomUUID(),
      protocol: protocol.name,
      network,
      station,
      received_at: this.clock(),
      listener: name,
      transport: this.transport,
      peer,
      route,
      bytes,
      secrets,
    };
  }
}
