import { Fault, oneWayPeer, type Peer } from '@thalweg/protocols';
import { sleep } from '@thalweg/runtime';
import type { Reception } from '../../reception.ts';
import type { Session } from '../../session.ts';
import type { Notice, Uplink } from './notice.ts';
import { Replier } from './replier.ts';
import { type Addressee, type ReplySettings, replySettings } from './reply-call.ts';

const RETRY_MS = 50;

export const reply = replySettings
  .optional()
  .describe('How replies and commands reach the meters. Without it they get none.');

/** What a platform handed over in one piece: a request, or an item of a queue. */
export interface Delivery {
  notices: Notice[];
  /** As it came, for a dead letter. */
  bytes: Buffer;
  route: string;
}

interface Conversation {
  session: Session;
  to: Addressee;
}

/** The meters behind one carrier's platform. Each has a link of its own, as it would over UDP. */
export class CarriedMeters {
  /** In the order in which they last spoke. */
  private readonly conversations = new Map<string, Conversation>();
  private readonly replier: Replier | undefined;
  /** The limits count all these meters as one host. */
  private readonly host: string;

  constructor(
    private readonly reception: Reception,
    private readonly settings: ReplySettings | undefined,
  ) {
    this.replier = settings && new Replier(reception, settings);
    this.host = `${reception.listener.name}/${reception.transport}`;
  }

  /** False if the edge had no room for some of it. The platform must then bring it again. */
  take({ notices, bytes, route }: Delivery): boolean {
    const { reception, host } = this;
    if (reception.isFull) return false;

    // One letter holds the whole delivery. A frame in it may have a key, and nobody knows where.
    const fault = notices.find((notice) => notice instanceof Fault);
    const secrets = [{ offset: 0, length: bytes.length }];
    if (fault)
      reception.reject(fault, { station: '', bytes, secrets, route }, { host, peer: host });

    for (const notice of notices) {
      if (typeof notice === 'string') reception.count(notice);
      else if (!(notice instanceof Fault) && !this.push(notice, route)) return false;
    }
    return true;
  }

  /** For a source that can be held back. False if the edge stops first. */
  async takeWhenReady(delivery: Delivery): Promise<boolean> {
    while (!this.take(delivery)) {
      if (this.reception.core.isStopping) return false;
      await sleep(RETRY_MS);
    }
    return true;
  }

  /** Resolves once all that was taken so far is durable. */
  durable(): Promise<void> {
    return new Promise((resolve) => this.reception.core.outbox.afterDurable(resolve));
  }

  async stop(): Promise<void> {
    await this.replier?.stop();
  }

  private push({ payload, names, atMs }: Uplink, route: string): boolean {
    const { listener, transport } = this.reception;
    const station = listener.protocol.bindings?.senderOf?.(payload);
    const meter = names.deviceId ?? names.imei ?? station;

    const maxAgeMs = (this.settings?.maxAgeS ?? Number.POSITIVE_INFINITY) * 1000;
    const isStale = atMs !== undefined && Date.now() - atMs > maxAgeMs;
    if (isStale) this.reception.count('too_old_to_answer');

    const isAnswerable = this.replier !== undefined && meter !== undefined && !isStale;
    const conversation = this.conversationOf(meter ?? this.host, isAnswerable);
    if (!conversation) return false;

    conversation.to = { ...names, station: station ?? conversation.to.station };
    conversation.session.pushDatagram(payload, { transport, route });
    return true;
  }

  private conversationOf(meter: string, isAnswerable: boolean): Conversation | undefined {
    const key = `${isAnswerable} ${meter}`;
    const known = this.conversations.get(key);
    this.conversations.delete(key);

    const conversation =
      known?.session.isEnded === false ? known : this.begin(key, meter, isAnswerable);
    if (conversation) this.conversations.set(key, conversation);
    return conversation;
  }

  private begin(key: string, meter: string, isAnswerable: boolean): Conversation | undefined {
    const { reception, host, conversations } = this;
    // Meters never say that they have gone. The one that spoke longest ago is asleep by now.
    for (const [oldest, { session }] of conversations) {
      if (reception.core.switchboard.hasRoomFor(host)) break;
      conversations.delete(oldest);
      session.end();
    }

    const wire = {
      peer: meter,
      host,
      idleS: reception.limits.datagramIdleS,
      write: (frame: Buffer) => this.replier?.send(meter, conversation.to, frame),
      close: () => conversations.get(key) === conversation && conversations.delete(key),
    };
    const session = reception.begin(wire, isAnswerable ? undefined : unanswerable);
    if (!session) return undefined;

    const conversation: Conversation = { session, to: {} };
    return conversation;
  }
}

/** No command is taken for a meter that cannot be reached, and no key is handed out. */
function unanswerable(peer: Peer): Peer {
  return {
    ...oneWayPeer({
      settings: peer.settings,
      admit: (station) => peer.admit(station),
      publish: (message) => peer.publish(message),
      reject: (fault, input) => peer.reject(fault, input),
      count: (kind) => peer.count(kind),
    }),
    hold: (totalBytes) => peer.hold(totalBytes),
    wakeAt: (time) => peer.wakeAt(time),
    recall: (station, name) => peer.recall(station, name),
  };
}
