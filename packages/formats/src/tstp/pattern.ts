import { FormatError, quoted } from '../format-error.ts';
import { type AttributeName, attributeValue, isAttribute } from './attributes.ts';
import type { Request } from './request.ts';

/** Clause 4.1: the value that each attribute must have. `*` stands for any text. */
export type Pattern = Partial<Record<AttributeName | 'ZRID', string>>;

export function patternOf(request: Request): Pattern {
  const pattern: Pattern = {};
  for (const given of request.names) {
    const text = request.given(given) ?? '';
    // The example of clause 4.1 has this name for DefArt.
    const name = given === 'TYPE OF SERIES' ? 'DEFART' : given;

    if (name === 'ZRID') pattern.ZRID = text;
    else if (!isAttribute(name)) {
      throw new FormatError('tstp.argument', `series have no attribute ${quoted(given)}`);
    } else pattern[name] = text.includes('*') ? text : attributeValue(name, text);
  }
  return pattern;
}

/** Matches in any case, in time linear in the text, however many wildcards there are. */
export function matches(pattern: string, text: string): boolean {
  const [head = '', ...parts] = pattern.toLowerCase().split('*');
  const subject = text.toLowerCase();
  const tail = parts.pop();
  if (tail === undefined) return subject === head;
  if (!subject.startsWith(head)) return false;

  let position = head.length;
  for (const part of parts) {
    const found = subject.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return subject.slice(position).endsWith(tail);
}
