import { afterEach, expect, test, vi } from 'vitest';
import { edgeSettings } from './limits.ts';
import { Outbox } from './outbox.ts';
import { Session } from './session.ts';

const NOTE = { topic: 'notes', key: Buffer.from('1'), value: Buffer.from('tie') };
const ignore = () => {};
const outboxes = [];

afterEach(() => Promise.all(outboxes.splice(0).map((outbox) => outbox.stop())));

/** A session whose link sends each command's name, and first makes a note for `top-up`. */
function sessionOn(upstream) {
  const logger = { warn: ignore, info: ignore };
  const limits = edgeSettings.parse({});
  const parts = { upstream: undefined, local: { append: ignore }, topics: [], limits, logger };
  const outbox = new Outbox(parts);
  // Only now, so that nothing drains the spool.
  parts.upstream = upstream;
  outboxes.push(outbox);

  const createLink = (peer) => ({
    deliver({ name }) {
      if (name === 'top-up') peer.note('1', 'top-ups', 'tie');
      peer.send(Buffer.from(name));
    },
  });
  const reached = new Set();
  const core = {
    outbox,
    switchboard: { add: ignore },
    registry: { noteRecord: () => NOTE, presume: ignore },
    dispatcher: { listening: (key) => reached.add(key), forget: (key) => reached.delete(key) },
  };
  const listener = { network: 'gas', protocol: { createLink } };
  const written = [];
  const session = new Session(
    { core, listener, format: { fillers: [] } },
    { write: (bytes) => written.push(String(bytes)) },
  );

  async function send(...names: string[]) {
    for (const name of names) session.deliver({ id: name, station: '1', name });
    await new Promise((resolve) => session.afterDurable(resolve));
    return written;
  }
  return { session, reached, send };
}

test.each([
  ['Kafka has its note', { append: async () => {} }],
  ['the embedded log has its note', undefined],
])('a command goes out once %s', async (_, upstream) => {
  expect(await sessionOn(upstream).send('top-up')).toEqual(['top-up']);
});

test('a command whose note has reached only the spool is not sent, but others are', async () => {
  const { send } = sessionOn({ append: () => Promise.reject(new Error('away')) });
  expect(await send('top-up', 'read')).toEqual(['read']);
});

test('a meter that has gone to sleep is forgotten while its link lives on', () => {
  const { session, reached } = sessionOn(undefined);
  session.listening('1', 5, 10);
  expect(reached.size).toBe(1);

  session.listening('1', 0, 0);
  expect(reached.size).toBe(0);
});

test('a command that the outbox has held up for a quarter of an hour is not sent', async () => {
  const { send } = sessionOn({ append: async () => vi.setSystemTime(Date.now() + 900_000) });
  const written = await send('top-up', 'open-gate');
  vi.useRealTimers();
  expect(written).toEqual([]);
});
