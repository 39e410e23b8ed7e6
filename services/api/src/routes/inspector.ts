import { type Identity, may } from '@thalweg/access';
import {
  ageless,
  Capture,
  Fault,
  type Inspection,
  inspect,
  instant,
  PROTOCOL_NAMES,
  type ProfileOf,
  type Protocol,
  protocolNamed,
  type Received,
  readingsOf,
  recordedMessage,
  type StationProfile,
} from '@thalweg/protocols';
import { now } from '@thalweg/runtime';
import {
  formatTime,
  type Micros,
  parseStationKey,
  type RawMessage,
  SECOND,
} from '@thalweg/schemas';
import type { Listener } from '@thalweg/stations';
import { Conditions, type StoredMessage, StoredMessages } from '@thalweg/store';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { normalised, stationFilter, stationPath } from '../shapes.ts';

const tags = ['messages'];
const config = { role: 'read' as const };

const MAX_PASTED_CHARACTERS = 256 * 1024;
const MAX_PASTED_MESSAGES = 20;
const MAX_READINGS = 2000;

const pasted = z.strictObject({
  protocol: z.enum(PROTOCOL_NAMES),
  network: stationFilter.network.describe(
    "Whose settings apply. By default, the protocol's first.",
  ),
  text: z.string().min(1).max(MAX_PASTED_CHARACTERS).describe('Hex, or the text of a text frame.'),
  received_at: instant.optional().describe('By default, now.'),
});

export const inspector: Routes = (app, { store, editor }) => {
  const { registry, listeners } = editor;

  function inspectStored(message: StoredMessage, identity: Identity, letter?: Cause): object {
    const listener = listeners.ofMessage(message);
    if (!listener) {
      const { protocol, network } = message;
      throw new Problem(
        409,
        `no listener has ${protocol} in network ${network}, so its settings are not known`,
      );
    }
    const inspection = inspect(
      listener.protocol,
      message,
      (network, station) => registry.profile(listener, network, station),
      {
        refusal: message.stage === 'decoder' ? undefined : letter,
        showsDamaged: may(identity, 'admin'),
      },
    );
    return viewOf(message, inspection);
  }

  /** A reading that another station relayed came in that station's message. */
  async function relayOf(id: { network: string; station: string }, at: Micros): Promise<string> {
    const where = new Conditions().equal(id).during('received_at', { from: at, to: at + 1 });
    const [claim] = await store.rows<{ relayed_by: string }>(
      `SELECT relayed_by FROM hydro_claims WHERE ${where.sql} AND relayed_by != '' LIMIT 1`,
      where.parameters,
    );
    return claim?.relayed_by ?? '';
  }

  app.get('/stations/:network/:station/messages/:received_at', {
    config,
    schema: {
      tags,
      summary: 'The message that brought a reading, with its bytes beside their fields',
      params: stationPath.extend({ received_at: instant.describe('As the reading has it.') }),
    },
    async handler({ params, identity }) {
      const { received_at: from, ...id } = normalised(editor, params);
      const find = (sender: object): Promise<StoredMessage | undefined> =>
        firstOf(new StoredMessages(store, 'raw', { ...sender, from, to: from + 1 }));

      const own = await find(id);
      const relay = own ? '' : await relayOf(id, from);
      const message = relay ? await find(parseStationKey(relay)) : own;
      if (!message) throw new Problem(404, 'no such message is stored: its retention may be over');
      return inspectStored(message, identity);
    },
  });

  app.get('/dead-letters/:id/inspection', {
    config,
    schema: {
      tags,
      summary: 'A dead letter, with its bytes beside their fields, and where it fails',
      description: 'Bytes that are too damaged to mask are shown to the admin alone.',
      params: z.object({ id: z.guid() }),
    },
    async handler({ params, identity }) {
      const [letter] = await store.rows<Cause>(
        'SELECT code, reason FROM dead_letters WHERE message_id = {id:UUID} LIMIT 1',
        params,
      );
      const message = await firstOf(new StoredMessages(store, 'dead', params));
      if (!letter || !message) throw new Problem(404, 'there is no such dead letter');
      return inspectStored(message, identity, letter);
    },
  });

  /** With the registry's secrets, whoever can paste could try passwords until one fits. */
  function profilesFor(
    protocol: Protocol,
    listener: Listener | undefined,
    identity: Identity,
  ): ProfileOf {
    const stranger: StationProfile = {
      registered: true,
      settings: protocol.settings.parse({}),
      secrets: {},
      sensors: [],
    };
    return (network, station) => {
      const profile = listener ? registry.profile(listener, network, station) : stranger;
      return may(identity, 'write') ? profile : { ...profile, secrets: {} };
    };
  }

  app.post('/inspections', {
    config,
    schema: {
      tags,
      summary: 'Explain pasted frames. Nothing is stored',
      description:
        "The registry's passwords and keys are used only for the role `write` and above.",
      body: pasted,
    },
    async handler({ body, identity }) {
      const protocol = protocolNamed(body.protocol) as Protocol;
      const listener = listeners.all.find(
        (one) => one.protocol === protocol && one.network === (body.network ?? one.network),
      );
      if (!listener && body.network !== undefined) {
        throw new Problem(422, `no listener has ${protocol.name} in network ${body.network}`);
      }
      const network = listener?.network ?? protocol.name;
      const { received_at: receivedAt = now() } = body;

      const known = profilesFor(protocol, listener, identity);
      const profileOf: ProfileOf = (...id) => {
        const profile = known(...id);
        return body.received_at ? profile : { ...profile, settings: ageless(profile.settings) };
      };

      const items: object[] = [];
      let count = 0;
      const add = (input: Received, refusal?: Fault): void => {
        if (++count > MAX_PASTED_MESSAGES) return;
        const message = recordedMessage(protocol, network, input, receivedAt);
        const options = { refusal, showsDamaged: may(identity, 'admin') };
        items.push(viewOf(message, inspect(protocol, message, profileOf, options)));
      };

      const skipped: Record<string, number> = {};
      const capture = new Capture(
        protocol,
        {
          settings: listener?.settings ?? protocol.settings.parse({}),
          admit: (station) => orFault(() => profileOf(network, station)),
          publish: (message) => add(message),
          reject: (fault, input) => add(input, fault),
          count(kind) {
            skipped[kind] = (skipped[kind] ?? 0) + 1;
          },
        },
        receivedAt,
      );
      capture.push(Buffer.from(body.text));
      capture.end();
      return { items, left_out: count - items.length, skipped };
    },
  });
};

type Cause = NonNullable<Inspection['fault']>;

function orFault(profile: () => StationProfile): StationProfile | Fault {
  try {
    return profile();
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }
}

async function firstOf(messages: StoredMessages): Promise<StoredMessage | undefined> {
  for await (const message of messages) return message;
  return undefined;
}

function viewOf(message: RawMessage, { layers, event, fault, isDamaged }: Inspection): object {
  const { protocol, network, station, listener, transport, peer, route } = message;
  const readings = event ? readingsOf(event) : [];
  return {
    ...{ protocol, network, station, listener, transport, peer, route },
    received_at: formatTime(message.received_at),
    fault: fault ? { code: fault.code, reason: fault.reason } : null,
    is_damaged: isDamaged,
    layers: layers.map(({ size, hex, failedAt, fields }) => ({
      size,
      hex,
      failed_at: failedAt ?? null,
      fields: fields.map(({ isSecret, ...field }) => ({ ...field, is_secret: isSecret })),
    })),
    reading_count: readings.length,
    readings: readings.slice(0, MAX_READINGS).map(({ interval, time, ...reading }) => ({
      ...reading,
      time: formatTime(time),
      interval_s: interval / SECOND,
    })),
  };
}
