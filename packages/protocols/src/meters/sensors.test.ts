import { expect, test } from 'vitest';
import { measure, meterEvent } from '../event.ts';
import { MeterReport } from './report.ts';
import { mapMeterSensors } from './sensors.ts';

test('a sensor map turns unmapped pulses into an exact register', () => {
  const report = new MeterReport(meterEvent({ station: '1' }));
  report.reading(measure('P1', 'unmapped'), 0, '123457');
  const always = { channel: null, valid_from: null, valid_to: null, datum: 0 };

  mapMeterSensors(report.event, [
    { ...always, code: 'P1', quantity: 'volume_forward', scale: 0.1, offset: 0.2 },
  ]);

  expect(report.event.instants).toEqual([]);
  expect(report.event.registers).toMatchObject([
    { quantity: 'volume_forward', unit: 'm3', values: ['12345.9'], flags: ['calibrated'] },
  ]);
});
