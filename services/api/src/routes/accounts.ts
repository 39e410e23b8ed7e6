import {
  ACCOUNT_NOTE,
  accountFigures,
  accountNote,
  describeAccount,
  readAccount,
} from '@thalweg/protocols';
import { now } from '@thalweg/runtime';
import { type StationId, stationKey } from '@thalweg/schemas';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { stationPath } from '../shapes.ts';

const tags = ['stations'];
const path = '/stations/:network/:station/account';

const text = z.string().optional();
const accountView = z.object({
  price: text,
  balance: text,
  volume_remaining: text,
  valid_until: text,
  given_at: text,
});

/** The price and the balance that a Q/ZY gas meter is told in its closing frame. */
export const accounts: Routes = (app, { editor }) => {
  const { registry, listeners } = editor;

  function meterOf({ network, station }: StationId): StationId {
    const id = editor.identify(network, station);
    if ((listeners.ofNetwork(network)?.protocol.name ?? network) === 'qzy') return id;
    throw new Problem(
      422,
      `only meters of the protocol qzy have an account, and ${network} is another`,
    );
  }

  function existing(id: StationId): z.input<typeof accountView> {
    const account = readAccount(registry.recall(id, ACCOUNT_NOTE));
    if (!account) throw new Problem(404, `${stationKey(id)} has no account`);
    return describeAccount(account, account.given_at);
  }

  function store(id: StationId, note: string): Promise<void> {
    return editor.write(async () => [registry.noteRecord(id, ACCOUNT_NOTE, note)]);
  }

  app.get(path, {
    config: { role: 'read' },
    schema: {
      tags,
      summary: "Show a gas meter's price and balance",
      params: stationPath,
      response: { 200: accountView },
    },
    async handler({ params }) {
      await registry.notes.catchUp();
      return existing(meterOf(params));
    },
  });

  // A balance of 0 can shut a valve, so changing an account takes the role that moves valves.
  app.put(path, {
    config: { role: 'operate' },
    schema: {
      tags,
      summary: "Give a gas meter's price and balance, for its closing frames",
      params: stationPath,
      body: accountFigures,
      response: { 200: accountView },
    },
    async handler({ params, body }) {
      const givenAt = now();
      await store(meterOf(params), accountNote(body, givenAt));
      return describeAccount(body, givenAt);
    },
  });

  app.delete(path, {
    config: { role: 'operate' },
    schema: { tags, summary: "Withdraw a gas meter's price and balance", params: stationPath },
    async handler({ params }, reply) {
      const id = meterOf(params);
      await registry.notes.catchUp();
      existing(id);
      await store(id, '');
      reply.code(204);
    },
  });
};
