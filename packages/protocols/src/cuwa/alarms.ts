import { formatTime, MILLISECOND, type Micros } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import type { AlarmName } from '../meters/alarms.ts';
import type { MeterReader } from '../meters/wire.ts';
import { type Decoding, type Row, readRows } from './decoding.ts';
import { type Item, itemsOf, Tag } from './tlv.ts';

/** What a state means: the alarm, and the finer condition that goes into the status. */
type State = [alarm: AlarmName | 'flow_change', condition: string];

const limits = (alarm: AlarmName): State[] => [
  [alarm, 'above_limit'],
  [alarm, 'below_limit'],
  [alarm, 'rate_of_change'],
];

/** Table A.15: the states of each tag, from 1. State 0 is no alarm. */
const STATES = new Map<number, State[]>([
  [0x02, ['rising_edge', 'falling_edge'].map((edge) => ['input_alarm', edge])],
  [0x03, limits('input_alarm')],
  [0x04, limits('input_alarm')],
  [0x05, [['battery_low', 'battery_low']]],
  [0x06, [['magnetic_tamper', 'magnetic_tamper']]],
  [
    0x07,
    [
      ['flow_high', 'above_limit'],
      ['flow_low', 'below_limit'],
      ['flow_change', 'rate_of_change'],
    ],
  ],
  [0x08, limits('reverse_flow')],
  [
    0x09,
    [
      ['pressure_high', 'above_limit'],
      ['pressure_low', 'below_limit'],
      ['pressure_abnormal', 'rate_of_change'],
    ],
  ],
  [0x0a, ['wrong_opening', 'vendor_defined'].map((cause) => ['valve_fault', cause])],
  [
    0x0b,
    ['internal_flash', 'internal_eeprom', 'external_eeprom', 'external_flash'].map((memory) => [
      'storage_fault',
      memory,
    ]),
  ],
]);

const START_TIME = 0x01;

interface Seen {
  code: string;
  states: State[];
  state: number;
}

/** Table A.15 (报警信息). Its codes open with 0C, under whichever tag it came. */
export function readAlarms(item: Item, decoding: Decoding): void {
  const { report, time } = decoding;
  const seen: Seen[] = [];
  let latest = Number.NaN;

  const rows: Record<number, Row> = {
    [START_TIME]: {
      size: 8,
      read(value) {
        latest = value.namedTime('start of the latest alarm', readStart(value, decoding));
      },
    },
  };
  for (const [tag, states] of STATES) {
    const read = (value: MeterReader, code: string): void => {
      const channel = value.named('channel', value.u8());
      seen.push({ code: `${code}.${channel}`, states, state: value.named('state', value.u8()) });
    };
    rows[tag] = { size: 2, read };
  }
  readRows(Tag.alarms, itemsOf(item.value), rows, decoding);

  // B.2: the time is that of the latest alarm. With several raised, it is not known which.
  const isDated = !Number.isNaN(latest) && seen.filter(({ state }) => state !== 0).length === 1;
  if (!Number.isNaN(latest)) report.property('latest_alarm_at', time, formatTime(latest));

  for (const { code, states, state } of seen) {
    const [raised, condition] = state === 0 ? [] : (states[state - 1] ?? ['unmapped']);
    for (const name of new Set(states.map(([alarm]) => alarm))) {
      if (name !== raised && raised !== 'unmapped') report.alarm(name, code, time, false);
    }
    if (raised === undefined) continue;

    const since = isDated ? latest : time;
    report.alarm(raised, code, since);
    report.status(code, since, hexOf(state, 2), condition ? [condition] : []);
  }
}

/** To the second, then four digits of milliseconds. */
function readStart(value: MeterReader, { settings }: Decoding): Micros {
  const second = value.clockOrNaN(settings.timeZone);
  const milliseconds = value.bcd(2);
  return milliseconds < 1000 ? second + milliseconds * MILLISECOND : second;
}
