import { z } from 'zod';
import { hexOf } from '../bytes/hex.ts';
import { SECRET } from '../explain.ts';
import { asciiText, type Clock, type Form, type Parameter, row, time } from '../meters/forms.ts';
import {
  ascii,
  choice,
  type Form as Field,
  readLayout,
  schemaOf,
  whole,
  writeLayout,
} from '../meters/layout.ts';
import type { Decoding } from './decoding.ts';
import { CIPHERS } from './frame.ts';
import type { Settings } from './settings.ts';
import { codeOf, type Item, itemsOf, Tag, tlv, writer } from './tlv.ts';

export function clockOf({ timeZone }: Settings): Clock {
  return {
    read: (reader) => reader.clockOrNaN(timeZone),
    write: (to, value) => to.clock(value, timeZone),
  };
}

const host = asciiText(32)
  .regex(/^[\w.:-]+$/, 'expected an IP address or a domain name')
  .describe('IP address or domain name.');

function orZero(field: Field): Field {
  return { ...field, schema: field.schema.default(0).describe(field.schema.description ?? '') };
}

/** Row 0B (上发参数). */
const SERVER = {
  channel: orZero(whole(1, "Which of the meter's servers this is.")),
  host: { ...ascii(32, ''), schema: host },
  port: whole(2, 'Its port.', 1),
  transport: choice(['udp', 'tcp', 'coap'], 'How the meter reaches it.'),
  protocol: orZero(whole(1, 'What it speaks there. 0 is this protocol.')),
  report_interval_s: whole(4, 'Seconds between reports.', 1),
  delay_min: orZero(whole(2, 'Minutes by which each report is put off.')),
};

export const serverChannel = schemaOf(SERVER);

const server: Form<Record<string, unknown>> = {
  schema: serverChannel,
  read: (value) => readLayout(value, SERVER),
  write: (to, given) => writeLayout(to, SERVER, given),
};

const text: Form<string> = {
  schema: asciiText(100),
  read: (value) => value.text(value.remaining),
  write: (to, given) => to.text(given.length, given),
};

export const address = z.string().regex(/^\d{16}$/, 'expected 16 digits');

/** Given and shown as hex. */
const bytes = (schema: z.ZodType<string>): Form<string> => ({
  schema,
  read: (value) => value.hex(value.remaining),
  write: (to, given) => to.hex(given),
});

const secret = (parameter: Parameter): Parameter => ({ ...parameter, isSecret: true });
const nothing = bytes(z.literal(''));

/** Table A.6 (终端参数). */
export const PARAMETERS: readonly Parameter[] = [
  row(0x01, 'address', bytes(address), 'The identifier in its frames.'),
  row(0x02, 'cipher', choice(CIPHERS, 'The cipher.')),
  secret(row(0x03, 'key', bytes(z.string()), "The key's version, and the key.")),
  row(0x04, 'compression', choice(['none', 'gzip'], 'How it compresses its frames.')),
  row(0x05, 'factory_reset', nothing, 'Restores the factory settings.'),
  row(0x06, 'reboot', nothing, 'Restarts the meter.'),
  row(0x07, 'stay_awake_min', whole(1, 'Minutes to keep the radio on.', 5, 30)),
  row(0x08, 'clock', time, 'The time.'),
  row(0x09, 'sample_interval_s', whole(2, 'Seconds between samples.', 1)),
  row(0x0a, 'store_interval_s', whole(2, 'Seconds between stored records.', 1)),
  row(0x0b, 'server', server, 'Where it reports to.'),
  row(0x0c, 'heartbeat_s', whole(1, 'Seconds between heartbeats.')),
  row(0x0d, 'dense_hours', whole(1, 'Hours of dense data to record, from now.', 0, 23)),
  row(0x0e, 'stagger_from', time, 'Start of the window in which meters report.'),
  row(0x0f, 'stagger_to', time, 'End of that window.'),
  row(0x10, 'stagger_step_s', whole(1, 'Seconds between one meter and the next.')),
  row(0x11, 'apn', text, "The carrier's access point name."),
  row(0x12, 'vpdn_user', text, 'User name in the private network.'),
  secret(row(0x13, 'vpdn_password', text, 'Password in the private network.')),
  row(0x14, 'retries', whole(1, 'How often it connects again after a failure.', 1, 10)),
  row(0x15, 'retry_gap_min', whole(1, 'Minutes between those tries.', 20)),
  row(0x93, 'valve', choice(['shut', 'open', 'half_open', 'derust'], 'What the valve is to do.')),
];

/** Values for rows of table A.6, by their names. */
export type Changes = Record<string, unknown>;

/** Table 13. */
export function writeParameters(changes: Changes, settings: Settings): Buffer {
  const items = PARAMETERS.filter(({ name }) => changes[name] !== undefined).map((parameter) => {
    const value = writer();
    parameter.form.write(value, changes[parameter.name], clockOf(settings));
    return tlv(parameter.id, value.toBytes());
  });
  return tlv(Tag.parameters, ...items);
}

/** Table 15. A meter has several servers, so each is named by its channel: `server_0`. */
export function readParameters(item: Item, { report, settings, time: now }: Decoding): void {
  for (const { tag, value } of itemsOf(item.value)) {
    const parameter = PARAMETERS.find(({ id }) => id === tag);

    if (!parameter || parameter.isSecret) {
      // A vendor's own parameter may be a password too, so only its size is kept.
      const size = value.rest().length;
      value.named(parameter?.name ?? 'unknown', SECRET);
      if (!parameter) report.property(`unmapped_${codeOf(item.tag, tag)}`, now, { bytes: size });
    } else if (value.remaining === 0) {
      report.property(parameter.name, now, null);
    } else {
      const name = parameter.name === 'server' ? `server_${value.peek()}` : parameter.name;
      report.property(name, now, value.named(name, parameter.form.read(value, clockOf(settings))));
    }
  }
}

/** Table A.7. */
export const RESULTS = ['done', 'failed', 'unsupported'];

/** Table A.7: one property, `results`, by the names of the parameters. */
export function readParameterResults(item: Item, { report, time: now }: Decoding): void {
  const results: Record<string, unknown> = {};
  for (const { tag, value } of itemsOf(item.value)) {
    const name = PARAMETERS.find(({ id }) => id === tag)?.name ?? hexOf(tag, 2);
    value.named('channel', value.u8());
    const code = value.u8();
    results[name] = value.named(name, RESULTS[code] ?? code);
  }
  report.property('results', now, results);
}

/** Row 03, and row 03 of table A.4, in hex. The standard asks for 32 bytes of SM4's 16-byte key. */
export function keyValue(version: number, key: Buffer, cipher: string, settings: Settings): string {
  const digits = key.toString('hex').toUpperCase();
  const widened =
    settings.sm4Key === 'first-16' ? digits + digits : Buffer.from(digits).toString('hex');
  return hexOf(version, 4) + (cipher === 'sm4' ? widened : digits);
}
