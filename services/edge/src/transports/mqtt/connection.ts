import type { Socket } from 'node:net';
import { matchRoute } from '@thalweg/protocols';
import { addressText } from '@thalweg/runtime';
import type { Aedes, Client } from 'aedes';
import type { Reception } from '../../reception.ts';
import type { Caller } from '../messages/doorkeeper.ts';
import { Valve } from './valve.ts';

export type QoS = 0 | 1 | 2;

export interface Subscription {
  /** Or `+`, for all. */
  station: string;
  qos: QoS;
}

interface Outgoing {
  topic: string;
  payload: Buffer;
  qos: QoS;
}

/** Beside its payload, a PUBLISH has a topic and an id. */
const PACKET_OVERHEAD = 1024;
/** What a packet may take without being counted against the edge's memory. */
const SMALL_PACKET = 4096;
const MAX_UNSTORED = 64;
const ACK_WAIT_MS = 60_000;

/** One client of the edge's broker. */
export class Connection {
  readonly host: string;
  readonly peer: string;
  readonly client: Client;
  /** Set once it has logged in. */
  caller: Caller | undefined;
  /** By filter. A refused one is undefined: aedes stores those too, so they count. */
  readonly subscriptions = new Map<string, Subscription | undefined>();

  private readonly valve: Valve;
  private unstored = 0;
  private incomingBytes = 0;
  private queuedBytes = 0;
  private readonly queue: Outgoing[] = [];
  private isSending = false;
  private ackTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly reception: Reception,
    aedes: Aedes,
    socket: Socket,
    private readonly maxBytes: number,
    onClose: () => void,
  ) {
    this.host = socket.remoteAddress ?? '';
    this.peer = addressText({ host: this.host, port: socket.remotePort ?? 0 });
    this.valve = new Valve(socket, { admitPacket: (size) => this.admitPacket(size) });
    this.client = aedes.handle(this.valve);

    this.valve.once('close', () => {
      clearTimeout(this.ackTimer);
      reception.core.switchboard.hold(-this.incomingBytes - this.queuedBytes);
      this.queue.length = 0;
      onClose();
    });
  }

  /** Stops reading while too many of its messages wait to be stored. */
  async whileStoring(stored: Promise<void>): Promise<void> {
    if (++this.unstored >= MAX_UNSTORED || this.reception.isFull) this.valve.shut();
    await stored;
    if (--this.unstored === 0) this.valve.open();
  }

  /** The best QoS at which it has subscribed to a topic. */
  qosFor(topic: string): QoS | undefined {
    const levels = [...this.subscriptions].flatMap(([filter, granted]) =>
      granted && matchRoute([filter], topic) ? [granted.qos] : [],
    );
    return levels.length > 0 ? (Math.max(...levels) as QoS) : undefined;
  }

  /** Each message goes when the one before it is acknowledged, as small devices need. */
  send(message: Outgoing): void {
    if (this.valve.destroyed) return;
    if (!this.reception.core.switchboard.hold(message.payload.length)) {
      this.hangUp('downlink_dropped');
      return;
    }
    this.queuedBytes += message.payload.length;
    this.queue.push(message);
    if (!this.isSending) this.sendNext();
  }

  acknowledged(): void {
    if (this.ackTimer) this.sendNext();
  }

  hangUp(kind: string): void {
    this.reception.count(kind);
    this.valve.destroy();
  }

  private sendNext(): void {
    clearTimeout(this.ackTimer);
    this.ackTimer = undefined;
    const message = this.valve.destroyed ? undefined : this.queue.shift();
    this.isSending = message !== undefined;
    if (!message) return;

    this.queuedBytes -= message.payload.length;
    this.reception.core.switchboard.hold(-message.payload.length);
    if (message.qos > 0) this.ackTimer = setTimeout(() => this.hangUp('closed_slow'), ACK_WAIT_MS);

    this.client.publish({ cmd: 'publish', ...message, dup: false, retain: false }, () => {
      if (message.qos === 0) this.sendNext();
    });
  }

  private admitPacket(size: number): boolean {
    const held = size > SMALL_PACKET ? size : 0;
    const isAllowed = size <= this.maxBytes + PACKET_OVERHEAD;
    if (!isAllowed || !this.reception.core.switchboard.hold(held - this.incomingBytes)) {
      this.reception.count(isAllowed ? 'dropped_while_full' : 'too_large');
      return false;
    }
    this.incomingBytes = held;
    return true;
  }
}
