import { DAY, HOUR, MINUTE, parseTime } from '@thalweg/schemas';
import { expect, test } from 'vitest';
import { protocolNamed } from './protocols.ts';

const gap = (code, step, from = '2026-07-01T02:00Z', to = '2026-07-01T09:00Z', quantity = '') => ({
  quantity,
  channel: '',
  code,
  step,
  after: parseTime(from),
  before: parseTime(to),
});
const HOURS = { from: '2026-07-01T02:00:00Z', to: '2026-07-01T09:00:00Z' };
const days = (code, quantity) => gap(code, DAY, '2026-07-01T02:00Z', '2026-07-04T02:00Z', quantity);

const CASES = [
  [
    'sl651',
    {},
    [gap('DRP', 5 * MINUTE), gap('FF92', HOUR), gap('Z', 90 * MINUTE)],
    [['query-history', { element: 'DRP', ...HOURS, step_min: 5 }]],
  ],
  ['slt812', {}, [gap('Z', HOUR)], [['query-history', { element: 'Z', ...HOURS, step_min: 60 }]]],
  ['szy206', {}, [gap('level1', HOUR), gap('rain1', HOUR)], [['query-stored-reports', HOURS]]],
  [
    'szy206',
    { storeIntervalMin: 60 },
    [gap('level2', HOUR)],
    [['query-history', { type: 'level', sensor: 2, ...HOURS }]],
  ],
  ['adap', {}, [gap('1', HOUR), gap('2', HOUR)], [['fetch', HOURS]]],
  ['cuwa', {}, [gap('a', HOUR), { ...days('b'), channel: 'dense' }], [['read-history', HOURS]]],
  [
    'joyo',
    {},
    [gap('forward', HOUR), gap('reverse', HOUR)],
    [['query-meter-history', { from: '2026-07-01T03:00:00Z', count: 6 }]],
  ],
  [
    'qzy',
    {},
    [days('day'), days('flow')],
    [['query-history', { from: '2026-07-01', to: '2026-07-04' }]],
  ],
  [
    'viewshine',
    {},
    [days('9011', 'volume_forward'), days('9012', 'volume_reverse')],
    [['read-freezes', { kind: 'daily', from: '2026-07-01T16:00:00Z', count: 3 }]],
  ],
];

test.each(CASES)(
  '%s with %j asks for a gap by a command that reads',
  (name, given, gaps, expected) => {
    const { backfill, settings, commands } = protocolNamed(name);
    const requests = backfill(gaps, settings.parse(given));
    expect(requests.map(Object.values)).toEqual(expected);

    for (const request of requests) {
      expect(commands[request.name].effect).toBe('read');
      expect(commands[request.name].arguments.safeParse(request.arguments).error).toBeUndefined();
    }
  },
);

test('a long gap is asked for in parts', () => {
  const long = (code) => [gap(code, 5 * MINUTE, '2026-07-01T00:00Z', '2026-07-02T06:00Z')];
  const asked = (name, code) => {
    const { backfill, settings } = protocolNamed(name);
    return backfill(long(code), settings.parse({})).map((request) => request.arguments);
  };

  expect(asked('sl651', 'DRP')).toMatchObject([
    { from: '2026-07-02T00:00:00Z', to: '2026-07-02T06:00:00Z' },
    { from: '2026-07-01T00:00:00Z', to: '2026-07-02T00:00:00Z' },
  ]);
  expect(asked('joyo', 'total')).toEqual([
    { from: '2026-07-01T00:05:00Z', count: 255 },
    { from: '2026-07-01T21:20:00Z', count: 104 },
  ]);
});
