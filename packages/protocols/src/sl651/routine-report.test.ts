import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hydroEvent } from '../event.ts';
import { at, profileOf, SITE } from '../recording.fixture.ts';
import { decodeBody, uplinkAt, wholeBody } from './decode.ts';
import { report, STATION, withCrc } from './frames.fixture.ts';
import { SL651_FRAMING } from './framing.ts';
import { sl651 } from './index.ts';
import { PROFILES } from './profiles.ts';
import { readRoutineReport } from './routine-report.ts';

const blank = () =>
  hydroEvent({ id: '', protocol: 'sl651', network: 'n', station: STATION, received_at: 0 });

/** Whether the shortcut took the frame. It must agree with the general decoder, or do nothing. */
function compare(frame: Buffer, given = {}) {
  const { settings } = profileOf(sl651, { settings: given });
  const { dialect } = PROFILES[settings.profile];
  const [quick, general] = [blank(), blank()];

  const isTaken = readRoutineReport(frame, dialect, settings, quick);
  if (isTaken) {
    const first = uplinkAt(SL651_FRAMING, frame, 0, STATION);
    decodeBody(first, wholeBody(SL651_FRAMING, first, frame, dialect), dialect, settings, general);
  }
  expect(quick).toEqual(general);
  return isTaken;
}

test('the hourly report of table 36 takes the shortcut, unless its CRC is wrong', () => {
  const device = sl651.createDevice({
    station: STATION,
    site: SITE,
    settings: profileOf(sl651).settings,
  });
  const [frame] = device.report(at('2026-07-01T00:00:00Z'), at('2026-07-01T00:00:05Z'));
  expect(compare(frame)).toBe(true);

  frame[120] ^= 1;
  expect(compare(frame)).toBe(false);
});

const USUAL = [
  'F0F0 2607010705',
  'F0F0 2607010700',
  'F0F0 2607010800',
  `F460 ${'05'.repeat(11)} FF`,
  `F55C FFFF ${'0123'.repeat(11)}`,
  '3923 00012345',
  '1F19 000125',
  '3233 000000001234',
  '7612 1375',
  '4520 00011442',
  '4520 FFFFFFFF',
];
const UNUSUAL = [
  '3923 09999999',
  '3912 FF01',
  '3900',
  '3308 20',
  '0E1A 044400',
  '091A 000150',
  '39',
  'FF10 11 0125',
];

test('the shortcut agrees with the general decoder', () => {
  const group = fc.oneof(
    { arbitrary: fc.constantFrom(...USUAL), weight: 12 },
    { arbitrary: fc.constantFrom(...UNUSUAL), weight: 1 },
  );
  const settings = fc.record({
    profile: fc.constantFrom(...Object.keys(PROFILES)),
    blockTime: fc.constantFrom('auto', 'first-sample', 'clock-hour'),
    timeZone: fc.constantFrom('+08:00', 'Europe/Berlin'),
  });
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 1 });
  let taken = 0;

  const property = fc.property(
    fc.array(group, { maxLength: 8 }),
    edits,
    settings,
    (groups, changes, given) => {
      const frame = report(groups.join(' '), { func: '34', time: '2607010705' });
      for (const [position, byte] of changes) frame[position % frame.length] = byte;
      if (compare(withCrc(frame.subarray(0, -2)), given)) taken++;
    },
  );
  fc.assert(property, { seed: 651, numRuns: 5000 });

  expect(taken).toBeGreaterThan(1000);
});
