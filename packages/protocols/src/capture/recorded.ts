import { randomUUID } from 'node:crypto';
import type { Micros, RawMessage } from '@thalweg/schemas';
import type { Protocol, Received } from '../protocol.ts';
import type { SharedSettings } from '../settings.ts';

/** Bytes from a capture, as a raw message that is decoded and never stored. */
export function recordedMessage(
  protocol: Protocol,
  network: string,
  { station, bytes, secrets, route = '' }: Received,
  receivedAt: Micros,
): RawMessage {
  return {
    id: randomUUID(),
    protocol: protocol.name,
    network,
    station,
    received_at: receivedAt,
    listener: '',
    transport: 'file',
    peer: '',
    route,
    bytes,
    secrets,
  };
}

/** With no arrival time, a frame that is old is no sign of a wrong clock. */
export function ageless(settings: SharedSettings): SharedSettings {
  const never = Number.POSITIVE_INFINITY;
  return { ...settings, clockBehindH: never, maxAgeDays: never };
}
