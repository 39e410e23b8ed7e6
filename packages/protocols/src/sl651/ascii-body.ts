import type { Micros } from '@thalweg/schemas';
import type { TimeZone } from '../time-zone.ts';
import type { BodyShape } from './hex-body.ts';
import { readManualEntry } from './manual-entry.ts';
import type { Report } from './report.ts';
import type { Spelling } from './tables.ts';
import { readWordGroups } from './word-groups.ts';
import { parseClock, type Words } from './words.ts';

/** 6.6.2: the groups of an ASCII body, after its serial number and send time. */
export function readAsciiGroups(words: Words, report: Report, shape: BodyShape): void {
  const { elements, spelling } = report.tables;

  function readStructure(word: string): boolean {
    switch (word) {
      case 'ST':
        report.beginStation(readAsciiStation(words));
        if (shape.hasClass) report.setClass(readAsciiClass(words));
        return true;
      case 'TT':
        report.beginTime(readAsciiTime(words, report.settings.timeZone, spelling));
        return true;
      case 'ZT': {
        const digits = words.expect(/^([0-9a-f]{8}|M)$/i, 'status', '8 hex digits');
        words.named('status word', digits);
        if (digits.length > 1) report.addStatus(Number.parseInt(digits, 16));
        return true;
      }
      case 'RGZS':
        readManualEntry(words.named('manual entry', words.rest()), report);
        return true;
      case 'PIC':
      case 'DATA':
        report.addAttachment(word, words.named(word, words.rest()));
        return true;
      default:
        return false;
    }
  }

  readWordGroups(words, report, { elements, hasSeries: shape.hasSeries, readStructure });
}

export function readAsciiStation(words: Words): string {
  const address = words.expect(/^[0-9a-f]{10}$/i, 'station', 'an address of 10 hex digits');
  return words.named('station', address.toUpperCase());
}

export function readAsciiClass(words: Words): number {
  const letter = words.expect(/^.$/, 'class', 'a class code of one character');
  return words.named('class', letter).charCodeAt(0);
}

const TIME_DIGITS = { 5: /^\d{10}$/, 6: /^\d{12}$/, 8: /^\d{15,16}$/ };

export function readAsciiTime(words: Words, zone: TimeZone, { timeSize }: Spelling): Micros {
  const time = parseClock(words.expect(TIME_DIGITS[timeSize], 'time', 'a time'), zone);
  if (Number.isNaN(time)) throw words.fault('time', 'a date and time');
  return words.namedTime('observation time', time);
}
