import { z } from 'zod';
import { Fault } from '../fault.ts';
import { parseNote } from '../meters/notes.ts';
import type { Peer } from '../protocol.ts';
import type { Credit } from './summary.ts';
import { MAX_AMOUNT } from './values.ts';

const NOTE = 'top-ups';
/** Settled orders beyond this many are forgotten, oldest serial first. */
const REMEMBERED = 50;
const MAX_COUNT = 0xffff;

const order = z.object({
  serial: z.string(),
  function: z.int(),
  /** In ten-thousandths, as is the total. */
  amount: z.int(),
  /** The meter's count and total once it has credited the order. */
  count: z.int(),
  total: z.int(),
  /**
   * - `sent`: nobody knows yet whether the meter took it.
   * - `void`: it did not, and never will under this count.
   * - `lost`: someone else has topped the meter up since, so it can no longer be told.
   */
  state: z.enum(['sent', 'credited', 'void', 'lost']),
});

const ledger = z.object({
  version: z.literal(1),
  /** The highest serial that has been forgotten. */
  forgotten: z.string(),
  orders: z.array(order),
});

export type Order = z.output<typeof order>;
export type Wanted = Pick<Order, 'serial' | 'function' | 'amount'>;

/** What to do about a top-up that the billing system asks for. */
export type Plan =
  | { step: 'send' | 'resend' | 'credited'; order: Order }
  | { step: 'failed' | 'unknown'; reason: string };

/**
 * The durable ledger of one meter's top-ups.
 *
 * A meter credits each count once (6.5.3). So a serial is tied to a count before it is first
 * sent, and is only ever sent with that count, until it is certain that it was not credited.
 */
export class TopUps {
  private constructor(
    private readonly peer: Pick<Peer, 'note'>,
    private readonly station: string,
    private readonly book: z.output<typeof ledger>,
  ) {}

  static of(peer: Pick<Peer, 'note' | 'recall'>, station: string): TopUps | Fault {
    const text = peer.recall(station, NOTE);
    if (text === undefined) {
      return new TopUps(peer, station, { version: 1, forgotten: '', orders: [] });
    }

    const book = parseNote(text, ledger);
    if (book) return new TopUps(peer, station, book);
    return new Fault('qzy.top_ups', 'expected a ledger of version 1, found another');
  }

  /** Ties a new serial to the next count. That is noted, so it is durable before anything is sent. */
  plan(wanted: Wanted, credit: Credit, count = credit.count + 1): Plan {
    const known = this.book.orders.find(({ serial }) => serial === wanted.serial);
    if (known && known.state !== 'void') {
      const plan = planAgain(known, wanted);
      // The first note may still lie in this edge's spool. The edge sends nothing while one does.
      if (plan.step === 'resend') this.save();
      return plan;
    }
    if (!known && wanted.serial <= this.book.forgotten) {
      return {
        step: 'failed',
        reason: `the serial is older than the ${REMEMBERED} that are remembered`,
      };
    }

    if (count !== credit.count + 1) {
      // A count that has been passed may be this very order's, noted on an edge that is lost.
      const step = count <= credit.count && !known ? 'unknown' : 'failed';
      return { step, reason: `it is top-up ${count}, but the meter has had ${credit.count}` };
    }
    const total = credit.total + wanted.amount;
    if (count > MAX_COUNT || total < 0 || total > MAX_AMOUNT) {
      return {
        step: 'failed',
        reason: "the meter's count or running total cannot hold the top-up",
      };
    }
    const fresh: Order = { ...wanted, count, total, state: 'sent' };
    this.book.orders = [...this.book.orders.filter((other) => other !== known), fresh];
    this.save();
    return { step: 'send', order: fresh };
  }

  /** The meter's reply named this order as credited. */
  credited(serial: string): void {
    const found = this.book.orders.find((candidate) => candidate.serial === serial);
    if (!found) return;
    this.award(found);
    this.save();
  }

  /** The meter refused the order's only sending. */
  refused(serial: string): void {
    const found = this.book.orders.find((candidate) => candidate.serial === serial);
    if (!found) return;
    found.state = 'void';
    this.save();
  }

  /** Settles the orders whose replies were lost, by what the meter now reports. */
  reconcile({ count, total }: Credit): void {
    const passed = this.book.orders.filter((open) => open.state === 'sent' && open.count <= count);
    if (passed.length === 0) return;

    // Of two open orders with the same count and amount it does not matter which is taken.
    const fitting = this.book.orders.filter((any) => any.count === count && any.total === total);
    const taken = fitting.findLast(({ state }) => state === 'sent');
    if (taken && !fitting.some(({ state }) => state === 'credited')) this.award(taken);
    for (const open of passed) {
      if (open.state === 'sent') open.state = 'lost';
    }
    this.save();
  }

  /** One order has a count, so no other can have had it. */
  private award(taken: Order): void {
    taken.state = 'credited';
    for (const other of this.book.orders) {
      if (other.state === 'sent' && other.count === taken.count) other.state = 'void';
    }
  }

  private save(): void {
    const { book } = this;
    const settled = book.orders.filter(({ state }) => state !== 'sent').map(({ serial }) => serial);
    const old = settled.sort().slice(0, -REMEMBERED);

    book.forgotten = [book.forgotten, ...old].sort().at(-1) as string;
    book.orders = book.orders.filter(({ serial }) => !old.includes(serial));
    this.peer.note(this.station, NOTE, JSON.stringify(book));
  }
}

function planAgain(known: Order, wanted: Wanted): Plan {
  if (known.function !== wanted.function || known.amount !== wanted.amount) {
    return { step: 'failed', reason: 'the serial has been used for another amount' };
  }
  if (known.state === 'lost') {
    const reason = `it was sent as top-up ${known.count}, and the meter has since had one from elsewhere`;
    return { step: 'unknown', reason };
  }
  return { step: known.state === 'credited' ? 'credited' : 'resend', order: known };
}
