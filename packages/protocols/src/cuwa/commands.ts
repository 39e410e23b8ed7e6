import type { Micros } from '@thalweg/schemas';
import { z } from 'zod';
import type { BlockCipher } from '../meters/cipher.ts';
import { type Parameter, someOf, time } from '../meters/forms.ts';
import { keyBytes, keyText, type VersionedKey } from '../meters/keys.ts';
import type { CommandDefinition, CommandEffect } from '../protocol.ts';
import { listOf } from '../settings.ts';
import { Func } from './frame.ts';
import {
  address,
  type Changes,
  keyValue,
  PARAMETERS,
  serverChannel,
  writeParameters,
} from './parameters.ts';
import type { Settings } from './settings.ts';
import { Tag, tlv, writer } from './tlv.ts';

/** What a command may need of the link that sends it. */
export interface Sending {
  settings: Settings;
  now: Micros;
  /** Adds a key, or a random one, to the meter's ring. */
  storeKey(cipher: BlockCipher, key: Buffer | undefined): VersionedKey;
}

export interface Downlink extends CommandDefinition {
  /** The function of the meter's reply. */
  function: number;
  /** The items of each frame to send, or why the command cannot be sent. */
  write(given: unknown, sending: Sending): Buffer[] | string;
}

function downlink<Arguments extends z.ZodObject>(
  func: number,
  effect: CommandEffect,
  summary: string,
  schema: Arguments,
  write: (args: z.output<Arguments>, sending: Sending) => Buffer[] | string,
): Downlink {
  return {
    function: func,
    effect,
    summary,
    arguments: schema,
    write: (given, sending) => write(schema.parse(given), sending),
  };
}

/** 7.3.4. */
function setting<Arguments extends z.ZodObject>(
  effect: CommandEffect,
  summary: string,
  schema: Arguments,
  changes: (args: z.output<Arguments>, sending: Sending) => Changes = (args) => args,
): Downlink {
  return downlink(Func.set, effect, summary, schema, (args, sending) => [
    writeParameters(changes(args, sending), sending.settings),
  ]);
}

const rows = (...ids: number[]): Parameter[] => PARAMETERS.filter(({ id }) => ids.includes(id));
const none = z.strictObject({});

function argumentOf(id: number): z.ZodType {
  const [{ form }] = rows(id) as [Parameter];
  return form.schema;
}

/** 05 to 07 can only be set. Secrets are never asked for. */
const READABLE = PARAMETERS.filter(({ id, isSecret }) => !isSecret && (id < 0x05 || id > 0x07));

const HISTORY_TAGS = {
  meter: Tag.meterData,
  channels: Tag.channels,
  dense: Tag.dense,
  alarms: Tag.alarms,
  'alarms-13': Tag.alarmsOfTableA2,
};

/** 6.5.5: a downlink has at most 512 bytes. This many fit, with any cipher. */
const PASS_THROUGH_PART_BYTES = 448;

export const COMMANDS: Readonly<Record<string, Downlink>> = {
  'read-parameters': downlink(
    Func.query,
    'read',
    'Read parameters.',
    z.strictObject({
      parameters: listOf(z.enum(READABLE.map(({ name }) => name)))
        .default([])
        .describe('Which ones. By default all.'),
    }),
    ({ parameters }) => {
      const wanted = READABLE.filter(({ name }) => parameters.includes(name) || !parameters.length);
      // Table 14: the inner items have neither length nor value.
      return [tlv(Tag.parameters, Buffer.from(wanted.map(({ id }) => id)))];
    },
  ),

  'read-history': downlink(
    Func.history,
    'read',
    'Have the meter report a period again. The reports follow its answer.',
    z
      .strictObject({
        from: time.schema.describe('Start of the period.'),
        to: time.schema.describe('End of the period.'),
        data: listOf(z.enum(Object.keys(HISTORY_TAGS) as (keyof typeof HISTORY_TAGS)[]))
          .refine((kinds) => kinds.length > 0, 'expected at least one kind')
          .default(['meter'])
          .describe('What to send. `alarms-13` is for meters whose alarms have tag 13.'),
      })
      .refine(({ from, to }) => from < to, 'expected `from` to be before `to`'),
    ({ from, to, data }, { settings: { timeZone } }) => {
      const tags = [...new Set(data)].map((kind) => HISTORY_TAGS[kind]);
      const query = writer().clock(from, timeZone).clock(to, timeZone).u8(tags.length);
      return [tlv(Tag.historyQuery, query.toBytes(), Buffer.from(tags))];
    },
  ),

  'set-parameters': setting(
    'write',
    'Set compression, sampling, the window of reports, and retries.',
    someOf(rows(0x04, 0x09, 0x0a, 0x0c, 0x0e, 0x0f, 0x10, 0x14, 0x15)),
  ),

  'set-clock': setting('write', "Set the clock to the edge's.", none, (_, { now }) => ({
    clock: now,
  })),

  'stay-awake': setting(
    'write',
    'Keep the radio on.',
    z.strictObject({ minutes: argumentOf(0x07) }),
    ({ minutes }) => ({ stay_awake_min: minutes }),
  ),

  'start-dense': setting(
    'write',
    'Record dense data for some hours from now, and report it once.',
    z.strictObject({ hours: argumentOf(0x0d) }),
    ({ hours }) => ({ dense_hours: hours }),
  ),

  'set-valve': setting(
    'hazardous',
    'Move the valve, or work it once to free it of rust.',
    z.strictObject({ position: argumentOf(0x93) }),
    ({ position }) => ({ valve: position }),
  ),

  'set-server': setting(
    'hazardous',
    'Change where and how often the meter reports. A wrong value cuts it off.',
    serverChannel,
    (server) => ({ server }),
  ),

  'set-network': setting(
    'hazardous',
    'Change how the meter joins the network. A wrong value cuts it off.',
    someOf(rows(0x11, 0x12, 0x13)),
  ),

  'set-address': setting(
    'hazardous',
    'Change the identifier. The meter is then another station, and must register again.',
    z.strictObject({ address: address.describe('The new identifier.') }),
  ),

  'set-key': downlink(
    Func.set,
    'hazardous',
    'Give the meter a cipher and a new key. The old key stays good until it uses the new.',
    z.strictObject({
      cipher: z.enum(['aes-128', 'sm4', 'none']).default('aes-128').describe('The cipher.'),
      key: keyText
        .optional()
        .meta({ secret: true, description: 'The key. By default a random one.' }),
    }),
    ({ cipher, key: text }, { settings, storeKey }) => {
      if (cipher === 'none') {
        if (settings.strictKeys) return 'its plain frames would be refused: turn strictKeys off';
        return [writeParameters({ cipher }, settings)];
      }
      const { version, key } = storeKey(cipher, text === undefined ? undefined : keyBytes(text));
      return [writeParameters({ cipher, key: keyValue(version, key, cipher, settings) }, settings)];
    },
  ),

  reboot: setting('hazardous', 'Restart the meter.', none, () => ({ reboot: '' })),

  'factory-reset': setting('hazardous', 'Restore the factory settings.', none, () => ({
    factory_reset: '',
  })),

  'pass-through': downlink(
    Func.passThrough,
    'hazardous',
    "Send bytes of the vendor's own, and return the meter's.",
    z.strictObject({
      data: z
        .string()
        .regex(/^([0-9a-fA-F]{2}){1,4096}$/, 'expected 1 to 4096 bytes in hex')
        .describe('The bytes, in hex. More than 448 go in several frames.'),
    }),
    ({ data }) => {
      const parts = data.match(new RegExp(`.{1,${2 * PASS_THROUGH_PART_BYTES}}`, 'g')) ?? [];
      return parts.map((part) => tlv(Tag.passThrough, Buffer.from(part, 'hex')));
    },
  ),
};
