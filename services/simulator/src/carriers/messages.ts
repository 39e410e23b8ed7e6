import { requestBindingOf, routeFor } from '@thalweg/protocols';
import type { Caller, Line } from './carrier.ts';

export function keyOf({ protocol, secrets }: Caller): string | undefined {
  return secrets[protocol.bindings?.keySecret ?? ''];
}

/** Where the device says, or else the first of its protocol's routes. */
export function routeOf(caller: Caller, frame: Buffer, transport: string, usual = ''): string {
  const route =
    caller.device.routeOf?.(frame, transport) ?? routeFor(usual.replace('#', ''), caller.station);
  if (!route.includes('+')) return route;
  throw new Error(`this variant of the ${caller.protocol.name} device cannot use ${transport}`);
}

export function hear(caller: Caller, payload: Buffer, route: string): void {
  if (caller.protocol.bindings?.payload === 'whole') caller.heardWhole(payload, route);
  else caller.heard(payload, route);
}

/** The transport has acknowledged all that was sent. For some protocols, nothing else will. */
export function noteAcknowledged(caller: Caller): void {
  if (caller.protocol.bindings?.confirmedBy === 'transport') caller.confirmed();
}

/** Gives the body of the response, or throws. An empty payload is a GET. */
export type Ask = (path: string, payload: Buffer) => Promise<Buffer>;

/** A line of requests, made one after another. The centre speaks only in its responses. */
export function requestLine(
  caller: Caller,
  transport: 'http' | 'coap',
  ask: Ask,
  close: () => void,
): Line {
  const [usual] = requestBindingOf(caller.protocol, transport).uplinks;
  const queue: { path: string; frame: Buffer }[] = [];
  let working = Promise.resolve();

  async function work(): Promise<void> {
    for (let next = queue[0]; next; next = queue[0]) {
      const body = await ask(next.path, next.frame);
      if (body.length > 0) hear(caller, body, next.path);
      queue.shift();
    }
    noteAcknowledged(caller);
  }

  return {
    send(frame) {
      const path = routeOf(caller, frame, transport, usual).replace(/^\/?/, '/');
      if (queue.push({ path, frame }) > 1) return;
      working = work().catch((error: Error) => {
        queue.length = 0;
        caller.lost(error.message);
      });
    },
    // What has been sent still goes out.
    close: () => void working.then(close),
  };
}
