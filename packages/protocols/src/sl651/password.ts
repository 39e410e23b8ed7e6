import { Fault } from '../fault.ts';
import type { Peer } from '../protocol.ts';
import type { Sender } from './dialect.ts';
import type { Frame } from './frame.ts';

/** 6.2.3.3. The first use of a new password is what makes it the registered one. */
export function checkPassword(peer: Peer, frame: Frame, sender: Sender): Fault | undefined {
  const { password: current, nextPassword: next, key } = sender.secrets;
  if (current === undefined) return undefined;

  const refuse = (reason: string): Fault =>
    new Fault(`${sender.dialect.protocol}.password`, reason);
  if (!frame.carrier.hasPassword) {
    // The transport has asked for the key, if the station has one.
    return key ? undefined : refuse('expected a password or a key, found a bare body and no key');
  }

  if (frame.password === Number.parseInt(current, 16)) return undefined;
  if (next === undefined || frame.password !== Number.parseInt(next, 16)) {
    return refuse('expected the registered password, found another');
  }
  peer.rotate(frame.station, { password: next });
  return undefined;
}
