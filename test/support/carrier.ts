import { once } from 'node:events';
import { createServer } from 'node:http';
import { protocolNamed } from '@thalweg/protocols';
import { now } from '@thalweg/runtime';
import { siteOf } from '@thalweg/simulator';
import { atEnd } from './scratch.ts';

/** The call of a carrier's platform that sends bytes to a device. It records what it is asked. */
export async function startPlatformApi() {
  const api = {
    url: '',
    calls: [],
    /** Hears each call, and may give a status, a body and headers to answer with. */
    answer: (_call): unknown => undefined,
  };
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const call = { method: request.method, url: request.url, headers: request.headers, body };
    api.calls.push(call);

    const [status = 200, text = '{"code":0}', headers = {}] = (await api.answer(call)) ?? [];
    response.writeHead(status, headers).end(text);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => server.close().closeAllConnections());

  api.url = `http://127.0.0.1:${server.address().port}`;
  return api;
}

/** A simulated meter with no socket. */
export function meterOf(name: string, station: string, secrets = {}) {
  const protocol = protocolNamed(name);
  const settings = protocol.settings.parse({});
  return protocol.createDevice({ station, site: siteOf(0), settings, secrets });
}

export const reportOf = (station: string, time = now()) =>
  meterOf('gers', station).report(time, now())[0];

export const aepMessage = (deviceId: string, frame: Buffer, timestamp = Date.now()) =>
  JSON.stringify({
    messageType: 'dataReport',
    deviceId,
    productId: '1500',
    IMEI: '',
    timestamp,
    payload: { APPdata: frame.toString('base64') },
  });
