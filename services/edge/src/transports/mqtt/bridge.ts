import { Fault, type MqttBinding, matchRoute, mqttBindingOf, routeFor } from '@thalweg/protocols';
import { messageOf, type Service } from '@thalweg/runtime';
import { LRUCache } from 'lru-cache';
import type { IPublishPacket, MqttClient } from 'mqtt';
import type { Reception } from '../../reception.ts';
import { Doorkeeper, GATEWAY } from '../messages/doorkeeper.ts';
import type { Downlink, Mailbox, Origin, Postman } from '../messages/mailbox.ts';
import { Mailroom } from '../messages/mailroom.ts';
import type { ClientOptions } from './client.ts';
import { connectToBroker, leaveBroker } from './outside-broker.ts';
import { Resends } from './resends.ts';
import { digestOf, topicOf } from './topics.ts';

/** In a SUBACK. */
const FAILURE = 0x80;

/** Takes stations' messages from an outside broker, which has checked who may publish what. */
export class Bridge implements Service, Postman {
  private readonly binding: MqttBinding;
  private readonly mailroom: Mailroom;
  private readonly resends: Resends;
  private readonly origin: Origin;
  private readonly client: MqttClient;
  /** Where uplinks and downlinks have the same form, the broker sends us our own. */
  private readonly echoes = new LRUCache<string, number>({ max: 10_000 });
  private lastProblem = '';

  constructor(
    private readonly reception: Reception,
    private readonly options: ClientOptions,
  ) {
    const { listener } = reception;
    const url = new URL(options.url);
    this.binding = mqttBindingOf(listener.protocol);
    this.mailroom = new Mailroom(reception, new Doorkeeper(reception, undefined), this);
    this.resends = new Resends(listener.protocol);
    this.origin = { host: url.hostname, peer: url.host };

    this.client = connectToBroker(reception, options);
    this.client.handleMessage = (packet, done) => this.handle(packet, done);
    this.client.on('connect', () => this.subscribe());
    this.client.on('error', (error) => this.complain(messageOf(error)));
    this.client.on('offline', () => this.loseTouch());
  }

  stop(): Promise<void> {
    return leaveBroker(this.client);
  }

  reaches(): boolean {
    return this.client.connected;
  }

  carry(downlink: Downlink, mailbox: Mailbox): void {
    const topic = topicOf(downlink, mailbox, this.binding);
    if (topic === undefined || !this.client.connected) {
      this.reception.count('downlink_dropped');
      return;
    }
    if (matchRoute(this.binding.uplinks, topic)) {
      const echo = digestOf(topic, downlink.bytes);
      this.echoes.set(echo, (this.echoes.get(echo) ?? 0) + 1);
    }
    this.mailroom.noteSent(downlink, mailbox);
    this.client.publish(topic, downlink.bytes, { qos: this.binding.qos ?? 1 }, () => {});
  }

  /** QoS 1 even where devices use 2: at 2 the library would acknowledge before it hands over. */
  private subscribe(): void {
    const filters = this.binding.uplinks.map((template) => routeFor(template, '+'));
    this.client.subscribe(filters, { qos: 1 }, (error, granted = []) => {
      const refused = granted.filter(({ qos }) => qos === FAILURE).map(({ topic }) => topic);
      if (error || refused.length > 0) {
        this.complain(`cannot subscribe to ${refused.join(', ') || filters.join(', ')}`);
        return;
      }
      this.lastProblem = '';
      this.reception.logger.info(`subscribed at ${this.options.url}`);
    });
    for (const station of this.mailroom.stations) this.mailroom.find(station)?.offer();
  }

  private loseTouch(): void {
    this.complain('there is no connection');
    for (const station of this.mailroom.stations) this.mailroom.find(station)?.withdraw(station);
  }

  private handle(packet: IPublishPacket, done: (error?: Error) => void): void {
    const { outbox } = this.reception.core;
    const { stream } = this.client;

    // What is not acknowledged comes again on the next connection.
    if (!this.take(packet)) outbox.afterDurable(() => stream.destroy());
    else if (outbox.isFull) outbox.afterDurable(done);
    else done();
  }

  private take(packet: IPublishPacket): boolean {
    const { topic, payload, retain } = packet;
    const letter = { ...this.origin, route: topic, payload: Buffer.from(payload), caller: GATEWAY };
    const match = matchRoute(this.binding.uplinks, topic);
    const { maxBytes } = this.options;

    // A retained message comes again at each connection, and one with no time would pass for new.
    if (retain) this.reception.count('retained');
    else if (!match) this.reception.count('unknown_route');
    else if (this.isEcho(topic, letter.payload)) this.reception.count('downlink');
    else if (this.resends.isStored(this.origin.peer, packet))
      this.reception.count('retransmission');
    else if (letter.payload.length > maxBytes) {
      const reason = `expected at most ${maxBytes} bytes, found ${letter.payload.length}`;
      const start = letter.payload.subarray(0, maxBytes);
      this.mailroom.refuse(new Fault('edge.too_large', reason), { ...letter, payload: start });
    } else {
      const receipt = this.mailroom.take({ ...letter, ...match });
      if (receipt?.isPublished) this.resends.noteStored(this.origin.peer, packet);
      for (const { bytes, route } of receipt?.replies ?? [])
        receipt?.mailbox?.session?.send(bytes, route);
      return receipt !== undefined;
    }
    return true;
  }

  private isEcho(topic: string, payload: Buffer): boolean {
    const echo = this.echoes.size > 0 ? digestOf(topic, payload) : '';
    const count = this.echoes.get(echo) ?? 0;
    if (count > 1) this.echoes.set(echo, count - 1);
    else this.echoes.delete(echo);
    return count > 0;
  }

  /** Once, not at every try. */
  private complain(problem: string): void {
    if (problem !== this.lastProblem) this.reception.logger.warn(`${this.options.url}: ${problem}`);
    this.lastProblem = problem;
  }
}
