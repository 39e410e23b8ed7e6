import { Fault, PART_SUFFIX, type Received } from '@thalweg/protocols';
import { LRUCache } from 'lru-cache';
import type { Reception } from '../../reception.ts';
import { Stamper } from '../../stamper.ts';
import type { Caller, Doorkeeper } from './doorkeeper.ts';
import { type Downlink, type Handling, Mailbox, type Origin, type Postman } from './mailbox.ts';

/** One payload, as a transport has received it. */
export interface Letter extends Origin {
  payload: Buffer;
  route: string;
  caller: Caller;
  /** What the route has in the place of a station. */
  address?: string;
  /** Whose it is, if nothing else says so. */
  presumed?: string;
}

export interface Receipt extends Handling {
  /** Undefined if the payload reached no link. */
  mailbox?: Mailbox;
}

const MAX_OPEN_EXCHANGES = 100_000;
/** So many links are looked at for one that can give way. */
const MAX_CANDIDATES = 100;

/**
 * What MQTT, HTTP and CoAP share. A station may connect anew for each message, so it has one link
 * here for all its connections and requests.
 */
export class Mailroom {
  /** In the order in which they were last used. */
  private readonly mailboxes = new Map<string, Mailbox>();
  /** The station that each command went to, by the id that its reply will bear. */
  private exchanges: LRUCache<string, string> | undefined;
  private readonly partStamper: Stamper;

  constructor(
    private readonly reception: Reception,
    private readonly doorkeeper: Doorkeeper,
    private readonly postman: Postman,
    private readonly isAnswerable = true,
  ) {
    this.partStamper = new Stamper(reception.listener, reception.transport + PART_SUFFIX);
  }

  /**
   * Gives a payload to its link. Acknowledge it only after `durable`.
   * Undefined if the edge has no room: nothing was stored, and the sender must try again.
   */
  take(letter: Letter): Receipt | undefined {
    const { payload, route, address } = letter;
    const addressed = this.doorkeeper.stationAt(address);
    if (address !== undefined && addressed === undefined) {
      const { name } = this.reception.listener.protocol;
      const reason = `expected an address of ${name} in the topic or path, found other text`;
      return this.refuse(new Fault('edge.route', reason), letter);
    }

    const sender = this.senderOf(payload);
    const known = addressed ?? letter.caller.station ?? (sender ? undefined : this.askedOf(letter));
    const station = known ?? sender;
    const refusal = station && this.doorkeeper.refusal(letter.caller, station);
    if (refusal) return { ...this.refuse(refusal, letter, station), isForbidden: true };

    // A station that the listener refuses gets no link of its own.
    const isAdmitted = station && !(this.doorkeeper.profileOf(station) instanceof Fault);
    const mailbox = this.mailboxOf(isAdmitted ? station : undefined, letter);
    if (!mailbox || this.reception.core.isStopping) return undefined;

    const caller = { ...letter.caller, station: known };
    const envelope = { transport: this.reception.transport, route, station: known };
    const handling = mailbox.receive(payload, envelope, letter, (claimed) =>
      this.doorkeeper.admit(caller, claimed),
    );

    if (handling.isHeld && !handling.isPublished) {
      const part = masked(letter, handling.station ?? station);
      this.reception.core.outbox.put(this.partStamper.message(part, letter.peer));
    }
    return { ...handling, mailbox };
  }

  /** Keeps a payload that reaches no link, as a dead letter. */
  refuse(fault: Fault, letter: Omit<Letter, 'caller'>, station?: string): Receipt {
    this.reception.reject(fault, masked(letter, station), letter);
    return { isPublished: false, isHeld: false, isForbidden: false, fault, replies: [] };
  }

  /** Resolves once all that has been taken so far is durable. */
  durable(): Promise<void> {
    return new Promise((resolve) => this.reception.core.outbox.afterDurable(resolve));
  }

  /** Call it with each downlink, so that its reply finds the way back. */
  noteSent({ bytes }: Downlink, { station }: Mailbox): void {
    const id = this.reception.listener.protocol.bindings?.exchangeOf?.(bytes);
    if (id === undefined || station === undefined) return;
    this.exchanges ??= new LRUCache({ max: MAX_OPEN_EXCHANGES });
    this.exchanges.set(id, station);
  }

  get stations(): string[] {
    return [...this.mailboxes.values()].flatMap(({ station }) => station ?? []);
  }

  find(station: string): Mailbox | undefined {
    const mailbox = this.mailboxes.get(station);
    return mailbox?.session?.isEnded ? undefined : mailbox;
  }

  /** Senders that name no station have one for each address and port. */
  mailboxOf(station: string | undefined, origin: Origin): Mailbox | undefined {
    const key = station ?? `\n${origin.peer}`;
    const open = this.find(key);
    this.mailboxes.delete(key);
    if (open) {
      this.mailboxes.set(key, open);
      return open;
    }

    this.makeRoom(origin.host);
    const forget = (): void => {
      if (this.mailboxes.get(key) === mailbox) this.mailboxes.delete(key);
    };
    const { reception, postman, isAnswerable } = this;
    const mailbox: Mailbox = new Mailbox(reception, postman, station, origin, isAnswerable, forget);
    if (!mailbox.session) return undefined;
    this.mailboxes.set(key, mailbox);
    return mailbox;
  }

  /** At the edge's limit, a link that waits for nothing gives way. Its station can begin anew. */
  private makeRoom(host: string): void {
    const { core, limits } = this.reception;
    if (core.switchboard.hasRoomFor(host)) return;

    const isEdgeFull = core.switchboard.sessions.size >= limits.maxConnections;
    let candidates = MAX_CANDIDATES;
    for (const [key, mailbox] of this.mailboxes) {
      this.mailboxes.delete(key);
      if (!mailbox.isWanted && (isEdgeFull || mailbox.host === host)) {
        mailbox.session?.end();
        return;
      }
      this.mailboxes.set(key, mailbox);
      if (--candidates === 0) return;
    }
  }

  private senderOf(payload: Buffer): string | undefined {
    try {
      return this.reception.listener.protocol.bindings?.senderOf?.(payload);
    } catch {
      // The payload is unchecked. Its link will say what is wrong with it.
      return undefined;
    }
  }

  private askedOf({ payload, presumed }: Letter): string | undefined {
    const id = this.reception.listener.protocol.bindings?.exchangeOf?.(payload);
    return (id === undefined ? undefined : this.exchanges?.get(id)) ?? presumed;
  }
}

/** Only a link can tell where a payload's secrets lie. */
function masked({ payload, route }: Omit<Letter, 'caller'>, station = ''): Received {
  const secrets = payload.length > 0 ? [{ offset: 0, length: payload.length }] : [];
  return { station, bytes: payload, secrets, route };
}
