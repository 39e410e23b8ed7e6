import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { closeServer, listen } from '@thalweg/runtime';
import { atEnd } from './scratch.ts';

/** The far end of the webhook. `statusFor` gives its answer to an alert. */
export async function startReceiver(statusFor = (_alert) => 204) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const { type, data } = JSON.parse(body);
    requests.push({ headers: request.headers, body, type, data, arrivedAt: performance.now() });
    response.writeHead(statusFor(data)).end();
  });
  const { port } = await listen(server, { host: '127.0.0.1', port: 0 }, 'the receiver');
  atEnd(() => closeServer(server));

  const webhook = { url: `http://127.0.0.1:${port}/alerts`, secret: 'the secret of the webhook' };
  return { webhook, requests };
}
