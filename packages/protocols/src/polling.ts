// What a protocol needs for the edge to poll its stations: this setting, and this command.
import { z } from 'zod';

/** It has no arguments. The edge calls, then `Link.open` and `Link.deliver` follow. */
export const POLL_COMMAND = 'poll';

/** Digits, and a modem's pauses and prefixes. Nothing that could end the dial command. */
export const TELEPHONE_NUMBER = /^[TP]?\+?[\d*#,W -]{1,40}$/;

/** A line is only named, so that no entry of the registry can make an edge open a file. */
export type Destination =
  | { by: 'tcp'; host: string; port: number }
  | { by: 'modem'; number: string }
  | { by: 'line'; name: string };

/** `host:port`, or `[::1]:port`. */
export function parseAddress(text: string): { host: string; port: number } | undefined {
  const [, name, ipv6, digits] =
    /^(?:([\w.-]{1,253})|\[([\da-f:.]+)\]):(\d{1,5})$/i.exec(text) ?? [];
  const [host, port] = [name ?? ipv6, Number(digits)];
  return host && port >= 1 && port <= 65_535 ? { host, port } : undefined;
}

function parseDestination(text: string): Destination | undefined {
  const [, by, rest = ''] = /^(tcp|modem|line):(.+)$/.exec(text) ?? [];
  if (by === 'line') return { by, name: rest };
  if (by === 'modem') return TELEPHONE_NUMBER.test(rest) ? { by, number: rest } : undefined;

  const address = parseAddress(rest);
  return address && { by: 'tcp', ...address };
}

/** To be named `call` among the protocol's settings. */
export const callSetting = z
  .string()
  .transform((text, context) => {
    const destination = parseDestination(text);
    if (destination) return destination;
    context.addIssue(`expected tcp:HOST:PORT, modem:NUMBER or line:NAME, found "${text}"`);
    return z.NEVER;
  })
  .optional()
  .describe('Where to call the station: `tcp:HOST:PORT`, `modem:NUMBER` or `line:NAME`.');
