import type { Command, Outcome, Peer } from '@thalweg/protocols';
import { messageOf, within } from '@thalweg/runtime';
import type { Connection } from '../lines/connection.ts';
import type { Reception } from '../reception.ts';
import { attach } from '../transports/stream.ts';
import type { Booking } from './exchange.ts';

const CATCH_UP_MS = 5000;

/**
 * Calls a station, gives it one command, and hangs up. The outcome comes only when the line is
 * down: once it is in the journal, another edge may call. The signal's reason ends the call.
 */
export async function call(
  reception: Reception,
  booking: Booking,
  command: Command,
  signal: AbortSignal,
): Promise<Outcome> {
  let connection: Connection;
  try {
    // The last call may have been another edge's, and this one goes on from its notes.
    await within(CATCH_UP_MS, 'reading the notes', reception.core.registry.notes.catchUp());
    connection = await booking.connect(signal);
  } catch (error) {
    const cause = signal.aborted ? signal.reason : error;
    return { state: 'failed', reason: `cannot call: ${messageOf(cause)}` };
  }

  let outcome: Outcome | undefined;
  const wrap = (peer: Peer): Peer =>
    overriding(peer, {
      // Each command has a claim and a call of its own.
      listening: () => {},
      settle(_, given) {
        outcome ??= given;
        peer.close();
      },
    });

  const { stream, peer, closed } = connection;
  const session = attach(reception, stream, { peer, host: peer, wrap });
  const hangUp = (): void => session?.end();
  signal.addEventListener('abort', hangUp);
  if (signal.aborted) hangUp();

  session?.tell((link, time) => link.open?.(command.station, time));
  session?.tell((link, time) => link.deliver(command, time));
  await closed;
  hangUp();

  if (!session) return { state: 'failed', reason: 'the edge can take no more connections' };
  outcome ??= { state: 'unknown', reason: 'the call ended with no answer' };
  if (outcome.state === 'answered' || !signal.aborted) return outcome;
  return { state: outcome.state, reason: messageOf(signal.reason) };
}

function overriding(peer: Peer, overrides: Partial<Peer>): Peer {
  return new Proxy(peer, {
    get(target, name: keyof Peer) {
      const member = overrides[name] ?? target[name];
      return typeof member === 'function' ? member.bind(target) : member;
    },
  });
}
