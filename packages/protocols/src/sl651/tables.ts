import { ANNEX_C, type ElementTable } from './elements.ts';
import { CONDITIONS, type Condition } from './status.ts';

/** How values are written. SL 651 has one way; SL/T 812.1 leaves these open. */
export interface Spelling {
  /** Bytes of an observation time: to the minute, the second or the millisecond. */
  timeSize: 5 | 6 | 8;
  /** A number's definition byte counts its digits rather than its bytes. */
  countsDigits: boolean;
  isLowByteFirst: boolean;
}

/** What gives meaning to the groups of a body. */
export interface Tables {
  /** The prefix of faults' codes. */
  protocol: string;
  elements: ElementTable;
  /** The bits of the status word. */
  conditions: readonly Condition[];
  spelling: Spelling;
  /** Names a class code. Without it, the class is not recorded. */
  classOf?: (code: number) => string;
  /** The byte after a picture's identifier can be the number of a camera. */
  numbersCameras?: boolean;
}

export const SL651_TABLES: Tables = {
  protocol: 'sl651',
  elements: ANNEX_C,
  conditions: CONDITIONS,
  spelling: { timeSize: 5, countsDigits: false, isLowByteFirst: false },
};
