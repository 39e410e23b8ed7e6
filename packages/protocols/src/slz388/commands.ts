import { MILLISECOND, type Micros } from '@thalweg/schemas';
import { z } from 'zod';
import type { Command, CommandDefinition, Outcome, Peer } from '../protocol.ts';
import { clockOffset, writeClockQuestion, writeResendRequest } from './control.ts';
import { ACK, buildPacket, readPacket } from './packet.ts';
import { Sending } from './sending.ts';
import { prefixOf, SERIAL } from './serial.ts';
import type { Settings } from './settings.ts';

interface Question extends CommandDefinition {
  packet(given: unknown, settings: Settings, now: Micros): Buffer;
}

const serial = z.string().regex(new RegExp(`^${SERIAL}$`), 'expected a serial such as WR0042');

const resendArguments = z
  .strictObject({
    date: z.iso.date().describe('The day on which the node sent them, as 2026-07-01.'),
    first: serial.describe('The first serial.'),
    last: serial.optional().describe('The last serial, if there is more than one.'),
  })
  .refine(({ first, last = first }) => prefixOf(first) === prefixOf(last), 'expected one prefix');

/** What one centre may ask of another, over a connection that it has made itself (4.2.1). */
export const COMMANDS: Readonly<Record<string, Question>> = {
  'request-resend': {
    summary: 'Ask a node to send some records again.',
    effect: 'read',
    arguments: resendArguments,
    packet(given, { address }) {
      const { date, first, last = first } = resendArguments.parse(given);
      const request = writeResendRequest({ date: date.replaceAll('-', '/'), first, last });
      return buildPacket(address, 'resend', request);
    },
  },
  'query-clock': {
    summary: "Ask how far a node's clock is ahead of this centre's.",
    effect: 'read',
    arguments: z.strictObject({}),
    packet: (_, { address, timeZone }, now) =>
      buildPacket(address, 'clock', writeClockQuestion(now, timeZone)),
  },
};

/** One command, from its packet, which is sent at once, to its outcome. */
export class Asking {
  private readonly sending: Sending;

  constructor(
    readonly command: Command,
    private readonly settings: Settings,
    private readonly peer: Pick<Peer, 'send'>,
    now: Micros,
  ) {
    const question = COMMANDS[command.name] as Question;
    this.sending = new Sending([question.packet(command.arguments, settings, now)]);
    peer.send(this.sending.packet);
  }

  /** The outcome, once a reply decides it. */
  take(reply: Buffer, now: Micros): Outcome | undefined {
    if (this.command.name === 'query-clock') {
      if (reply.length > 1) return this.clockOutcome(reply, now);
      // 4.1.2 lets a node acknowledge the question before it answers.
      if (reply.equals(ACK)) return undefined;
    }

    const step = this.sending.take(reply);
    if (step === 'delivered') return { state: 'answered', answer: {} };
    if (step === 'refused') return { state: 'failed', reason: 'the node refused it five times' };
    this.peer.send(this.sending.packet);
    return undefined;
  }

  private clockOutcome(reply: Buffer, now: Micros): Outcome {
    const offset = clockOffset(readPacket(reply).data, now, this.settings.timeZone);
    return Number.isNaN(offset)
      ? { state: 'failed', reason: 'expected two times in the reply, found other text' }
      : { state: 'answered', answer: { ahead_ms: Math.round(offset / MILLISECOND) } };
  }
}
