import type { CommandDesk } from '@thalweg/commands';
import type { Address, Service } from '@thalweg/runtime';
import type { Listener, StationEditor } from '@thalweg/stations';
import { Dispatcher } from './dispatcher.ts';
import { type EdgeListener, transportsOf } from './listener-settings.ts';
import { DRAIN, Outbox, type OutboxParts } from './outbox.ts';
import { type Core, Reception } from './reception.ts';
import { Switchboard } from './switchboard.ts';

export interface EdgeParts extends OutboxParts {
  edgeId: string;
  listeners: Readonly<Record<string, EdgeListener>>;
  /** Its registry is loaded, from the log or from the local copy. */
  editor: StationEditor;
  desk: CommandDesk;
}

export interface Endpoint extends Address {
  listener: string;
  protocol: string;
  transport: string;
}

export interface Edge extends Service {
  endpoints: Endpoint[];
}

const FLUSH_MS = 5000;

/** Opens every listener. */
export async function startEdge(parts: EdgeParts): Promise<Edge> {
  const { edgeId, limits, logger, editor, desk } = parts;
  const { registry } = editor;

  // Keys that were rotated while Kafka was away hold here, although no topic has them yet.
  for (const { topic } of parts.upstream ? registry.tables : []) {
    for (const record of parts.local.unread(DRAIN, topic.name)) registry.presume(record);
  }

  const outbox = new Outbox(parts, (records) => registry.withoutSuperseded(records));
  const switchboard = new Switchboard(limits);
  const dispatcher = new Dispatcher(edgeId, desk, outbox, logger);
  const shared = { outbox, switchboard, dispatcher, registry, editor, desk };
  const core: Core = { ...shared, edgeId, limits, logger, isStopping: false };

  const transports: Service[] = [];
  const endpoints: Endpoint[] = [];

  async function open(listener: Listener): Promise<void> {
    const { name, protocol } = listener;
    const given = parts.listeners[name] as EdgeListener;

    for (const { transport, options, port } of transportsOf(name, given, protocol)) {
      const reception = new Reception(core, listener, transport.name, { host: given.host, port });
      const opened = await transport.open(reception, options);
      transports.push(opened);

      const names = { listener: name, protocol: protocol.name, transport: transport.name };
      if (opened.address) endpoints.push({ ...names, ...opened.address });
    }
  }

  async function stop(): Promise<void> {
    core.isStopping = true;
    await dispatcher.stop();
    for (const session of switchboard.sessions) session.end();
    // Confirmations go out as this ends, and the transports must still be open for them.
    await outbox.flush(FLUSH_MS);
    await Promise.all(transports.map((transport) => transport.stop()));
    switchboard.stop();
    await outbox.stop();
  }

  try {
    for (const listener of editor.listeners.all) await open(listener);
  } catch (error) {
    await stop();
    throw error;
  }
  return { endpoints, stop, problem: () => outbox.problem() };
}
