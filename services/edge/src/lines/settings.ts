import { parseAddress, TELEPHONE_NUMBER } from '@thalweg/protocols';
import { whole, yesOrNo } from '@thalweg/runtime';
import { z } from 'zod';

export const serialSettings = z.strictObject({
  path: z.string().min(1).describe('The device, such as /dev/ttyUSB0 or COM3.'),
  baudRate: whole(50, 4_000_000).default(9600).describe('Bits a second.'),
  dataBits: whole(7, 8).default(8).describe('Bits in a character.'),
  parity: z.enum(['none', 'even', 'odd']).default('none').describe('The parity bit.'),
  stopBits: whole(1, 2).default(1).describe('Stop bits.'),
  flowControl: yesOrNo.default(false).describe('Whether to use RTS and CTS.'),
});

export type SerialSettings = z.output<typeof serialSettings>;

export const remoteAddress = z.string().transform((text, context) => {
  const address = parseAddress(text);
  if (address) return address;
  context.addIssue(`expected HOST:PORT, found "${text}"`);
  return z.NEVER;
});

export const modemSettings = z.strictObject({
  init: z
    .string()
    .regex(/^AT[ -~]*$/i, 'expected one command that begins with AT')
    .default('ATE0V1')
    .describe('Sent before each call. The modem must answer in words.'),
  waitS: whole(1, 600).default(90).describe('How long the modem may take to connect.'),
});

export type ModemSettings = z.output<typeof modemSettings>;

export const connectWaitS = whole(1, 600)
  .default(20)
  .describe('How long to wait for a connection.');

/** What the transports that keep a line open have in common. */
export const standingSettings = z.strictObject({
  modem: modemSettings
    .extend({
      number: z.string().regex(TELEPHONE_NUMBER, 'expected digits').describe('The number to dial.'),
    })
    .optional()
    .describe('Dial through a Hayes modem on the line.'),
  idleS: whole(1).optional().describe('Reopen the line after such a silence. By default, never.'),
  maxRetryS: whole(1)
    .default(10)
    .describe('The longest wait before opening the line again. A feed is lost while it is shut.'),
});

export type StandingSettings = z.output<typeof standingSettings>;
