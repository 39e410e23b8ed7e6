import { ANNEX_C } from './elements.ts';
import type { BodyShape } from './hex-body.ts';
import { readManualEntry } from './manual-entry.ts';
import type { Report } from './report.ts';
import { readWordGroups } from './word-groups.ts';
import { parseClock, type Words } from './words.ts';

/** 6.6.2: the groups of an ASCII body, after its serial number and send time. */
export function readAsciiGroups(words: Words, report: Report, shape: BodyShape): void {
  function readStructure(word: string): boolean {
    switch (word) {
      case 'ST':
        report.beginStation(readAsciiStation(words));
        if (shape.hasClass) words.expect(/^.$/, 'class', 'a class code of one character');
        return true;
      case 'TT': {
        const time = parseClock(
          words.expect(/^\d{10}$/, 'time', 'a time'),
          report.settings.timeZone,
        );
        if (Number.isNaN(time)) throw words.fault('time', 'a date and time');
        report.beginTime(time);
        return true;
      }
      case 'ZT':
        report.addStatus(
          Number.parseInt(words.expect(/^[0-9a-f]{8}$/i, 'status', '8 hex digits'), 16),
        );
        return true;
      case 'RGZS':
        readManualEntry(words.rest(), report);
        return true;
      case 'PIC':
      case 'DATA':
        report.addAttachment(word, words.rest());
        return true;
      default:
        return false;
    }
  }

  readWordGroups(words, report, { elements: ANNEX_C, readStructure });
}

export function readAsciiStation(words: Words): string {
  return words.expect(/^[0-9a-f]{10}$/i, 'station', 'an address of 10 hex digits').toUpperCase();
}
