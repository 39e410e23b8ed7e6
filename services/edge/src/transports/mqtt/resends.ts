import type { Protocol } from '@thalweg/protocols';
import { LRUCache } from 'lru-cache';
import { digestOf } from './topics.ts';

interface Publish {
  topic: string;
  payload: Buffer | string;
  dup: boolean;
  /** None at QoS 0. */
  messageId?: number;
}

/** It is short, because a device may give every packet the same id. */
const REMEMBERED_MS = 5 * 60_000;
const MAX_REMEMBERED = 100_000;

/**
 * MQTT 3.1.1, 4.4: a sender that misses its acknowledgement publishes again, with the same packet
 * id and the DUP flag. A report with no time of its own would pass for a new one.
 */
export class Resends {
  /** None where the link confirms reports: it must see one again, to confirm it again. */
  private readonly stored: LRUCache<string, true> | undefined;

  constructor({ bindings }: Protocol) {
    if (bindings?.confirmedBy !== 'transport') return;
    const size = { maxSize: MAX_REMEMBERED, sizeCalculation: () => 1 };
    this.stored = new LRUCache({ ...size, ttl: REMEMBERED_MS });
  }

  isStored(sender: string, packet: Publish): boolean {
    return packet.dup && this.stored?.has(keyOf(sender, packet)) === true;
  }

  noteStored(sender: string, packet: Publish): void {
    if (packet.messageId !== undefined) this.stored?.set(keyOf(sender, packet), true);
  }
}

function keyOf(sender: string, { messageId, topic, payload }: Publish): string {
  return digestOf(`${sender}\0${messageId}\0${topic}`, payload);
}
