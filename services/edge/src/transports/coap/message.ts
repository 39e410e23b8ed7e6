import type { NamedOption, OptionName, ParsedPacket } from 'coap-packet';
import type { Origin } from '../messages/mailbox.ts';

export type Request = ParsedPacket & Origin;

export interface Response {
  code: string;
  options?: NamedOption[];
  payload?: Buffer;
}

/** RFC 7252, 12.1, and RFC 7959, 2.9. */
export const Code = {
  empty: '0.00',
  get: '0.01',
  post: '0.02',
  put: '0.03',
  changed: '2.04',
  content: '2.05',
  continue: '2.31',
  badRequest: '4.00',
  unauthorized: '4.01',
  badOption: '4.02',
  forbidden: '4.03',
  notFound: '4.04',
  methodNotAllowed: '4.05',
  incomplete: '4.08',
  conflict: '4.09',
  tooLarge: '4.13',
  unavailable: '5.03',
} as const;

/** RFC 7252, 4.8.2: how long a sender may go on repeating a request. */
export const EXCHANGE_LIFETIME_MS = 247_000;

export function optionsOf({ options }: ParsedPacket, name: OptionName): Buffer[] {
  return options.filter((option) => option.name === name).map(({ value }) => value);
}

/** RFC 7252, 3.2: a number takes as few bytes as it needs. */
export function numberOption(name: OptionName, number: number): NamedOption {
  const digits = number === 0 ? '' : number.toString(16);
  return { name, value: Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex') };
}

export function numberOf(request: ParsedPacket, name: OptionName): number | undefined {
  return optionsOf(request, name)[0]?.reduce((number, byte) => number * 256 + byte, 0);
}

/** RFC 7252, 5.5.2: an error's payload is text for people. */
export function failure(code: string, text: string, options: NamedOption[] = []): Response {
  return { code, options, payload: Buffer.from(text) };
}
