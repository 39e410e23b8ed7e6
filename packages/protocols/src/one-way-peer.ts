import type { Peer } from './protocol.ts';

const nothing = (): void => {};

/** A peer for bytes that were recorded earlier: a capture, a log, a dead letter. */
export function oneWayPeer(
  receiver: Pick<Peer, 'settings' | 'admit' | 'publish' | 'reject' | 'count'>,
): Peer {
  return {
    ...receiver,
    answerable: false,
    hasCommands: () => false,
    hold: () => true,
    send: nothing,
    wakeAt: nothing,
    listening: nothing,
    settle: nothing,
    request: nothing,
    rotate: nothing,
    close: nothing,
    note: nothing,
    recall: () => undefined,
    // Nothing is sent, so no key or challenge made from these reaches anyone.
    random: (size) => Buffer.alloc(size),
  };
}
