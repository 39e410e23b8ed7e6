import { DAY, type Micros } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import { chineseText } from '../bytes/text.ts';
import { clockDigits } from '../time-zone.ts';
import { ANNEX_G } from './manual-elements.ts';
import type { Report } from './report.ts';
import { readWordGroups } from './word-groups.ts';
import { parseClock, Words } from './words.ts';

/** The eight characters of SL 502, or the ten hex digits of an address. */
export const STATION_CODE = '(?:[0-9A-Z]{8}|[0-9A-F]{10})';

/** The opening of an SL 330 message is class, station and time. A further station may open alike. */
const HEADS = new RegExp(`(?:^[A-Z]{1,2}|\\bST) (${STATION_CODE}) (\\d{8}|\\d{10})\\b`, 'g');
const STATION = new RegExp(`^${STATION_CODE}$`);
const OPENS_WITH_TIME = /^(ST \w+ (\w )?)?TT /;
/** Table G.1: when and by whom a forecast was issued, and the day that it is for. */
const FORECAST = /\b(FDT|FST|FTD)\b/;
/** Capitals and numbers only, and at least one identifier with a number after it. */
const CODED = /^(?=.*\b[A-Z][A-Z0-9]* [+-]?\d)[A-Z][A-Z0-9 .+-]*$/;

/**
 * 6.6.4.8: an observer's entry (人工置数). The text is always kept. Where it is in the code of
 * annex G, its values become readings too. Bare pairs, such as `Q 1.234`, are as of the send time.
 */
export function readManualEntry(bytes: Buffer, report: Report): void {
  const text = chineseText(bytes);
  report.addText('RGZS', text);

  const coded = text.trim().replace(/\s+/g, ' ').replace(/ NN$/, '').replace(HEADS, 'ST $1 TT $2');
  if (!CODED.test(coded) || FORECAST.test(coded)) return;
  if (!report.isTimeKnown && !OPENS_WITH_TIME.test(coded)) return;

  const words = new Words(new ByteReader('sl651', Buffer.from(coded)));

  function readStructure(word: string): boolean {
    switch (word) {
      case 'ST': {
        // Table 13 puts 00 before a code of SL 502.
        const code = words.expect(STATION, 'station', 'a station code');
        report.beginStation(code.padStart(10, '0'));
        if (coded.startsWith(' TT ', words.body.position + 2)) words.next('a class code');
        return true;
      }
      case 'TT':
        report.beginTime(readTime(words, report));
        return true;
      // The times of extremes are no readings. They stay in the text.
      case 'TM':
      case 'TEM':
        words.next('a time');
        return true;
      default:
        return false;
    }
  }

  report.flag = 'manual';
  readWordGroups(words, report, { elements: ANNEX_G, hasSeries: true, readStructure });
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
