import { bitNames, sizeOf } from '../meters/layout.ts';
import { ZONE_BYTES } from './display.ts';
import { BOARD, EXTENDED_BOARD, MODEM } from './facts.ts';
import { type Frame, Func, Id } from './frame.ts';
import { LOG_ENTRY_BYTES } from './log.ts';

/** Appendix 10. */
const ERRORS = {
  0: 'another error',
  1: 'no such data',
  2: 'the data is not valid',
  6: 'it wants the command encrypted, or plain',
  7: 'the protocol type or version does not match',
  8: 'the key failed its check',
  14: 'the cipher serial is wrong',
  15: 'the key version is wrong',
};

export const ErrorBit = { other: 1, noData: 2, invalid: 4 } as const;

/** 5.15, from code 1. */
const UPGRADE_ERRORS = [
  'the file failed its check',
  'the file is too large',
  'it has that version already',
  'the project does not exist',
  'a parameter is not valid',
  'the MID has the wrong length',
  'the MID has been used too often',
  'the activation code could not be made',
];

export const ALREADY_UPGRADED = 3;

/** The replies whose tables show no error word, and the lengths at which they really have none. */
const IS_BARE = new Map<number, (length: number) => boolean>([
  [Id.customNumber, (length) => length === 32],
  [Id.modem, (length) => length === sizeOf(MODEM)],
  [Id.board, (length) => length === sizeOf(BOARD) || length === sizeOf(EXTENDED_BOARD)],
  [Id.log, (length) => length % LOG_ENTRY_BYTES === 1],
  [Id.display, (length) => length > 2 && length % ZONE_BYTES === 2],
]);

export interface Verdict {
  /** The bytes that it takes at the start of the data field. */
  size: number;
  code: number;
  /** Undefined for success. */
  error: string | undefined;
}

/** What a plain reply says of its command. Undefined if it is too short to say. */
export function verdictOf({ function: func, id, data }: Frame): Verdict | undefined {
  if (IS_BARE.get(id)?.(data.length)) return { size: 0, code: 0, error: undefined };

  const size = func === Func.upgrade && data.length === 1 ? 1 : 2;
  if (data.length < size) return undefined;

  const code = data.readUIntLE(0, size);
  if (code === 0) return { size, code, error: undefined };
  const named = func === Func.upgrade ? UPGRADE_ERRORS[code - 1] : undefined;
  return { size, code, error: named ?? bitNames(code, ERRORS).join('; ') };
}
