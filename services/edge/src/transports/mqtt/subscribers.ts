import { Fault, type MqttBinding, matchRoute, mqttBindingOf } from '@thalweg/protocols';
import type { Reception } from '../../reception.ts';
import type { Doorkeeper } from '../messages/doorkeeper.ts';
import type { Downlink, Mailbox, Postman } from '../messages/mailbox.ts';
import { Mailroom } from '../messages/mailroom.ts';
import type { Connection, QoS } from './connection.ts';
import { topicOf } from './topics.ts';

/** In the place of a station, for a gateway's subscription with a wildcard. */
export const ALL_STATIONS = '+';

/** Who hears each station's downlinks. Its commands stay queued while nobody does. */
export class Subscribers implements Postman {
  readonly mailroom: Mailroom;
  private readonly binding: MqttBinding;
  private readonly byStation = new Map<string, Set<Connection>>();
  private readonly byConnection = new Map<Connection, string[]>();

  constructor(
    private readonly reception: Reception,
    private readonly doorkeeper: Doorkeeper,
  ) {
    this.mailroom = new Mailroom(reception, doorkeeper, this);
    this.binding = mqttBindingOf(reception.listener.protocol);
  }

  mayHear({ caller }: Connection, station: string): boolean {
    if (!caller || station === ALL_STATIONS) return caller?.isGateway === true;
    return !(this.doorkeeper.admit(caller, station) instanceof Fault);
  }

  onlyStationOf(connection: Connection): string | undefined {
    const [station, ...others] = this.byConnection.get(connection) ?? [];
    return others.length === 0 && station !== ALL_STATIONS ? station : undefined;
  }

  /** Takes over the connection's subscriptions as they now stand. */
  update(connection: Connection): void {
    const granted = [...connection.subscriptions.values()].flatMap((one) => one?.station ?? []);
    const stations = [...new Set(granted)];
    this.remove(connection, stations);
    this.byConnection.set(connection, stations);

    for (const station of stations) {
      this.byStation.set(station, (this.byStation.get(station) ?? new Set()).add(connection));
      if (station === ALL_STATIONS) continue;

      const mailbox = this.mailroom.mailboxOf(station, connection);
      mailbox?.session?.tell((link, now) => link.subscribed?.(station, now));
      mailbox?.offer();
    }
  }

  remove(connection: Connection, kept: string[] = []): void {
    for (const station of this.byConnection.get(connection) ?? []) {
      if (kept.includes(station)) continue;
      const hearers = this.byStation.get(station);
      hearers?.delete(connection);
      if (hearers?.size === 0) this.byStation.delete(station);

      const affected = station === ALL_STATIONS ? this.mailroom.stations : [station];
      for (const one of affected) if (!this.reaches(one)) this.mailroom.find(one)?.withdraw(one);
    }
    this.byConnection.delete(connection);
  }

  reaches(station: string): boolean {
    return this.hearersOf(station).length > 0;
  }

  carry(downlink: Downlink, mailbox: Mailbox): void {
    const topic = topicOf(downlink, mailbox, this.binding) ?? '';
    const station = this.doorkeeper.stationAt(matchRoute(this.binding.downlinks, topic)?.address);
    let isCarried = false;

    for (const connection of station === undefined ? [] : this.hearersOf(station)) {
      const granted = connection.qosFor(topic);
      if (granted === undefined) continue;
      const qos = Math.min(granted, this.binding.qos ?? 1) as QoS;
      connection.send({ topic, payload: downlink.bytes, qos });
      isCarried = true;
    }
    if (isCarried) this.mailroom.noteSent(downlink, mailbox);
    else this.reception.count('downlink_dropped');
  }

  /** The station's key may have changed since they subscribed. */
  private hearersOf(station: string): Connection[] {
    const all = [station, ALL_STATIONS].flatMap((one) => [...(this.byStation.get(one) ?? [])]);
    return [...new Set(all)].filter((connection) => this.mayHear(connection, station));
  }
}
