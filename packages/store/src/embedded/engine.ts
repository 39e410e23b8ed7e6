import { Failure, messageOf, Signal } from '@thalweg/runtime';
import type { Session } from 'chdb';
import { type Parameters, SETTINGS, StoreError } from '../store.ts';

export function quoted(text: string): string {
  return `'${text.replace(/[\\']/g, '\\$&')}'`;
}

/** A large query turns to the disk early, since the pipeline shares its memory. */
const SPILLING = {
  max_bytes_before_external_sort: 2 ** 29,
  max_bytes_before_external_group_by: 2 ** 29,
};

const OPTIONS = {
  installSignalHandlers: false,
  // In a flood, merges can wait and intake cannot. `infra/clickhouse/server.xml` has the same.
  connectionArgs: ['--os_threads_nice_value_merge_mutate=19'],
};

/** ClickHouse in this process. A process can have one, and a folder can have one process. */
export class Engine {
  private constructor(
    private readonly connect: () => Session,
    /** The engine stops when its last session closes. */
    private readonly anchor: Session,
  ) {}

  static async open(path: string): Promise<Engine> {
    try {
      const { Session } = await import('chdb');
      const connect = (): Session => new Session(path, OPTIONS);
      return new Engine(connect, connect());
    } catch (error) {
      throw new Failure(`cannot start the embedded ClickHouse: ${messageOf(error)}`);
    }
  }

  /** The caller closes it. Settings are a session's own. */
  async session(database: string | undefined, settings: object = SETTINGS): Promise<Session> {
    const session = this.connect();
    try {
      const pairs = Object.entries({ ...SPILLING, ...settings }).map(
        ([name, value]) => `${name} = ${quoted(String(value))}`,
      );
      await run(session, `SET ${pairs.join(', ')}`);
      if (database) await run(session, `USE \`${database.replace(/[\\`]/g, '\\$&')}\``);
      return session;
    } catch (error) {
      session.close();
      throw error;
    }
  }

  close(): void {
    this.anchor.close();
  }
}

export async function run(
  session: Session,
  sql: string,
  format = 'JSONEachRow',
  parameters?: Parameters,
): Promise<Buffer> {
  try {
    const result = await (parameters
      ? session.queryBindAsync(sql, parameters, { format })
      : session.queryAsync(sql, { format }));
    const bytes = result.bytes();
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  } catch (error) {
    const message = messageOf(error).replace(/^.*?(?=Code: \d+)/, '');
    throw new StoreError(message, [...message.matchAll(/\(([A-Z_]{4,})\)/g)].at(-1)?.[1] ?? '');
  }
}

/** A few sessions, each for one query at a time. Each running query takes a thread of libuv. */
export class Lane {
  private readonly idle: Session[] = [];
  private readonly freed = new Signal();
  private busy = 0;

  constructor(
    private readonly width: number,
    private readonly open: () => Promise<Session>,
  ) {}

  async use<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    while (this.busy >= this.width) await this.freed.next();
    this.busy++;
    let session = this.idle.pop();
    try {
      session ??= await this.open();
      return await work(session);
    } finally {
      if (session) this.idle.push(session);
      this.busy--;
      this.freed.notify();
    }
  }

  async close(): Promise<void> {
    await this.freed.until(() => this.busy === 0);
    for (const session of this.idle.splice(0)) session.close();
  }
}
