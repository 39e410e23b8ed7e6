import { hexOf } from '../bytes/hex.ts';
import type { Command } from '../protocol.ts';
import type { Sender } from './dialect.ts';
import type { Downlink } from './downlink.ts';
import type { Address } from './frame.ts';
import { Func } from './functions.ts';

/** What a link has heard from a station. */
export interface Heard {
  /** A downlink repeats the frame format, encoding, centre and password of the last uplink. */
  address: Address;
  /** A function that it has sent, and that its dialect does not have. */
  foreignFunction: number | undefined;
  hasLoggedIn: boolean;
}

/** The dialect may be wrong, and the same bytes can ask in one what they do in another. */
export function doubtAbout(sender: Sender, { foreignFunction }: Heard): string | undefined {
  if (sender.registered || foreignFunction === undefined) return undefined;
  return (
    `the station has sent function ${hexOf(foreignFunction, 2)}, which ${sender.dialect.name} ` +
    'does not have; register it with its profile'
  );
}

/** Why a command of mode M4 must not be sent, if there is a reason. */
export function refusalOf(command: Command, sender: Sender, address: Address): string | undefined {
  const { commands, name } = sender.dialect;
  const downlink = Object.hasOwn(commands, command.name) ? commands[command.name] : undefined;
  if (!downlink) return `${name} has no command ${command.name}`;

  if (downlink.collision && !sender.registered) {
    return `the station is not registered, and ${downlink.collision}`;
  }
  if (downlink.function === Func.setPassword && !address.carrier.hasPassword) {
    return 'messages without a frame have no password to change';
  }

  return misfitOf(command, downlink, name);
}

/** Why a command's arguments are not those of its dialect, if they are not. */
function misfitOf(command: Command, downlink: Downlink, name: string): string | undefined {
  const [issue] = downlink.arguments.safeParse(command.arguments).error?.issues ?? [];
  if (!issue) return undefined;
  return `${name} does not take these arguments: ${[...issue.path, issue.message].join(': ')}`;
}
