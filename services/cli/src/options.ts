// The options and arguments that several commands share.
import { createReadStream, statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import {
  PROTOCOL_NAMES,
  type Protocol,
  protocolNamed,
  type SharedSettings,
} from '@thalweg/protocols';
import { describeIssues, UsageError } from '@thalweg/runtime';
import { type Micros, parseTime } from '@thalweg/schemas';
import { type Command, InvalidArgumentError, Option } from 'commander';

export interface Installation {
  config?: string;
  dataDir?: string;
}

export interface Connection extends Installation {
  url?: string;
}

export function withInstallation(command: Command): Command {
  return command
    .option('-c, --config <file>', 'the YAML configuration (or THALWEG_CONFIG)')
    .option('-d, --data-dir <dir>', 'where local data is kept (default: thalweg-data)');
}

/** For a command that works through the API. */
export function withConnection(command: Command): Command {
  const help = 'an API elsewhere (or THALWEG_URL), with its token in THALWEG_TOKEN';
  return withInstallation(command).option('--url <url>', help);
}

export function protocolOption(): Option {
  return new Option('-p, --protocol <name>', 'the wire protocol').choices(PROTOCOL_NAMES);
}

export function inputOption(): Option {
  const help = 'hex: a message a line; raw: the bytes of a capture or log (default: told apart)';
  return new Option('--input <kind>', help).choices(['hex', 'raw']);
}

export function time(text: string): Micros {
  const parsed = parseTime(text);
  if (parsed !== undefined) return parsed;
  throw new InvalidArgumentError(
    'Expected a date, or a time with its zone: 2026-07-01T08:00+08:00.',
  );
}

export function atLeast(least: number, isWhole = true): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? Number.NaN : Number(text);
    if (value >= least && (isWhole ? Number.isSafeInteger(value) : Number.isFinite(value)))
      return value;
    throw new InvalidArgumentError(
      `Expected a ${isWhole ? 'whole ' : ''}number of at least ${least}.`,
    );
  };
}

export type Pairs = Record<string, string>;

/** Collects KEY=VALUE. Its error does not repeat the text, which may be a secret. */
export function pair(text: string, earlier: Pairs = {}): Pairs {
  const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (key === undefined) throw new UsageError('expected KEY=VALUE, found no "="');
  return { ...earlier, [key.trim()]: value };
}

/** The protocol with its settings and secrets, as --protocol, --set and --secret give them. */
export function stationOf(options: { protocol: string; set?: Pairs; secret?: Pairs }): {
  protocol: Protocol;
  settings: SharedSettings;
  secrets: Pairs;
} {
  const protocol = protocolNamed(options.protocol) as Protocol;
  const settings = protocol.settings.safeParse(options.set ?? {});
  if (settings.error) {
    const names = Object.keys((protocol.settings as { shape?: object }).shape ?? {}).join(', ');
    throw new UsageError(`--set ${describeIssues(settings.error)} (${protocol.name} has ${names})`);
  }
  const secrets = protocol.secrets.safeParse(options.secret ?? {});
  if (secrets.error) throw new UsageError(`--secret ${describeIssues(secrets.error)}`);
  return { protocol, settings: settings.data, secrets: secrets.data as Pairs };
}

/** A file, or standard input for `-`. `size` is unknown for a pipe. */
export function openInput(file = '-'): { stream: Readable; size: number | undefined } {
  if (file === '-') return { stream: process.stdin, size: undefined };

  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats) throw new UsageError(`cannot read ${file}: there is no such file`);
  if (stats.isDirectory()) throw new UsageError(`cannot read ${file}: it is a folder`);
  return { stream: createReadStream(file), size: stats.isFile() ? stats.size : undefined };
}
