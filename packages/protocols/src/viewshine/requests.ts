import type { Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { KeyRing } from '../meters/keys.ts';
import type { Command, Outcome, Peer, StationProfile } from '../protocol.ts';
import { COMMANDS, type Downlink } from './commands.ts';
import { ANY_ADDRESS, Func, Id, readAddress } from './frame.ts';
import type { Settings } from './settings.ts';
import { Upgrade } from './upgrade.ts';
import { ViewshineReader, ViewshineWriter } from './values.ts';

/** A command, ready for its frame. */
export interface Request {
  function: number;
  id: number;
  data: Buffer;
  /** Where it is not the meter's own. */
  address?: string;
  /** What `set-address` gives the meter. */
  newAddress?: string;
  upgrade?: Upgrade;
}

const NO_UPGRADE: Outcome = { state: 'failed', reason: 'the meter has no unfinished upgrade' };

/** The request for a command, or its outcome if there is nothing to send. */
export function prepare(
  command: Command,
  peer: Peer<Settings>,
  profile: StationProfile<Settings>,
  now: Micros,
): Request | Outcome {
  const { write } = COMMANDS[command.name] as Downlink;
  if (!write) return prepareUpgrade(command, peer);

  const writer = new ViewshineWriter(profile.settings);
  const asking = write(writer, command.arguments, now);
  if (typeof asking === 'string') return { state: 'failed', reason: asking };

  const request = { ...asking, data: writer.toBytes() };
  const isWrite = request.function === Func.write;
  if (isWrite && request.id === Id.key) return keepKey(request, command.station, peer, profile);
  if (isWrite && request.id === Id.address) {
    return {
      ...request,
      newAddress: readAddress(new ViewshineReader(request.data, profile.settings)),
    };
  }

  // 5.7 and 5.9.
  const needsWildcard = request.id === (isWrite ? Id.customNumber : Id.address);
  return needsWildcard ? { ...request, address: ANY_ADDRESS } : request;
}

/** The key is durable before it is sent, and none is replaced: stored frames may need them all. */
function keepKey(
  request: Request,
  station: string,
  peer: Peer<Settings>,
  { secrets }: StationProfile<Settings>,
): Request | Outcome {
  const ring = new KeyRing(secrets);
  const [key, version] = [request.data.subarray(0, 16), request.data.readUInt32LE(16)];
  if (ring.get(version)?.equals(key) === false) {
    return { state: 'failed', reason: 'that version has been given to another key' };
  }
  // Version 0 is no key: it turns encryption off.
  if (version !== 0) peer.rotate(station, ring.with(version, key));
  return request;
}

function prepareUpgrade(
  { name, station, arguments: given }: Command,
  peer: Peer<Settings>,
): Request | Outcome {
  if (name === 'cancel-upgrade') {
    return Upgrade.forget(peer, station) ? { state: 'answered', answer: {} } : NO_UPGRADE;
  }
  const upgrade =
    name === 'upgrade' ? Upgrade.start(peer, station, given) : Upgrade.unfinished(peer, station);
  if (!upgrade) return NO_UPGRADE;
  if (upgrade instanceof Fault) return { state: 'failed', reason: upgrade.message };
  return { function: Func.upgrade, id: Id.upgrade, data: upgrade.offer, upgrade };
}
