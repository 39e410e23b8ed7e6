import { Conversation, Fault, oneWayPeer, type Received } from '@thalweg/protocols';
import type { RawMessage } from '@thalweg/schemas';
import type { Listener, StationRegistry } from '@thalweg/stations';
import type { StoredMessage } from '@thalweg/store';

export type Verdict =
  /** `parts` are earlier letters that were packets of it, and were `refused` until now. */
  | { kind: 'message'; message: RawMessage; parts: StoredMessage[] }
  /** Such as a keep-alive. */
  | { kind: 'no data' }
  | { kind: 'refused'; code: string };

/** No message has more packets. */
const MAX_WAITING = 4096;

export function rawOf({ stage: _, code: __, ...message }: StoredMessage): RawMessage {
  return message;
}

/**
 * Offers the edge's refusals of one station to its link again, in order, as the registry stands
 * today. The packets of one message were refused one by one, and here come together.
 */
export class Readmission {
  private conversation: Conversation;
  private heldBytes = 0;
  private waiting: StoredMessage[] = [];

  // What the link has made of the letter in hand.
  private published: Received[] = [];
  private fault: Fault | undefined;
  private isCounted = false;

  constructor(
    private readonly listener: Listener,
    private readonly registry: StationRegistry,
  ) {
    this.conversation = this.begin();
  }

  offer(letter: StoredMessage): Verdict {
    this.push(letter);

    // A frame can hold several messages, of which the letter is one and knows its station.
    const isLetter = ({ bytes, route = '' }: Received): boolean =>
      route === letter.route && bytes.equals(letter.bytes);
    const itself = this.published.find(isLetter);
    if (itself && letter.station !== '') {
      return { kind: 'message', message: { ...rawOf(letter), secrets: itself.secrets }, parts: [] };
    }

    if (this.fault) {
      this.waiting = [];
      return { kind: 'refused', code: this.fault.code };
    }

    const [received, ...others] = this.published;
    if (!received && this.isCounted && this.heldBytes === 0) return { kind: 'no data' };

    // One letter has one id and one arrival time, so it can become only one message.
    if (!received || others.length > 0) {
      if (this.waiting.push(letter) > MAX_WAITING) this.waiting.shift();
      return { kind: 'refused', code: letter.code };
    }

    const parts = this.waiting.filter(({ bytes }) => received.bytes.includes(bytes));
    this.waiting = this.waiting.filter((part) => !parts.includes(part));
    const message = { ...rawOf(letter), ...received, route: received.route ?? '' };
    return { kind: 'message', message, parts };
  }

  private push({ bytes, received_at, transport, route }: StoredMessage): void {
    this.published = [];
    this.fault = undefined;
    this.isCounted = false;

    try {
      this.conversation.push(bytes, received_at, route ? { transport, route } : undefined);
      this.conversation.flush();
    } catch (error) {
      // The letter may be there because it broke a link once before. It must not end the replay.
      this.published = [];
      this.fault = error instanceof Fault ? error : new Fault('edge.bug', String(error));
      this.conversation = this.begin();
    }
  }

  private begin(): Conversation {
    const { listener, registry } = this;
    const { protocol, settings } = listener;
    const peer = oneWayPeer({
      settings,
      admit: (station) => registry.admit(listener, station),
      publish: (message) => this.published.push(message),
      reject: (fault) => {
        this.fault = fault;
      },
      count: () => {
        this.isCounted = true;
      },
    });
    const hold = (totalBytes: number): boolean => {
      this.heldBytes = totalBytes;
      return true;
    };

    this.heldBytes = 0;
    return new Conversation(protocol, protocol.frameFormat(settings), { ...peer, hold });
  }
}
