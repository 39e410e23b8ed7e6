import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CommandDesk, CommandJournal, entryRecord } from '@thalweg/commands';
import { quietLogger } from '@thalweg/runtime';
import { Listeners, listenerSettings, StationRegistry, Vault } from '@thalweg/stations';
import { allTopics, EmbeddedLog } from '@thalweg/stream';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Dispatcher } from './dispatcher.ts';
import { edgeSettings } from './limits.ts';
import { Outbox } from './outbox.ts';

const STATION = { network: 'sl651', station: '0000000001' };
const KEY = 'sl651/0000000001';
const GATE = { ...STATION, name: 'set-gates', arguments: { openings_cm: [120] }, actor: 'test' };
const PATIENCE = { timeout: 60_000, interval: 5 };

let folder;
let log;
let registry;
let journal;
let desk;
let outbox;
let dispatcher;
let delivered;

beforeEach(() => {
  const topics = allTopics([]);
  const listeners = new Listeners({ sl651: listenerSettings.parse({}) });
  folder = mkdtempSync(join(tmpdir(), 'thalweg-'));
  log = new EmbeddedLog(folder, topics, quietLogger);
  registry = new StationRegistry(log, quietLogger, new Vault(['key']));
  journal = new CommandJournal(log, quietLogger);
  desk = new CommandDesk(journal, registry, listeners);
  outbox = new Outbox({ local: log, topics, limits: edgeSettings.parse({}), logger: quietLogger });
  dispatcher = new Dispatcher('edge', desk, outbox, quietLogger);
  delivered = [];
});

afterEach(async () => {
  await dispatcher.stop();
  await outbox.flush(60_000);
  for (const service of [outbox, journal, registry]) await service.stop();
  await log.close();
  rmSync(folder, { recursive: true });
});

function listen() {
  const courier = { deliver: (command) => delivered.push(command) };
  dispatcher.listening(KEY, courier, 0, Number.POSITIVE_INFINITY);
}

test('a slow first claim does not make the edge forget a later one that it has sent', async () => {
  const command = await desk.queue({ ...GATE, confirmed: true });
  const write = journal.write.bind(journal);
  let giveUp;
  const slow = new Promise((_, reject) => {
    giveUp = reject;
  });
  const writes = vi.spyOn(journal, 'write').mockImplementationOnce(() => slow);
  listen();
  await vi.waitFor(() => expect(writes).toHaveBeenCalled(), PATIENCE);

  await write([entryRecord(command, 'claim', 'other'), entryRecord(command, 'release', 'other')]);
  await vi.waitFor(() => expect(delivered).toHaveLength(1), PATIENCE);

  // The first write gives up, and the producer repeats the claim that won.
  giveUp(new Error('timed out'));
  await write([entryRecord(command, 'claim', command.claimant)]);
  dispatcher.settle(STATION, delivered[0], { state: 'answered', answer: {} });
  await outbox.flush(60_000);
  await journal.catchUp();

  expect([command.state, delivered.length]).toEqual(['answered', 1]);
});

test('while nothing can be written to a station, its command stays queued', async () => {
  const command = await desk.queue({ ...GATE, confirmed: true });
  const isFull = vi.spyOn(outbox, 'isFull', 'get').mockReturnValue(true);
  listen();
  await journal.write([]);
  expect([command.state, delivered]).toEqual(['queued', []]);

  isFull.mockRestore();
  await vi.waitFor(() => expect(delivered).toHaveLength(1), PATIENCE);
});
