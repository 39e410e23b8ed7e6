import { FormatError, quoted } from '../format-error.ts';
import type { Span } from './points.ts';
import { decodeText } from './text.ts';
import { parsePointInTime, STORABLE } from './time.ts';

/** Clause 4.11. Clause 4.2 stops at 47; taking the larger refuses no one. */
export const MAX_QUALITY = 50;

/** Clause 5.2: the command and its arguments. Names are read in any case. */
export class Request {
  /** By name in upper case, still percent-encoded. */
  private readonly encoded = new Map<string, string>();

  /** `target` is the second word of the request line, one character to a byte. */
  constructor(target: string) {
    const query = target.includes('?') ? target.slice(target.indexOf('?') + 1) : '';
    // The R client tstpr sends the quality of DELETEQUAL as `&=Qual2`.
    for (const pair of query.replace(/&=Qual(?=\d)/i, '&Qual=').split('&')) {
      const [name = '', ...value] = pair.split('=');
      if (name !== '') this.encoded.set(decode(name).toUpperCase(), value.join('='));
    }
  }

  get command(): string {
    return this.optional('Cmd')?.toUpperCase() ?? '';
  }

  /** The names of the arguments, in upper case. */
  get names(): string[] {
    return [...this.encoded.keys()].filter((name) => name !== 'CMD');
  }

  /** An argument as it was given, even if it is empty. */
  given(name: string): string | undefined {
    const value = this.encoded.get(name.toUpperCase());
    return value === undefined ? undefined : decode(value.replaceAll('+', ' '));
  }

  /** An argument in which a plus sign stands for itself, not for a space. */
  literal(name: string): string {
    return decode(this.encoded.get(name.toUpperCase()) ?? '');
  }

  optional(name: string): string | undefined {
    return this.given(name) || undefined;
  }

  required(name: string): string {
    const value = this.optional(name);
    if (value === undefined) throw new FormatError('tstp.argument', `${name} is missing`);
    return value;
  }

  integer(name: string, least: number, most: number): number | undefined {
    const text = this.optional(name);
    if (text === undefined) return undefined;
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new FormatError(
      'tstp.argument',
      `expected ${name} from ${least} to ${most}, found ${quoted(text)}`,
    );
  }

  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    const text = this.optional(name);
    return text === undefined ? undefined : oneOf(name, text, choices);
  }

  quality(): number | undefined {
    return this.integer('Qual', 0, MAX_QUALITY);
  }

  /** Clause 5.4. An end that is not given is taken from `otherwise`, or is an error. */
  focus(otherwise?: Span): Span {
    const end = (name: string, fallback: number | undefined) => {
      const text = this.optional(name);
      // An empty series has this focus, and clients send it back.
      if (text?.startsWith('0000-00-00')) return fallback ?? STORABLE.from;
      if (text === undefined && fallback !== undefined) return fallback;
      return parsePointInTime(this.required(name));
    };
    const from = end('Von', otherwise?.from);
    const to = end('Bis', otherwise?.to);

    if (from > to) throw new FormatError('tstp.argument', 'Von lies after Bis');
    const clamp = (time: number) => Math.min(Math.max(time, STORABLE.from), STORABLE.to);
    return { from: clamp(from), to: clamp(to) };
  }
}

/** The choice that a text names, in any case. */
export function oneOf<Choice extends string>(
  name: string,
  text: string,
  choices: readonly Choice[],
): Choice {
  const found = choices.find((choice) => choice.toUpperCase() === text.toUpperCase());
  if (found !== undefined) return found;
  throw new FormatError(
    'tstp.argument',
    `expected ${name} to be one of ${choices.join(', ')}, found ${quoted(text)}`,
  );
}

function decode(encoded: string): string {
  const bytes = encoded.replace(/%([0-9a-f]{2})/gi, (_, digits: string) =>
    String.fromCharCode(Number.parseInt(digits, 16)),
  );
  return decodeText(Buffer.from(bytes, 'latin1'));
}

export function requestTarget(command: string, values: Record<string, string>): string {
  const pairs = Object.entries({ Cmd: command, ...values });
  return `?${pairs.map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join('&')}`;
}

/**
 * Makes HTTP of a request head in the specification's own style: lines that end in a bare line
 * feed (clause 4.1), and a target without a slash (5.1) or with unescaped characters.
 */
export function repairHead(head: string): string {
  const [line = '', ...headers] = head.split(/\r?\n/);
  const first = line.indexOf(' ');
  const last = line.lastIndexOf(' ');
  if (first === last) return [line, ...headers].join('\r\n');

  const target = line
    .slice(first + 1, last)
    .replace(/^\?/, '/?')
    .replace(/[ \x80-\xff]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
  return [`${line.slice(0, first)} ${target}${line.slice(last)}`, ...headers].join('\r\n');
}
