import { Conversation, type Fault, oneWayPeer, type Received } from '@thalweg/protocols';
import type { RawMessage } from '@thalweg/schemas';
import type { Listener, StationRegistry } from '@thalweg/stations';

export interface Readmitted {
  /** What the bytes turned out to be. */
  messages: RawMessage[];
  /** Letters that were parts of those messages, and are settled with them. */
  parts: RawMessage[];
  fault: Fault | undefined;
}

/**
 * Offers the edge's refusals of one station to its link again, in order, as the registry stands
 * today. The packets of one message were refused one by one, and here come together.
 */
export class Readmission {
  private readonly conversation: Conversation;
  private published: Received[] = [];
  private fault: Fault | undefined;
  private waiting: RawMessage[] = [];

  constructor(listener: Listener, registry: StationRegistry) {
    const { protocol, settings } = listener;
    const peer = oneWayPeer({
      settings,
      admit: (station) => registry.admit(listener, station),
      publish: (message) => this.published.push(message),
      reject: (fault) => {
        this.fault = fault;
      },
      count: () => {},
    });
    this.conversation = new Conversation(protocol, protocol.frameFormat(settings), peer);
  }

  offer(letter: RawMessage): Readmitted {
    this.published = [];
    this.fault = undefined;
    const envelope = letter.route
      ? { transport: letter.transport, route: letter.route }
      : undefined;
    this.conversation.push(letter.bytes, letter.received_at, envelope);
    this.conversation.flush();

    // A frame can hold several messages, of which the letter is one and knows its station.
    const isLetter = ({ bytes, route = '' }: Received): boolean =>
      route === letter.route && bytes.equals(letter.bytes);
    const itself = this.published.find(isLetter);
    if (itself && letter.station !== '') {
      return { messages: [{ ...letter, secrets: itself.secrets }], parts: [], fault: undefined };
    }

    // One letter has one id and one arrival time, so it can become only one message.
    const [received, ...others] = this.published;
    if (!received || others.length > 0 || this.fault) {
      this.waiting = this.fault ? [] : [...this.waiting, letter];
      return { messages: [], parts: [], fault: this.fault };
    }

    const parts = this.waiting.filter(({ bytes }) => received.bytes.includes(bytes));
    this.waiting = this.waiting.filter((part) => !parts.includes(part)).slice(-4096);
    const message = { ...letter, ...received, route: received.route ?? '' };
    return { messages: [message], parts, fault: undefined };
  }
}
