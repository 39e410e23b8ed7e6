import type { Micros, RawMessage } from '@thalweg/schemas';
import { Conditions } from './page.ts';
import { type Store, streamRows } from './store.ts';

export interface StoredMessageFilter {
  /** Of the arrival time. */
  from?: Micros;
  to?: Micros;
  network?: string;
  /** One address, or any of several. */
  station?: string | string[];
  id?: string;
  /** Of a dead letter. */
  code?: string;
}

export interface StoredMessage extends RawMessage {
  /** Who made it a dead letter. Empty for a raw message. */
  stage: string;
  /** Why. Empty for a raw message. */
  code: string;
}

type Row = Omit<StoredMessage, 'bytes' | 'received_at'> & { base64: string; received_us: number };

/** The original bytes of raw messages or of standing dead letters. They hold secrets. */
export class StoredMessages {
  private readonly source: string;
  private readonly where = new Conditions();

  constructor(
    private readonly store: Store,
    kind: 'raw' | 'dead',
    { network, station, id, code, ...period }: StoredMessageFilter,
  ) {
    const isRaw = kind === 'raw';
    this.source = isRaw
      ? `(SELECT *, '' AS stage, '' AS code FROM raw_bytes FINAL)`
      : '(SELECT *, message_id AS id FROM dead_letter_bytes FINAL WHERE NOT is_settled)';
    this.where.equal({ network, id, code }).during('received_at', period);
    if (station !== undefined) {
      this.where.add(`station IN ${this.where.bind([station].flat(), 'Array(String)')}`);
    }
  }

  async count(): Promise<number> {
    const sql = `SELECT count() AS count FROM ${this.source} WHERE ${this.where.sql}`;
    const [row] = await this.store.rows<{ count: number }>(sql, this.where.parameters);
    return row?.count ?? 0;
  }

  /** Station by station, and in order of arrival. */
  async *[Symbol.asyncIterator](): AsyncGenerator<StoredMessage> {
    const sql = `
      SELECT id, protocol, network, station, toUnixTimestamp64Micro(received_at) AS received_us,
        listener, transport, peer, route, base64Encode(bytes) AS base64, secrets, stage, code
      FROM ${this.source} WHERE ${this.where.sql}
      ORDER BY network, station, received_at`;

    for await (const row of streamRows<Row>(this.store, sql, this.where.parameters)) {
      const { base64, received_us, ...rest } = row;
      yield { ...rest, received_at: received_us, bytes: Buffer.from(base64, 'base64') };
    }
  }
}
