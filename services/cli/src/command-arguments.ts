// The arguments of a command to a station, to and from the command line.
import { readFileSync } from 'node:fs';
import type { CommandDefinition } from '@thalweg/protocols';
import { messageOf, UsageError } from '@thalweg/runtime';
import type { z } from 'zod';
import { type Pairs, pair } from './options.ts';

/** Values stay text, which every argument schema takes, unless they are JSON or name a file. */
export function argumentsFrom(assignments: readonly string[]): Record<string, unknown> {
  const pairs = assignments.reduce<Pairs>((all, one) => pair(one, all), {});
  const entries = Object.entries(pairs).map(([name, text]) => {
    try {
      if (text.startsWith('@')) return [name, readFileSync(text.slice(1), 'base64')];
      return [name, /^[[{]/.test(text) ? JSON.parse(text) : text];
    } catch (error) {
      throw new UsageError(`${name}: ${messageOf(error)}`);
    }
  });
  return Object.fromEntries(entries);
}

export function describeCommand(
  name: string,
  { summary, effect, profiles, arguments: schema }: CommandDefinition,
): string {
  const notes = [effect, ...(profiles ? [`only for ${profiles.join(', ')}`] : [])];
  const fields = Object.entries(schema.shape as Record<string, z.ZodType>).map(([field, type]) => {
    const label = type.safeParse(undefined).success ? `[${field}]` : field;
    return `    ${label.padEnd(24)} ${type.description ?? ''}`.trimEnd();
  });
  return `${[`${name} (${notes.join('; ')})`, `  ${summary}`, ...fields].join('\n')}\n`;
}
