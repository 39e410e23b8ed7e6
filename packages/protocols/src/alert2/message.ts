import type { RawMessage } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import { readBinary } from './binary.ts';
import { isText } from './frame.ts';
import { readMant } from './mant.ts';
import { type Reception, receptionsOf } from './reception.ts';
import { linesOf, readLine } from './text.ts';

/**
 * A raw message is about one PDU, for each has its own source, key and test flag. Its bytes are a
 * binary frame, or the PDU's line after the lines that describe its radio frame. Where the bytes
 * cannot say how to read them, the message's route does.
 */
export const Route = {
  bareMant: 'mant',
  legacy: 'legacy',
  /** One of several PDUs in a binary frame, counted from 1. */
  pdu: (number: number): string => `pdu/${number}`,
} as const;

export function receptionIn({ bytes, route }: Pick<RawMessage, 'bytes' | 'route'>): Reception {
  if (route === Route.bareMant) return { mant: readMant(new ByteReader('alert2', bytes)) };

  const receptions = isText(bytes)
    ? receptionsOf(linesOf(bytes).map(readLine))
    : readBinary(bytes).receptions;
  const number = Number(/^pdu\/(\d+)$/.exec(route)?.[1] ?? 1);

  const reception = receptions[number - 1];
  if (reception instanceof Fault) throw reception;
  if (reception) return reception;
  throw new Fault('alert2.no_pdu', `expected PDU ${number}, found ${receptions.length} in all`);
}
