import { DAY, type Micros } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import { chineseText } from '../bytes/text.ts';
import { clockDigits } from '../time-zone.ts';
import { ANNEX_G } from './manual-elements.ts';
import type { Report } from './report.ts';
import { readWordGroups } from './word-groups.ts';
import { parseClock, Words } from './words.ts';

/** The opening of an SL 330 message: class, station, time. */
const HEAD = /^[A-Z]{1,2} ([0-9A-F]{8}|[0-9A-F]{10}) (\d{8}|\d{10})\b/;
/** Capitals and numbers only, and at least one identifier with a number after it. */
const CODED = /^(?=.*\b[A-Z][A-Z0-9]* [+-]?\d)[A-Z][A-Z0-9 .+-]*$/;

/**
 * 6.6.4.8: an observer's entry (人工置数). The text is always kept. Where it is in the code of
 * annex G, its values become readings too. Bare pairs, such as `Q 1.234`, are as of the send time.
 */
export function readManualEntry(bytes: Buffer, report: Report): void {
  const text = chineseText(bytes);
  report.addText('RGZS', text);

  const coded = text.trim().replace(/\s+/g, ' ').replace(/ NN$/, '').replace(HEAD, 'ST $1 TT $2');
  if (!CODED.test(coded)) return;

  const words = new Words(new ByteReader('sl651', Buffer.from(coded)));

  function readStructure(word: string): boolean {
    switch (word) {
      case 'ST': {
        // A code of SL 502 has eight characters. Table 13 puts 00 before it.
        const code = words.expect(/^([0-9A-F]{2})?[0-9A-F]{8}$/, 'station', 'a station code');
        report.beginStation(code.padStart(10, '0'));
        if (coded.startsWith(' TT ', words.body.position + 2)) words.next('a class code');
        return true;
      }
      case 'TT':
        report.beginTime(readTime(words, report));
        return true;
      // The times of extremes and forecasts are no readings. They stay in the text.
      case 'TM':
      case 'TEM':
      case 'FDT':
      case 'FTD':
        words.next('a time');
        return true;
      default:
        return false;
    }
  }

  report.flag = 'manual';
  readWordGroups(words, report, { elements: ANNEX_G, readStructure });
}

/** Annex G's time is MMDDhhmm. Its year is the latest that does not put it in the future. */
function readTime(words: Words, { sentAt, settings: { timeZone } }: Report): Micros {
  const digits = words.expect(/^(\d\d)?\d{8}$/, 'time', 'a time');
  const year = Number(clockDigits(sentAt, timeZone).slice(0, 2));
  const inYear = (twoDigits: number): Micros =>
    parseClock(String(twoDigits).padStart(2, '0') + digits, timeZone);

  const time =
    digits.length === 10
      ? parseClock(digits, timeZone)
      : [year + 1, year, year - 1].map(inYear).find((candidate) => candidate <= sentAt + DAY);
  if (!time) throw words.fault('time', 'a date and time');
  return time;
}
