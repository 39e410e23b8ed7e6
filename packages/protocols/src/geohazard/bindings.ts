import type { Applicant, Bindings, Registration, TokenLogin } from '../bindings.ts';
import { Fault } from '../fault.ts';
import { isCommandText, readCommandText } from './command-text.ts';
import { deviceOf } from './data-point.ts';
import { devicesOf, tryUplink } from './frame.ts';
import { type JsonObject, readObject } from './json.ts';

/** 9.1.3.2.4. */
export const commandTopic = (device: string): string => `$creq/${device}/cmd`;
export const firmwareTopic = (device: string): string => `$creq/${device}/firmware`;

/** Table 2 names the last. The standard leaves the other paths to the platform. */
export const Path = {
  data: '/device/data',
  file: '/device/file',
  reply: '/device/reply',
  command: '/device/command',
  firmware: '/device/upgrade',
} as const;

const REQUESTS = {
  uplinks: [Path.data, Path.file, Path.reply],
  fetches: [Path.command, Path.firmware],
};

function textIn(body: JsonObject, name: string): string {
  const value = body[name];
  if (typeof value === 'string' || Number.isSafeInteger(value)) return String(value);
  throw new Fault('geohazard.request', `expected text in "${name}", found none`);
}

/** 9.1.2. The serial number becomes the device's id. */
const registration: Registration = {
  path: '/api/devices/register',
  read({ query, headers, body }): Applicant {
    const fields = readObject(body, 'a registration');
    return {
      station: deviceOf(textIn(fields, 'sn')),
      name: textIn(fields, 'deviceName'),
      code: query.get('registerCode') ?? '',
      appKey: String(headers.appkey ?? ''),
    };
  },
  answer: (deviceId, key) => ({ deviceId, key }),
};

/** 9.1.3.3.1. */
const login: TokenLogin = {
  path: '/device/auth',
  read(payload) {
    const fields = readObject(payload, 'a login');
    return { station: deviceOf(textIn(fields, 'deviceId')), key: textIn(fields, 'key') };
  },
  answer: (token) => ({ token }),
};

export const bindings: Bindings = {
  payload: 'whole',
  keySecret: 'key',
  confirmedBy: 'transport',
  senderOf(payload) {
    const uplink = tryUplink(payload);
    return uplink instanceof Fault ? undefined : devicesOf(uplink)[0];
  },
  exchangeOf: (payload) => (isCommandText(payload) ? readCommandText(payload).msgid : undefined),

  mqtt: {
    // The standard names no topic for data or for plain replies. Devices use `$dp` and `$dr`.
    uplinks: ['$dp', '$dp/{station}', '$dr', '$dr/{station}/#'],
    downlinks: ['$creq/{station}/#'],
    replyTo: commandTopic('{station}'),
  },
  http: { ...REQUESTS, registration },
  coap: { ...REQUESTS, login },
};
