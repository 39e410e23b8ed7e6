import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Identity, Role, Tokens } from '@thalweg/access';
import type { CommandDesk } from '@thalweg/commands';
import type { InputKind } from '@thalweg/protocols';
import type { Logger } from '@thalweg/runtime';
import type { Micros } from '@thalweg/schemas';
import type { Listener, StationEditor } from '@thalweg/stations';
import type { Store } from '@thalweg/store';
import type { Log, Topic } from '@thalweg/stream';
import type { FastifyBaseLogger, FastifyInstance, RawServerDefault } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import type { HealthParts } from './health.ts';
import type { ReplayOrder } from './routes/replay.ts';
import type { ApiSettings } from './settings.ts';

export interface ApiParts extends HealthParts {
  settings: ApiSettings;
  version: string;
  logger: Logger;
  log: Log;
  topics: readonly Topic[];
  topicPrefix: string;
  store: Store;
  tokens: Tokens;
  editor: StationEditor;
  desk: CommandDesk;

  // The work of other services, which the API offers but may not import.
  replay(order: ReplayOrder, signal: AbortSignal): AsyncIterable<object>;
  ingest(
    order: { listener: Listener; name: string; input?: InputKind; receivedAt?: Micros },
    chunks: AsyncIterable<Buffer>,
    signal: AbortSignal,
  ): Promise<object>;
}

export type App = FastifyInstance<
  RawServerDefault,
  IncomingMessage,
  ServerResponse,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** A group of routes under `/api/v1`. */
export type Routes = (app: App, parts: ApiParts) => void;

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The least role that may use the route. A route that names none is the admin's. */
    role?: Role | 'public';
  }
  interface FastifyRequest {
    identity: Identity;
  }
}
