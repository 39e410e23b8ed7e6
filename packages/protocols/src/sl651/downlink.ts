import { z } from 'zod';
import type { CommandDefinition, CommandEffect } from '../protocol.ts';
import { listOf } from '../settings.ts';
import type { BodyWriter } from './body-writer.ts';

/** A command of mode M4: its function, and how its arguments become a body. */
export interface Downlink extends CommandDefinition {
  function: number;
  /** Writes what follows the serial number and the send time. */
  write(body: BodyWriter, given: unknown, currentPassword: string): void;
  /** The reply is a frame for each record. This names the property that holds one. */
  collects?: string;
  /** What the same bytes do in a related standard. Only a registered station gets them. */
  collision?: string;
}

export type Downlinks = Readonly<Record<string, Downlink>>;

export function downlink<Arguments extends z.ZodObject>(
  func: number,
  effect: CommandEffect,
  summary: string,
  schema: Arguments,
  write: (body: BodyWriter, args: z.output<Arguments>, currentPassword: string) => void,
): Downlink {
  return {
    function: func,
    effect,
    summary,
    arguments: schema,
    write: (body, given, current) => write(body, schema.parse(given), current),
  };
}

export function bare(func: number, effect: CommandEffect, summary: string): Downlink {
  return downlink(func, effect, summary, z.strictObject({}), () => {});
}

export function someOf<Item extends z.ZodType>(
  item: Item,
  most: number,
): z.ZodType<z.output<Item>[]> {
  return listOf(item).refine(
    (list) => list.length > 0 && list.length <= most,
    `expected 1 to ${most} items`,
  );
}

/** The commands that `isKept` holds for. */
export function pickCommands(
  commands: Downlinks,
  isKept: (command: Downlink, name: string) => boolean,
): Downlinks {
  return Object.fromEntries(
    Object.entries(commands).filter(([name, command]) => isKept(command, name)),
  );
}
