import { HOUR } from '@thalweg/schemas';
import { expect, test } from 'vitest';
import { measure, meterEvent, readingsOf } from '../event.ts';
import { MeterReport } from './report.ts';

const newReport = () => new MeterReport(meterEvent({ station: '1', network: 'n' }));

test('registers, amounts and instants are kept apart', () => {
  const report = newReport();
  for (const quantity of ['volume_forward', 'balance', 'consumption', 'flow_rate', 'unmapped']) {
    report.reading(measure('01', quantity), 0, '1');
  }
  const { registers, amounts, instants } = report.event;

  expect([registers, amounts, instants].map((list) => list.map((one) => one.quantity))).toEqual([
    ['volume_forward', 'balance'],
    ['consumption'],
    ['flow_rate', 'unmapped'],
  ]);
});

test('an amount is stamped at the end of its interval', () => {
  const report = newReport();
  report.intervals(measure('01', 'consumption'), 0, HOUR, ['0.010', null]);

  expect(readingsOf(report.event)).toMatchObject([
    { time: HOUR, interval: HOUR, value: '0.010' },
    { time: 2 * HOUR, interval: HOUR, value: null },
  ]);
});
