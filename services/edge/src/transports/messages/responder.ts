import { Fault, matchRoute, type RequestBinding, requestBindingOf } from '@thalweg/protocols';
import { now, Signal } from '@thalweg/runtime';
import { MILLISECOND } from '@thalweg/schemas';
import type { Reception } from '../../reception.ts';
import { type Answer, BUSY, turnedAway } from './answer.ts';
import type { Doorkeeper } from './doorkeeper.ts';
import type { Downlink, Mailbox, Postman, Window } from './mailbox.ts';
import { type Letter, Mailroom } from './mailroom.ts';

/** How long a response waits for a command to be claimed. CoAP retransmits after 2 s. */
const COMMAND_WAIT_MS = 1500;

/** Where HTTP and CoAP are served: all that a link sends must go into a response. */
export class Responder implements Postman {
  readonly mailroom: Mailroom;
  private readonly binding: Required<RequestBinding>;
  /** The response that a mailbox's next command would go into. */
  private readonly waiting = new Map<Mailbox, { replies: Downlink[]; arrival: Signal }>();

  constructor(
    private readonly reception: Reception,
    doorkeeper: Doorkeeper,
    transport: 'http' | 'coap',
    private readonly isAnswerable = true,
  ) {
    this.mailroom = new Mailroom(reception, doorkeeper, this, isAnswerable);
    this.binding = requestBindingOf(reception.listener.protocol, transport);
  }

  /** Resolves when the payload, or its dead letter, is durable. */
  async serve(request: Omit<Letter, 'address'>, isFetch: boolean): Promise<Answer> {
    const routes = isFetch ? this.binding.fetches : this.binding.uplinks;
    const match = matchRoute(routes, request.route);
    if (!match) {
      this.reception.count('unknown_route');
      const expected = routes.length > 0 ? `one of the paths ${routes.join(', ')}` : 'a POST';
      return { refusal: 'not_found', fault: new Fault('edge.route', `expected ${expected}`) };
    }
    if (isFetch && (match.address ?? request.caller.station) === undefined) {
      return turnedAway(new Fault('edge.key', 'expected a station to fetch for, found none'));
    }
    if (!isFetch && request.payload.length === 0) {
      this.reception.count('empty');
      return { refusal: 'bad', fault: new Fault('edge.empty', 'expected a payload, found none') };
    }

    const receipt = this.reception.isFull
      ? undefined
      : this.mailroom.take({ ...request, ...match });
    if (!receipt) return BUSY;
    await this.mailroom.durable();

    const { mailbox, window, replies, fault } = receipt;
    if (mailbox && window && this.hasRoomForCommand(replies)) {
      await this.awaitCommand(mailbox, window, replies);
    }
    // A link that answers a refusal knows best how its device takes one.
    const isTaken = receipt.isPublished || receipt.isHeld || replies.length > 0;
    if (fault && !isTaken)
      return receipt.isForbidden ? turnedAway(fault) : { refusal: 'bad', fault };
    return { body: this.bodyOf(replies) };
  }

  carry(downlink: Downlink, mailbox: Mailbox): void {
    const response = this.waiting.get(mailbox);
    if (!response) {
      this.reception.count('downlink_dropped');
      return;
    }
    this.mailroom.noteSent(downlink, mailbox);
    response.replies.push(downlink);
    response.arrival.notify();
  }

  reaches(): boolean {
    return false;
  }

  /** Frames can lie end to end. Whole payloads cannot. */
  private get takesSeveral(): boolean {
    return this.reception.listener.protocol.bindings?.payload !== 'whole';
  }

  private hasRoomForCommand(replies: Downlink[]): boolean {
    return this.isAnswerable && (this.takesSeveral || replies.length === 0);
  }

  private async awaitCommand(mailbox: Mailbox, window: Window, replies: Downlink[]): Promise<void> {
    const isInTime = window.from < now() + COMMAND_WAIT_MS * MILLISECOND && window.until > now();
    const hasCommands = mailbox.session?.hasCommands(window.station);
    if (!isInTime || !hasCommands || this.waiting.has(mailbox)) return;

    const arrival = new Signal();
    const before = replies.length;
    this.waiting.set(mailbox, { replies, arrival });
    mailbox.open(window);
    await arrival.until(() => replies.length > before, COMMAND_WAIT_MS);

    // A command that the link got in the last moment is still on its way here.
    mailbox.withdraw(window.station);
    await this.mailroom.durable();
    this.waiting.delete(mailbox);
  }

  private bodyOf(replies: Downlink[]): Buffer {
    const bodies = replies.map(({ bytes }) => bytes);
    if (this.takesSeveral) return Buffer.concat(bodies);

    if (bodies.length > 1) this.reception.count('downlink_dropped');
    return bodies[0] ?? Buffer.alloc(0);
  }
}
