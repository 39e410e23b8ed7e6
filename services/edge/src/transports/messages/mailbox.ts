import { type Envelope, Fault, type Peer, type StationProfile } from '@thalweg/protocols';
import { now } from '@thalweg/runtime';
import { type Micros, stationKey } from '@thalweg/schemas';
import type { Reception } from '../../reception.ts';
import type { Session } from '../../session.ts';
import type { Wire } from '../../transport.ts';

export type Origin = Pick<Wire, 'peer' | 'host'>;

export interface Downlink {
  bytes: Buffer;
  route: string | undefined;
}

/** When a link has said that a station takes commands. */
export interface Window {
  station: string;
  from: Micros;
  until: Micros;
}

/** What a link made of one payload. None of it is durable yet. */
export interface Handling {
  isPublished: boolean;
  /** It is a packet of a longer message, and the link holds it in memory. */
  isHeld: boolean;
  fault?: Fault;
  /** Whether the fault is about who sent it. */
  isForbidden: boolean;
  /** The last station that the link admitted. */
  station?: string;
  window?: Window;
  replies: Downlink[];
}

/** What a transport does with that which a link says outside the handling of a payload. */
export interface Postman {
  /** All that the link published before is durable. */
  carry(downlink: Downlink, mailbox: Mailbox): void;
  /** Whether a command would get through to the station at any time from now. */
  reaches(station: string): boolean;
}

type Admit = (station: string) => StationProfile | Fault;

/** One link, which outlives the connections and requests that bring its messages. */
export class Mailbox implements Wire {
  readonly host: string;
  peer: string;
  /** Undefined if the edge had no room for it. */
  readonly session: Session | undefined;
  private current: { handling: Handling; admit: Admit } | undefined;
  private route = '';
  private window: Window | undefined;
  private wakeTime: Micros = 0;
  private heldBytes = 0;

  constructor(
    private readonly reception: Reception,
    private readonly postman: Postman,
    /** Undefined for that of a sender who names no station. */
    readonly station: string | undefined,
    origin: Origin,
    private readonly isAnswerable: boolean,
    readonly close: () => void,
  ) {
    this.host = origin.host;
    this.peer = origin.peer;
    this.session = reception.begin(this, (peer) => this.watch(peer));
  }

  /** Whether the link waits for something, or a command could come. */
  get isWanted(): boolean {
    const { window } = this;
    const isListening = window && window.until > now() && this.postman.reaches(window.station);
    return isListening || this.wakeTime > now();
  }

  get idleS(): number {
    return this.isWanted ? Number.POSITIVE_INFINITY : this.reception.limits.datagramIdleS;
  }

  write(bytes: Buffer, route?: string): void {
    this.postman.carry({ bytes, route }, this);
  }

  /** `admit` stands in for the listener's, while the link handles this payload. */
  receive(payload: Buffer, envelope: Envelope, origin: Origin, admit: Admit): Handling {
    const handling: Handling = {
      isPublished: false,
      isHeld: false,
      isForbidden: false,
      replies: [],
    };
    const isWhole = this.reception.listener.protocol.bindings?.payload === 'whole';
    this.peer = origin.peer;
    this.route = envelope.route;

    this.current = { handling, admit };
    this.session?.pushDatagram(payload, envelope, isWhole);
    this.current = undefined;

    // A link ends within a call only by throwing. The session has kept the payload as a dead letter.
    if (this.session?.isEnded) {
      const fault = new Fault('edge.bug', 'the link has failed');
      return { isPublished: false, isHeld: false, isForbidden: false, fault, replies: [] };
    }
    this.offer();
    return handling;
  }

  /** Lets commands come, as far as the link has said that its station listens. */
  offer(): void {
    const { window } = this;
    if (window && this.postman.reaches(window.station)) this.open(window);
  }

  open({ station, from, until }: Window): void {
    this.session?.listening(station, from, until);
  }

  /** Commands wait in their queue again. */
  withdraw(station: string): void {
    const { core, listener } = this.reception;
    const key = stationKey({ network: listener.network, station });
    if (this.session) core.dispatcher.forget(key, this.session);
  }

  /** The session, as the link sees it. */
  private watch(peer: Peer): Peer {
    const note = (facts: Partial<Handling>): void => {
      if (this.current) Object.assign(this.current.handling, facts);
    };

    return {
      answerable: this.isAnswerable,
      settings: peer.settings,
      admit: (station) => {
        const profile = this.current ? this.current.admit(station) : peer.admit(station);
        note(profile instanceof Fault ? { isForbidden: true } : { station });
        return profile;
      },
      publish: (message) => {
        peer.publish({ ...message, route: message.route ?? this.route });
        note({ isPublished: true });
      },
      reject: (fault, input) => {
        peer.reject(fault, { ...input, route: input.route ?? this.route });
        note({ fault });
      },
      hold: (totalBytes) => {
        if (!peer.hold(totalBytes)) return false;
        note({ isHeld: totalBytes > 0 && totalBytes >= this.heldBytes });
        this.heldBytes = totalBytes;
        return true;
      },
      send: (bytes, route) => {
        if (this.current) this.current.handling.replies.push({ bytes, route });
        else peer.send(bytes, route);
      },
      listening: (station, from, until) => {
        this.window = { station, from, until };
        if (this.current) note({ window: this.window });
        else this.offer();
      },
      wakeAt: (time) => {
        this.wakeTime = time;
        peer.wakeAt(time);
      },
      count: (kind) => peer.count(kind),
      close: () => peer.close(),
      random: (size) => peer.random(size),
      firmware: peer.firmware?.bind(peer),
      hasCommands: (station) => peer.hasCommands(station),
      settle: (command, outcome) => peer.settle(command, outcome),
      request: (station, name) => peer.request(station, name),
      rotate: (station, secrets) => peer.rotate(station, secrets),
      note: (station, name, value) => peer.note(station, name, value),
      recall: (station, name) => peer.recall(station, name),
    };
  }
}
