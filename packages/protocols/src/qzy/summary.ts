import { Fault } from '../fault.ts';
import { isCorrected, isHistory } from './functions.ts';
import { HOURS } from './readings.ts';
import type { Settings } from './settings.ts';
import { AMOUNT_BYTES, QzyReader } from './values.ts';

/** How often a meter has been topped up, and by how much in all, in ten-thousandths. */
export interface Credit {
  count: number;
  total: number;
}

/** What the conversation needs to know of one part of a report or of back-fill. */
export interface Summary {
  isLast: boolean;
  isCorrected: boolean;
  billing: number;
  /** Whether the meter shows a balance other than 0. */
  hasBalance: boolean;
  /** Only a report has it, and only if it can be read. */
  credit?: Credit;
  /** Only back-fill has it. It counts from 1. */
  frameNumber?: number;
}

/** Where the fields lie in the content of 5041 and 5042, without the hours. */
const REPORT_AT = {
  plain: { billing: 18, hasHours: 19, balance: 87, isLast: 131 },
  corrected: { billing: 18, hasHours: 19, balance: 99, isLast: 162 },
};

/** And in that of 5043 and 5044. The balance is the first record's. */
const HISTORY_AT = {
  plain: { billing: 10, isLast: 18, frameNumber: 19, records: 21, balance: 35 },
  corrected: { billing: 10, isLast: 18, frameNumber: 19, records: 21, balance: 41 },
};

/** Undefined if the content is too short. The decoder says why. */
export function summarise(func: number, content: Buffer, settings: Settings): Summary | undefined {
  const kind = isCorrected(func) ? 'corrected' : 'plain';
  const from = (position: number): QzyReader => new QzyReader(content, settings, position);
  const shared = (billing: number, isLast: number): Omit<Summary, 'hasBalance'> => ({
    billing: from(billing).u8(),
    isLast: from(isLast).u8() === 1,
    isCorrected: kind === 'corrected',
  });

  return unlessFault(() => {
    if (isHistory(func)) {
      const at = HISTORY_AT[kind];
      const hasBalance =
        from(at.records).u8() > 0 && !from(at.balance).isFilledWith(0, AMOUNT_BYTES);
      return {
        ...shared(at.billing, at.isLast),
        hasBalance,
        frameNumber: from(at.frameNumber).uint(2),
      };
    }

    const at = REPORT_AT[kind];
    const hours = from(at.hasHours).u8() === 1 ? HOURS * AMOUNT_BYTES : 0;
    return {
      ...shared(at.billing, at.isLast + hours),
      hasBalance: !from(at.balance).isFilledWith(0, AMOUNT_BYTES),
      credit: unlessFault(() => readCredit(from(at.balance + AMOUNT_BYTES))),
    };
  });
}

function readCredit(reader: QzyReader): Credit | undefined {
  const count = reader.uint(2);
  const total = reader.units();
  return total === null ? undefined : { count, total };
}

function unlessFault<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}
