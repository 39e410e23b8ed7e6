import type { Micros } from '@thalweg/schemas';
import { measure } from '../event.ts';
import type { AlarmName } from '../meters/alarms.ts';
import type { MeterReader } from '../meters/wire.ts';
import { clockOf } from './clock.ts';
import { type Item, Tag } from './data-field.ts';
import { codeOf, type Decoding, readFields } from './fields.ts';

/** Table A.8, by id. The ids are also the bits of parameter 04. */
export const ALARM_NAMES = [
  'battery_low',
  'magnetic_tamper',
  'module_detached',
  'flow_high',
  'reverse_flow',
] as const satisfies AlarmName[];

type AlarmId = 0 | 1 | 2 | 3 | 4;

/** Table A.8. `time` is for the alarms that have no time of their own. */
export function readAlarms(item: Item, { report, settings }: Decoding, time: Micros): void {
  const flag = (id: AlarmId) => (value: MeterReader) => {
    const name = ALARM_NAMES[id];
    report.alarm(name, codeOf(Tag.alarms, id), time, value.named(name, value.u8() !== 0));
  };

  const flow = (id: AlarmId) => (value: MeterReader) => {
    const name = ALARM_NAMES[id];
    const code = codeOf(Tag.alarms, id);
    const isActive = value.named(name, value.u8() !== 0);
    const since = value.namedTime('since', clockOf(settings).read(value));
    const rate = value.named('flow', value.measured(2, 3));

    const at = isActive && !Number.isNaN(since) ? since : time;
    report.alarm(name, code, at, isActive);
    if (isActive) report.reading(measure(code, 'flow_rate_peak', name), at, rate);
  };

  // Rows 05 and 06 spell out what is inside 03 and 04. A meter may take them for ids.
  const fields = [flag(0), flag(1), flag(2), flow(3), flow(4), flow(3), flow(4)];
  readFields(item, fields, report);
}
