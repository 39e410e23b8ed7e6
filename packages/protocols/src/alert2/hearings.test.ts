import { expect, test } from 'vitest';
import { fileCopies } from '../copies.ts';
import { readingsOf } from '../event.ts';
import { at } from '../recording.fixture.ts';
import { feed, line, nLine } from './frames.fixture.ts';
import { hearingsOf } from './hearings.ts';

const heard = (second: number) => `2026,07,01,00,${Math.floor(second / 60)},${second % 60}.0`;
const REPORT = '01 03 07 11 2A';
const unstamped = (second, more = {}) => nLine(`70 ${REPORT}`, { heard: heard(second), ...more });
const stamped = (second, path, control = '74') =>
  nLine(`${control} ${second.toString(16).padStart(4, '0')} ${REPORT}`, { path });

/** The distinct readings, as station/code@second, when each frame is filed on its own. */
function filed(frames, options = {}, known = []) {
  const readings = feed(frames, options).decoded.flatMap(({ event }) => {
    known.push(...fileCopies(hearingsOf(event), known));
    return readingsOf(event);
  });
  const secondOf = (time) => (time - at('2026-07-01T00:00:00Z')) / 1e6;
  return [
    ...new Set(readings.map(({ station, code, time }) => `${station}/${code}@${secondOf(time)}`)),
  ];
}

test.each([
  ['unstamped copies', [unstamped(2), unstamped(9, { path: [1] }), unstamped(1)], [2]],
  ['copies that two repeaters stamped', [stamped(3, [1]), stamped(5, [2])], [3]],
  ['an unstamped copy and a stamped one', [unstamped(2), stamped(4, [1])], [2]],
  ['numbered copies by one way', [stamped(3, [1], '14'), stamped(5, [1], '14')], [3]],
  ['equal reports with different numbers', [stamped(3, [1], '14'), stamped(5, [2], '24')], [3, 5]],
  [
    'equal reports by the same two ways',
    [3, 8].flatMap((second) => [stamped(second, [1]), stamped(second, [2])]),
    [3, 8],
  ],
  ["equal reports with the source's stamps", [stamped(3, []), stamped(5, [])], [3, 5]],
  ['equal reports every 20 s', [0, 20, 40, 60].map((second) => unstamped(second)), [0, 40]],
  ['different values', [unstamped(2), nLine('70 01 03 07 11 2B', { heard: heard(3) })], [2, 3]],
  ['a test and a live report', [unstamped(2), nLine(`78 ${REPORT}`, { heard: heard(3) })], [2, 3]],
])('%s are filed at the seconds %j', (_, frames, seconds) => {
  expect(filed(frames)).toEqual(seconds.map((second) => `4403/7@${second}`));
});

test('two stations that say the same stay apart, and a window of 0 collapses nothing', () => {
  expect(filed([unstamped(2), unstamped(3, { source: 5 })])).toEqual(['4403/7@2', '5/7@3']);
  expect(filed([unstamped(2), unstamped(3)], { settings: { copyWindowS: 0 } })).toHaveLength(2);
});

test('a reliable datagram sent again minutes later is one report', () => {
  const datagram = (second, id) =>
    line(`N,${heard(second)},0,1,0,0,1,0,0,0,0,7,6,4403,8000,${id},70,01,03,07,11,2A`);
  expect(filed([datagram(2, 5), datagram(200, 5), datagram(210, 6)])).toEqual([
    '4403/7@2',
    '4403/7@210',
  ]);
});

test('a value with a time of its own does not move with its copy', () => {
  const payload = '70 01 0C 07 11 2A FF F4 6A445880 08 11 01';
  const frames = [2, 9].map((second) => nLine(payload, { heard: heard(second) }));

  expect(filed(frames)).toEqual(['4403/7@2', '4403/8@0']);
  expect(feed([frames[0]]).readings.map(({ flags }) => flags)).toEqual([['unstamped'], []]);
});

test('a legacy message that two concentrators heard is one reading', () => {
  const frames = [
    nLine('74 0009 7E181502 01000100', { port: 1, source: 1 }),
    nLine('74 000A 7E181502 7E181600', { port: 1, source: 2 }),
  ];
  expect(filed(frames)).toEqual(['6270/6270@7', '1/1@9', '6270/6270@10']);
});

test('a copy that is delivered again, alone, is filed as before', () => {
  const known = [];
  filed([unstamped(2), unstamped(9)], {}, known);
  expect(filed([unstamped(9)], {}, known)).toEqual(['4403/7@2']);
  expect(known).toHaveLength(2);
});
