import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { hexOf } from '../bytes/hex.ts';
import { SECRET } from '../explain.ts';
import { asciiText, type Form, type Parameter, row, time } from '../meters/forms.ts';
import { ascii, bitNames, choice, fixed, whole } from '../meters/layout.ts';
import type { MeterReader } from '../meters/wire.ts';
import { listOf } from '../settings.ts';
import { ALARM_NAMES } from './alarms.ts';
import { clockOf } from './clock.ts';
import type { Item } from './data-field.ts';
import { type Decoding, readFields } from './fields.ts';

export type Radix = 'hex' | 'decimal';

/** The only field whose byte order the standard states: big-endian. */
const alarmMask: Form<string[]> = {
  schema: listOf(z.enum(ALARM_NAMES)),
  read: (reader) => bitNames(reader.u16(), ALARM_NAMES),
  write(writer, names) {
    const bits = ALARM_NAMES.map((name, bit) => (names.includes(name) ? 1 << bit : 0));
    writer.u8(0).u8(bits.reduce((mask, bit) => mask | bit));
  },
};

export const staggerWindow = z.strictObject({
  from: time.schema.describe('Start of the window in which meters report.'),
  to: time.schema.describe('End of the window.'),
  step_s: numeric(z.int().min(10).max(60)).describe('Seconds between one meter and the next.'),
});

const stagger: Form<z.output<typeof staggerWindow>> = {
  schema: staggerWindow,
  read: (reader, clock) => ({
    from: time.read(reader, clock),
    to: time.read(reader, clock),
    step_s: reader.u8(),
  }),
  write(writer, { from, to, step_s }, clock) {
    clock.write(writer, from);
    clock.write(writer, to);
    writer.u8(step_s);
  },
};

const hostAndPort = asciiText(32).refine((text) => {
  const port = Number(/^[\w.-]+:(\d+)$/.exec(text)?.[1]);
  return port >= 1 && port <= 65_535;
}, 'expected host:port');

export const keyCharacters = z.string().regex(/^[!-~]{16}$/, 'expected 16 ASCII characters');

/** Table A.3. Ids are written as it prints them: see `wireId`. */
export const PARAMETERS: readonly Parameter[] = [
  row(0, 'flow_high_m3h', fixed(4, 3, 'Flow above which the meter raises `flow_high`.')),
  row(1, 'flow_high_min', whole(1, 'Minutes that the flow must stay above it.')),
  row(2, 'reverse_flow_m3h', fixed(4, 3, 'Reverse flow that raises `reverse_flow`.')),
  row(3, 'reverse_flow_min', whole(1, 'Minutes that the reverse flow must last.')),
  row(4, 'immediate_alarms', alarmMask, 'The alarms that wake the meter at once.'),
  row(
    5,
    'server',
    { ...ascii(32, ''), schema: hostAndPort },
    'Where the meter reports to, as host:port.',
  ),
  row(6, 'apn', ascii(32, "The carrier's access point name.")),
  row(7, 'stagger', stagger, 'The window in which meters report.'),
  row(8, 'report_interval_h', whole(1, 'Hours between reports.', 1, 24)),
  row(9, 'retries', whole(1, 'How often an unacknowledged report is sent again.', 0, 4)),
  row(10, 'battery_low_v', fixed(2, 2, 'Voltage below which it raises `battery_low`.')),
  row(11, 'dense_start_hour', whole(1, 'Hour at which the dense run starts, next day.', 0, 23)),
  row(12, 'valve', choice(['shut', 'open'], 'Position of the valve.')),
  row(13, 'retry_gap_min', whole(1, 'Minutes between retries. Fixed on most meters.', 1)),
  row(14, 'record_interval_min', whole(1, 'Minutes per record. Fixed on most meters.', 1)),
  row(15, 'dense_interval_min', whole(1, 'Minutes per dense record. May be fixed.', 1)),
  { ...row(16, 'key', ascii(16, 'The key.')), isSecret: true },
];

/** The table counts 09, 10, 11. That is the byte 10 if it is hex, and 0A if it is decimal. */
export function wireId({ id }: Parameter, radix: Radix): number {
  return radix === 'hex' ? Number.parseInt(String(id), 16) : id;
}

/** The first id past 09 tells the radix. Byte 10 is the voltage limit in hex, but the key in decimal. */
function radixShownBy(id: number, value: MeterReader): Radix | undefined {
  if (id < 0x0a || id > 0x16) return undefined;
  return id < 0x10 || (id === 0x10 && value.remaining === 16) ? 'decimal' : 'hex';
}

/** Table A.3, in the reply to a query. It holds the key, so nothing unknown is kept or quoted. */
export function readParameters({ value }: Item, { report, settings }: Decoding): void {
  const now = report.event.received_at;
  let radix: Radix | undefined;

  while (value.remaining > 0) {
    const id = value.u8();
    radix ??= radixShownBy(id, value);
    const parameter = PARAMETERS.find((known) => wireId(known, radix ?? 'hex') === id);
    const isAsSet = !radix || settings.parameterIds === 'auto' || settings.parameterIds === radix;

    if (!parameter || !isAsSet) {
      const start = value.position - 1;
      value.rest();
      value.named('not read', SECRET);
      const reason = 'expected an id of table A.3 (check the setting parameterIds), found another';
      throw value.fault('id', reason, start);
    }

    value.named('id', hexOf(id, 2));
    const found = parameter.form.read(value, clockOf(settings));
    value.named(parameter.name, parameter.isSecret ? SECRET : found);
    if (!parameter.isSecret) report.property(parameter.name, now, found);
    if (parameter.name === 'valve' && (found === 'open' || found === 'shut')) report.valve(found);
  }
  if (radix) report.property('parameter_ids', now, radix);
}

/** Table A.2 (基础信息). */
export function readIdentity(item: Item, { report, settings }: Decoding): void {
  const { event } = report;
  const fact = (name: string, read: (value: MeterReader) => unknown) => (value: MeterReader) =>
    report.property(name, event.received_at, value.named(name, read(value)));

  const fields = [
    fact('imsi', (value) => value.text(15)),
    fact('meter_number', (value) => value.hex(7)),
    fact('clock', (value) => time.read(value, clockOf(settings))),
    fact('days_running', (value) => value.uint(2)),
    fact('software_version', (value) => value.u8()),
  ];
  readFields(item, fields, report);
}
