import type { Socket } from 'node:net';
import {
  Fault,
  type MqttBinding,
  matchFilter,
  matchRoute,
  mqttBindingOf,
} from '@thalweg/protocols';
import { Aedes, type AuthenticateError, type Client, type PublishPacket } from 'aedes';
import { LRUCache } from 'lru-cache';
import type { Reception } from '../../reception.ts';
import { Doorkeeper } from '../messages/doorkeeper.ts';
import type { Mailroom } from '../messages/mailroom.ts';
import { Connection, type QoS } from './connection.ts';
import { Resends } from './resends.ts';
import { ALL_STATIONS, Subscribers } from './subscribers.ts';

/** MQTT 3.1.1, table 3.1. */
const Connack = { unavailable: 3, badLogin: 4, notAuthorized: 5 } as const;
const MAX_SUBSCRIPTIONS = 256;
const MAX_ID_LENGTH = 256;

/** A broker that passes nothing on, so that no client ever hears another, and nothing is retained. */
class DeadEnd extends Aedes {
  declare persistence: {
    cleanSubscriptions(client: { id: string }): Promise<void>;
    cleanIncoming?(client: { id: string }): Promise<void>;
  };

  override publish(_: unknown, ...rest: unknown[]): void {
    const done = rest.at(-1);
    if (typeof done === 'function') done();
  }
}

/** The edge's own broker. Devices publish to the edge, and hear only the edge. */
export class Broker {
  private readonly aedes: DeadEnd;
  private readonly binding: MqttBinding;
  private readonly doorkeeper: Doorkeeper;
  private readonly mailroom: Mailroom;
  private readonly subscribers: Subscribers;
  private readonly resends: Resends;
  private readonly connections = new WeakMap<Client, Connection>();
  /** The persistent sessions. aedes would keep them for ever. */
  private readonly sessions: LRUCache<string, true>;

  constructor(
    private readonly reception: Reception,
    private readonly options: { gatewayKey?: string; maxBytes: number },
  ) {
    this.binding = mqttBindingOf(reception.listener.protocol);
    this.doorkeeper = new Doorkeeper(reception, options.gatewayKey);
    this.subscribers = new Subscribers(reception, this.doorkeeper);
    this.mailroom = this.subscribers.mailroom;
    this.resends = new Resends(reception.listener.protocol);
    this.sessions = new LRUCache({
      maxSize: 2 * reception.limits.maxConnections,
      sizeCalculation: () => 1,
      dispose: (_, id) => {
        void this.aedes.persistence.cleanSubscriptions({ id });
        void this.aedes.persistence.cleanIncoming?.({ id });
      },
    });

    this.aedes = new DeadEnd({
      maxClientsIdLength: MAX_ID_LENGTH,
      queueLimit: 1000,
      preConnect: (_, packet, done) => {
        // A last will is no report, and there is nobody to pass it to.
        packet.will = undefined;
        done(null, packet.clientId.length <= MAX_ID_LENGTH);
      },
      authenticate: (client, user, password, done) => {
        const returnCode = this.logIn(client, user, password?.toString());
        done(
          returnCode ? (Object.assign(new Error(), { returnCode }) as AuthenticateError) : null,
          !returnCode,
        );
      },
      // aedes sends PUBACK as soon as this hook is done, so this is where it waits.
      authorizePublish: (client, packet, done) => {
        void this.store(client, packet).then((isStored) =>
          done(isStored ? null : new Error('refused')),
        );
      },
      authorizeSubscribe: (client, wanted, done) =>
        done(null, this.subscribe(client, wanted.topic, wanted.qos) ? wanted : null),
      // On a new connection aedes offers again what the last did not acknowledge. That command has
      // been settled or timed out since, and must not be obeyed now.
      authorizeForward: (client, packet) => (client.connected ? packet : null),
    });
    this.follow();
  }

  start(): Promise<void> {
    return this.aedes.listen();
  }

  stop(): Promise<void> {
    return new Promise((resolve) => this.aedes.close(resolve));
  }

  accept(socket: Socket): void {
    const { reception, aedes, options } = this;
    const connection = new Connection(reception, aedes, socket, options.maxBytes, () =>
      this.subscribers.remove(connection),
    );
    this.connections.set(connection.client, connection);
  }

  private follow(): void {
    const update = (client: Client): void => {
      const connection = this.connections.get(client);
      if (connection && client.connected && !client.closed) this.subscribers.update(connection);
    };
    this.aedes.on('clientReady', update);
    this.aedes.on('subscribe', (_, client) => update(client));
    // Another transport may have claimed the station's commands since.
    this.aedes.on('ping', (_, client) => update(client));
    this.aedes.on('unsubscribe', (filters, client) => {
      for (const filter of filters) this.connections.get(client)?.subscriptions.delete(filter);
      update(client);
    });
    this.aedes.on('ack', (_, client) => this.connections.get(client)?.acknowledged());
  }

  /** Returns the code of a refusal. */
  private logIn(client: Client, user?: string, password?: string): number | undefined {
    const connection = this.connections.get(client);
    if (!connection || this.reception.isFull) return Connack.unavailable;

    const caller = this.doorkeeper.identify(user, password, client.id);
    if (caller instanceof Fault) {
      const station = this.doorkeeper.stationAt(user ?? client.id);
      const { host, peer } = connection;
      this.mailroom.refuse(caller, { host, peer, payload: Buffer.alloc(0), route: '' }, station);
      return caller.code === 'edge.key' ? Connack.badLogin : Connack.notAuthorized;
    }

    // A client id takes over the session of that id, so each station has ids of its own.
    const owner = caller.isGateway ? '+' : (caller.station ?? '');
    Object.assign(client, { id: `${owner}/${client.id}` });
    if (!client.clean && !this.sessions.get(client.id)) this.sessions.set(client.id, true);
    connection.caller = caller;
    return undefined;
  }

  /** False ends the connection with no acknowledgement: MQTT 3.1.1 has no other way to refuse. */
  private async store(client: Client | null, packet: PublishPacket): Promise<boolean> {
    const connection = client ? this.connections.get(client) : undefined;
    if (!connection?.caller) return false;

    const { host, peer, caller } = connection;
    const letter = {
      host,
      peer,
      caller,
      route: packet.topic,
      payload: Buffer.from(packet.payload),
    };
    const match = matchRoute(this.binding.uplinks, packet.topic);
    if (!match) {
      const reason = `expected one of the topics ${this.binding.uplinks.join(', ')}, found another`;
      this.mailroom.refuse(new Fault('edge.route', reason), letter, caller.station);
      return false;
    }

    if (this.resends.isStored(connection.client.id, packet)) {
      this.reception.count('retransmission');
      // The first may still be on its way to the disk.
      await connection.whileStoring(this.mailroom.durable());
      return true;
    }

    const presumed = this.subscribers.onlyStationOf(connection);
    const receipt = this.mailroom.take({ ...letter, ...match, presumed });
    if (!receipt) return false;
    if (receipt.isPublished) this.resends.noteStored(connection.client.id, packet);
    await connection.whileStoring(this.mailroom.durable());

    for (const { bytes, route } of receipt.replies) receipt.mailbox?.write(bytes, route);
    return !receipt.isForbidden;
  }

  private subscribe(client: Client, filter: string, qos: QoS): boolean {
    const connection = this.connections.get(client);
    if (!connection?.caller) return false;
    if (connection.subscriptions.size >= MAX_SUBSCRIPTIONS || filter.length > MAX_ID_LENGTH) {
      connection.hangUp('refused_subscription');
      return false;
    }

    const address = matchFilter(this.binding.downlinks, filter);
    const station = address === ALL_STATIONS ? address : this.doorkeeper.stationAt(address);
    const isGranted = station !== undefined && this.subscribers.mayHear(connection, station);
    connection.subscriptions.set(filter, isGranted ? { station, qos } : undefined);
    if (!isGranted) this.reception.count('refused_subscription');
    return isGranted;
  }
}
