import { createHmac } from 'node:crypto';
import { toHex } from '@thalweg/protocols';
import { secret, whole } from '@thalweg/runtime';
import { z } from 'zod';
import type { DeviceNames } from './notice.ts';

const FIELDS = ['deviceId', 'productId', 'imei', 'station', 'hex', 'base64', 'length'];
const PLACEHOLDER = /\{\{(.*?)\}\}/g;

function isKnownFields(text: string): boolean {
  return [...text.matchAll(PLACEHOLDER)].every(([, field = '']) => FIELDS.includes(field));
}

/** What a device says of itself must never choose the host. */
function hasFixedHost(url: string): boolean {
  return /^https?:\/\/[^/?#{}@]+([/?]|$)/.test(url) && URL.canParse(url);
}

const template = z
  .string()
  .refine(
    isKnownFields,
    `expected only the fields ${FIELDS.map((name) => `{{${name}}}`).join(' ')}`,
  );

export const replySettings = z
  .strictObject({
    url: template
      .refine(hasFixedHost, 'expected an http or https URL, with no login or field in its host')
      .describe("The platform's call that sends bytes to a device. It may hold fields."),
    method: z.enum(['POST', 'PUT']).default('POST').describe('Of that call.'),
    headers: z
      .record(z.string().regex(/^[\w-]+$/), secret.regex(/^[ -~]*$/, 'expected printable ASCII'))
      .default({})
      .describe("Sent as they are, such as the platform's key."),
    body: template.describe('JSON, as text, with fields such as {{deviceId}} and {{hex}}.'),
    aepAppKey: z
      .string()
      .optional()
      .describe("With `aepAppSecret`, calls are signed for AEP's gateway."),
    aepAppSecret: secret.optional().describe("The secret of AEP's application."),
    timeoutS: whole(1, 300).default(10).describe('How long a call may take.'),
    maxAgeS: whole(1)
      .optional()
      .describe('An uplink that the platform has held for longer gets no reply and no command.'),
  })
  .refine(
    ({ aepAppKey, aepAppSecret }) => (aepAppKey === undefined) === (aepAppSecret === undefined),
    'expected both aepAppKey and aepAppSecret, or neither',
  );

export type ReplySettings = z.output<typeof replySettings>;
export type Addressee = DeviceNames & { station?: string };

export interface Call {
  url: string;
  method: string;
  headers: Record<string, string>;
  body: string;
}

/** The call that takes a frame to a meter. It throws if the uplink gave no value for a field. */
export function callFor(
  settings: ReplySettings,
  to: Addressee,
  frame: Buffer,
  nowMs: number,
): Call {
  const values: Record<string, string | undefined> = {
    ...to,
    hex: toHex(frame),
    base64: frame.toString('base64'),
    length: String(frame.length),
  };
  const fill = (text: string, quote: (value: string) => string): string =>
    text.replace(PLACEHOLDER, (_, field: string) => {
      const value = values[field];
      if (value === undefined) throw new Error(`the uplink gave no ${field}`);
      return quote(value);
    });

  const url = fill(settings.url, encodeURIComponent);
  const body = fill(settings.body, (value) => JSON.stringify(value).slice(1, -1));
  const hasType = Object.keys(settings.headers).some((name) => /^content-type$/i.test(name));
  const headers = {
    ...(!hasType && { 'content-type': 'application/json' }),
    ...settings.headers,
    ...aepSignature(settings, url, body, nowMs),
  };
  return { url, method: settings.method, headers, body };
}

/** HMAC-SHA1 of lines: the application, the time, the parameters by name, and the body. */
function aepSignature(
  { aepAppKey: application, aepAppSecret, headers }: ReplySettings,
  url: string,
  body: string,
  nowMs: number,
): Record<string, string> {
  if (application === undefined || aepAppSecret === undefined) return {};

  const timestamp = String(nowMs);
  const parameters = new Map(new URL(url).searchParams);
  for (const [name, value] of Object.entries(headers)) {
    if (/^masterkey$/i.test(name)) parameters.set('MasterKey', value);
  }
  const sorted = [...parameters].sort(([a], [b]) => (a < b ? -1 : 1));
  const pairs = [['application', application], ['timestamp', timestamp], ...sorted];
  const lines = [...pairs.map((pair) => pair.join(':')), ...(body ? [body] : [])];

  const hmac = createHmac('sha1', aepAppSecret).update(`${lines.join('\n')}\n`);
  return { application, timestamp, signature: hmac.digest('base64') };
}
