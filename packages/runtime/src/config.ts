import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parseDocument } from 'yaml';
import type { z } from 'zod';
import { PREFIX, pathOf, snakeCase } from './environment.ts';
import { messageOf, UsageError } from './errors.ts';

type Tree = Record<string, unknown>;

export interface ConfigSources {
  file?: string;
  env: Readonly<Record<string, string | undefined>>;
  /** Sections to use where the file has none. Variables apply to them as they do to the file. */
  fallback?: Tree;
  warn(message: string): void;
}

/** Reads the file, lays the `THALWEG_*` variables over it, and checks the result. */
export function loadConfig<Schema extends z.ZodObject>(
  schema: Schema,
  { file, env, fallback, warn }: ConfigSources,
): z.output<Schema> {
  const tree = { ...structuredClone(fallback), ...(file === undefined ? {} : readYaml(file)) };
  const origins = new Map<string, string>();
  const sections = Object.keys(schema.shape).map((key) => `${PREFIX}${snakeCase(key)}_`);

  for (const [variable, value] of Object.entries(env)) {
    if (!variable.startsWith(PREFIX) || !value) continue;

    const name = variable.slice(PREFIX.length);
    const direct = pathOf(name, schema, tree);
    const viaFile = name.endsWith('_FILE') ? pathOf(name.slice(0, -5), schema, tree) : undefined;
    // Under a free-form section both match, and NAME_FILE still means the contents of a file.
    const isFile = viaFile !== undefined && (!direct || direct.length === viaFile.length);
    const path = isFile ? viaFile : direct;

    if (path) {
      setAt(tree, path, isFile ? readSecret(value, variable) : value);
      origins.set(path.join('.'), variable);
    } else if (sections.some((section) => variable.startsWith(section))) {
      warn(`${variable} names no setting, and is ignored`);
    }
  }

  const result = schema.safeParse(tree);
  if (result.success) return result.data;

  const origin = origins.get(result.error.issues[0]?.path.join('.') ?? '') ?? file;
  throw new UsageError(`${origin ?? 'configuration'}: ${describeIssues(result.error)}`);
}

/** One line that names each wrong setting or argument, and never its value: it may be a secret. */
export function describeIssues(error: z.ZodError): string {
  const lines = error.issues.map((issue) => {
    const where = issue.path.join('.');
    if (issue.code === 'unrecognized_keys') {
      const names = issue.keys.map((key) => (where ? `${where}.${key}` : key));
      return `${names.join(', ')}: no such name`;
    }
    const message = issue.message
      .replace(/^Invalid (input|option): /, '')
      .replace(/^expected \w+, received undefined$/, 'is required');
    return where ? `${where}: ${message}` : message;
  });
  return lines.join('; ');
}

function readYaml(file: string): Tree {
  // `password: !file /run/secrets/kafka`
  const fileTag = {
    tag: '!file',
    resolve: (path: string) => readSecret(resolve(dirname(file), path), '!file'),
  };
  // Every scalar stays text until its setting reads it, so that 0012 and +08:00 mean what they say.
  const options = { schema: 'failsafe', customTags: ['null' as const, fileTag], merge: true };
  const document = parseDocument(readText(file, 'the configuration'), options);

  const [problem] = [...document.errors, ...document.warnings];
  if (problem) throw new UsageError(`${file}: ${problem.message.split(/:?\n/)[0]}`);

  const tree: unknown = document.toJS() ?? {};
  if (typeof tree !== 'object' || Array.isArray(tree)) {
    throw new UsageError(`${file}: expected settings such as "api:", found none`);
  }
  return withEmptySections(tree) as Tree;
}

/** `sl651:` with nothing under it is a section with all its defaults. */
function withEmptySections(value: unknown): unknown {
  if (typeof value !== 'object' || Array.isArray(value)) return value;
  const entries = Object.entries(value ?? {});
  return Object.fromEntries(entries.map(([key, child]) => [key, withEmptySections(child)]));
}

function readText(path: string, purpose: string): string {
  try {
    const bytes = readFileSync(path);
    const mark = bytes.toString('hex', 0, 2);
    const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[mark] ?? 'utf-8';
    try {
      return new TextDecoder(encoding, { fatal: true }).decode(bytes);
    } catch {
      return new TextDecoder('gb18030').decode(bytes);
    }
  } catch (error) {
    throw new UsageError(`cannot read ${path} for ${purpose}: ${messageOf(error)}`);
  }
}

function readSecret(path: string, purpose: string): string {
  return readText(path, purpose).replace(/\r?\n$/, '');
}

function setAt(tree: Tree, [key = '', ...rest]: string[], value: string): void {
  if (rest.length === 0) {
    tree[key] = value;
    return;
  }
  if (typeof tree[key] !== 'object') tree[key] = {};
  setAt(tree[key] as Tree, rest, value);
}
