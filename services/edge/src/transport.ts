import type { Address, Service } from '@thalweg/runtime';
import type { z } from 'zod';
import type { Reception } from './reception.ts';

/** One way for bytes to reach the edge. It knows no protocol by name. */
export interface Transport<Options extends object = object> {
  /** Also the name of its section in a listener, and the `transport` of its raw messages. */
  name: string;
  /** Its section. One that listens has an optional `port`. */
  options: z.ZodType<Options>;
  /** Throws a `UsageError` if it cannot open. Its sessions have ended before it is stopped. */
  open(reception: Reception, options: Options): Promise<Service & { address?: Address }>;
}

/** The transport's end of one session. */
export interface Wire {
  /** For the raw message: an address and port, or a device. */
  readonly peer: string;
  /** Whom the limits count it against. */
  readonly host: string;
  /** How long it may stay silent. */
  readonly idleS: number;
  write(bytes: Buffer, route?: string): void;
  /** Hangs up once all that was written has gone. */
  close(): void;
  /** A stream can be held back. A transport without these must ask `Reception.isFull` itself. */
  pause?(): void;
  resume?(): void;
}
