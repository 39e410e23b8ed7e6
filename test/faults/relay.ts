import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { listen } from '@thalweg/runtime';
import { atEnd } from '../support/scratch.ts';

/** Passes HTTP on to a real server. While `mode` is `slow` or `mute`, it delays or drops the answers. */
export async function startRelay(port: number) {
  const relay = { mode: 'plain', spoiled: 0, url: '' };

  const server = createServer({ maxHeaderSize: 1 << 20 }, (incoming, outgoing) => {
    const { url: path, method, headers } = incoming;
    const passed = request(
      { host: '127.0.0.1', port, path, method, headers, agent: false },
      async (answer) => {
        const body = await buffer(answer).catch(() => undefined);
        const { mode } = relay;
        if (mode !== 'plain') relay.spoiled++;
        if (mode === 'slow') await sleep(1000);
        if (!body) outgoing.destroy();
        else if (mode !== 'mute') outgoing.writeHead(answer.statusCode).end(body);
      },
    );
    incoming.pipe(passed.on('error', () => outgoing.destroy()));
  });

  const address = await listen(server, { host: '127.0.0.1', port: 0 }, 'the relay');
  atEnd(() => server.close().closeAllConnections());
  relay.url = `http://127.0.0.1:${address.port}`;
  return relay;
}
