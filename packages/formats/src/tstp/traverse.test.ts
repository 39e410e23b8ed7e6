import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withIntervalStarts, withOutages } from './gaps.ts';
import { blocksOf, piecesAround, piecesOf } from './layers.ts';
import { collect, point } from './points.ts';
import { inFocus } from './read-mode.ts';
import { batches, series, shown, span } from './series.fixture.ts';
import { traverse } from './traverse.ts';

function putOf(points, quality = 1) {
  return { action: 'put', quality, from: points[0].time, to: points.at(-1).time, points };
}
const put = (text, quality = 1) => putOf(series(text), quality);
const erase = (from, to, quality = 1) => ({ action: 'erase', quality, ...span(from, to) });
const pointsOf = async (edit) => edit.points;

const read = (shape, station, ...edits) =>
  shown(traverse(shape, piecesOf(edits, shape), batches(station), pointsOf));

const RISING = '08:00=0 09:00=60 10:00=120 11:00=180';

describe('an insert into a continuous series', () => {
  test('keeps the old value 5 seconds outside each end', async () => {
    expect(await read('continuous', RISING, put('08:30=1 10:15=2'))).toBe(
      '08:00=0 08:29:55=30 08:30=1 10:15=2 10:15:05=135 11:00=180',
    );
  });

  test('makes no skip where it meets a point', async () => {
    expect(await read('continuous', RISING, put('09:00=1 10:00=2'))).toBe(
      '08:00=0 09:00=1 10:00=2 11:00=180',
    );
  });

  test('makes no skip where an old point lies within its 5 seconds', async () => {
    expect(await read('continuous', RISING, put('09:00:03=1 09:59:55=2'))).toBe(
      '08:00=0 09:00=60 09:00:03=1 09:59:55=2 10:00=120 11:00=180',
    );
  });

  test('leaves the time between two inserts a gap, and needs none around them', async () => {
    expect(await read('continuous', '', put('08:00=1 09:00=2'), put('10:00=3'))).toBe(
      '08:00=1 09:00=2 09:00:05=gap 09:59:55=gap 10:00=3',
    );
  });

  test('cuts an earlier insert as it cuts the readings', async () => {
    expect(await read('continuous', '', put('08:00=0 10:00=120'), put('09:00=1'))).toBe(
      '08:00=0 08:59:55=60 09:00=1 09:00:05=60 10:00=120',
    );
  });
});

describe('an insert into an interval series', () => {
  test('takes only the time of its first pair', async () => {
    expect(await read('interval', RISING, put('09:00=7 09:30=1 10:00=2'))).toBe(
      '08:00=0 09:00=60 09:30=1 10:00=2 11:00=180',
    );
  });

  test('ends a step that it cuts with the value on its right', async () => {
    expect(await read('interval', RISING, put('08:30=7 10:30=1'))).toBe(
      '08:00=0 08:30=60 10:30=1 11:00=180',
    );
  });

  test('shares out a sum that it cuts, so that no rain is counted twice', async () => {
    expect(await read('amount', RISING, put('08:15=7 08:30=1'))).toBe(
      '08:00=0 08:15=15 08:30=1 09:00=30 10:00=120 11:00=180',
    );
  });

  test('starts with a gap where nothing lies before it', async () => {
    expect(await read('interval', '', put('08:00=7 09:00=1'), put('10:00=7 11:00=2'))).toBe(
      '08:00=gap 09:00=1 10:00=gap 11:00=2',
    );
  });
});

test('an insert into a momentary series replaces its range and adjusts nothing', async () => {
  expect(await read('momentary', RISING, put('08:30=1 10:00=2'))).toBe(
    '08:00=0 08:30=1 10:00=2 11:00=180',
  );
});

describe('quality layers', () => {
  test('a higher layer stays above a later insert on a lower one', async () => {
    expect(await read('momentary', RISING, put('09:00=2', 2), put('09:00=1 10:00=1', 1))).toBe(
      '08:00=0 09:00=2 10:00=1 11:00=180',
    );
  });

  test('erasing a layer uncovers the next, not an overwritten insert', async () => {
    const edits = [put('09:00=1'), put('09:00=2', 2), put('09:00=3', 2)];
    expect(await read('momentary', '', ...edits, erase('08:00', '10:00', 2))).toBe('09:00=1');
  });

  test('erasing an insert leaves none of its margins', async () => {
    const edits = [put('08:30=1 10:15=2'), erase('08:30', '10:15')];
    expect(await read('continuous', RISING, ...edits)).toBe(RISING);
  });

  test('erasing a part uncovers that part', async () => {
    const edits = [put('08:00=5 11:00=5'), erase('08:30', '09:30')];
    expect(await read('continuous', RISING, ...edits)).toBe(
      '08:00=5 08:29:55=5 08:30=30 09:00=60 09:30=90 09:30:05=5 11:00=5',
    );
  });

  test('the point next to a focus is found beyond the pieces that erasures left empty', async () => {
    const edits = [
      put('08:00=1 12:00=2', 2),
      put('08:10=3 11:50=4'),
      erase('08:30', '09:00', 2),
      erase('11:00', '11:30', 2),
      erase('09:50', '10:10', 2),
    ];
    const focus = span('09:55', '10:05');
    const pieces = piecesAround(piecesOf(edits, 'momentary'), focus);
    const near = traverse('momentary', pieces, [], pointsOf);

    expect(await shown(inFocus(near, 'momentary', focus, 'AUSSEN'))).toBe('08:00=1 12:00=2');
  });
});

describe('any history of edits', () => {
  const RUNS = { seed: 1, numRuns: 500 };
  const seconds = fc.integer({ min: 0, max: 120 }).map((second) => second * 1e6);
  const points = fc
    .uniqueArray(seconds, { minLength: 2, maxLength: 8 })
    .map((times) => times.sort((a, b) => a - b).map((time, index) => point(time, index)));
  const edit = fc
    .tuple(points, fc.nat(2), fc.constantFrom('put', 'put', 'erase'))
    .map(([some, quality, action]) => ({ ...putOf(some, quality), action }));
  const shape = fc.constantFrom('continuous', 'interval', 'amount', 'momentary');
  const history = [shape, points, fc.array(edit, { maxLength: 8 })];
  const whole = (form, station, edits) =>
    traverse(form, piecesOf(edits, form), [station], pointsOf);

  test('gives strictly ascending times', () =>
    fc.assert(
      fc.asyncProperty(...history, async (...given) => {
        const times = (await collect(whole(...given))).map(({ time }) => time);
        expect(times).toEqual([...new Set(times)].sort((a, b) => a - b));
      }),
      RUNS,
    ));

  test('reads the same when its inserts are stored in blocks', () =>
    fc.assert(
      fc.asyncProperty(...history, async (form, station, edits) => {
        const blocks = edits.flatMap((one) =>
          one.action === 'put' ? blocksOf(one.points, 3).map((b) => putOf(b, one.quality)) : one,
        );
        expect(await collect(whole(form, station, blocks))).toEqual(
          await collect(whole(form, station, edits)),
        );
      }),
      RUNS,
    ));

  test('reads the same in a focus from the pieces around it', () =>
    fc.assert(
      fc.asyncProperty(...history, seconds, async (form, station, edits, from) => {
        const focus = { from, to: from + 10e6 };
        const near = traverse(
          form,
          piecesAround(piecesOf(edits, form), focus),
          [station],
          pointsOf,
        );
        expect(await collect(inFocus(near, form, focus, 'AUSSEN'))).toEqual(
          await collect(inFocus(whole(form, station, edits), form, focus, 'AUSSEN')),
        );
      }),
      RUNS,
    ));
});

test.each([
  ['continuous', 'INTERPOLIERT', '08:30', '10:15', '08:30=30 09:00=60 10:00=120 10:15=135'],
  ['continuous', 'INNEN', '08:30', '10:15', '09:00=60 10:00=120'],
  ['continuous', 'AUSSEN', '09:30', '10:00', '09:00=60 10:00=120'],
  ['continuous', 'AUSSEN', '09:10', '09:20', '09:00=60 10:00=120'],
  ['continuous', 'INTERPOLIERT', '07:00', '12:00', RISING],
  ['continuous', 'INTERPOLIERT', '09:30', '09:30', '09:30=90'],
  ['interval', 'INTERPOLIERT', '08:30', '09:30', '08:30=60 09:00=60 09:30=120'],
  ['amount', 'INTERPOLIERT', '08:30', '09:30', '09:00=60'],
  ['momentary', 'INTERPOLIERT', '08:30', '09:30', '09:00=60'],
])('a %s series read %s from %s to %s', async (shape, mode, from, to, expected) => {
  expect(await shown(inFocus(batches(RISING), shape, span(from, to), mode))).toBe(expected);
});

test('a missing interval becomes a gap, so that the next is not stretched over it', async () => {
  expect(await shown(withIntervalStarts(batches('09:00=1 10:00=2 13:00=3'), 3600e6))).toBe(
    '08:00=gap 09:00=1 10:00=2 12:00=gap 13:00=3',
  );
});

test('an outage breaks the line', async () => {
  expect(await shown(withOutages(batches('09:00=1 10:00=2 13:00=3'), 3600e6))).toBe(
    '09:00=1 10:00=2 10:00:05=gap 13:00=3',
  );
});
