import { arrivalTime } from '@thalweg/runtime';
import type { Micros } from '@thalweg/schemas';
import { Conditions } from '../page.ts';
import { jsonLines, type Store, streamRows } from '../store.ts';
import { likePattern } from './selection.ts';

/** The attributes that TSTP clients have set on a series. */
export interface SetAttributes {
  zrid: string;
  attributes: Record<string, string>;
  changedAt: Micros;
}

const SELECT = `SELECT zrid, attributes, toUnixTimestamp64Micro(changed_at) AS changedAt
  FROM tstp_series`;

export class TstpAttributes {
  constructor(private readonly store: Store) {}

  async of(zrids: readonly string[]): Promise<Map<string, SetAttributes>> {
    const sql = `${SELECT} WHERE zrid IN {zrids:Array(String)}`;
    const rows = await this.store.rows<SetAttributes>(sql, { zrids });
    return new Map(rows.map((row) => [row.zrid, row]));
  }

  /** The series that clients have created at the places that match a pattern. */
  created(ort: string): AsyncIterable<SetAttributes> {
    const where = new Conditions().add(`mapContains(attributes, 'ORT')`);
    where.add(`attributes['ORT'] ILIKE ${where.bind(likePattern(ort), 'String')}`);
    const order = `attributes['ORT'], attributes['PARAMETER'], zrid`;
    return streamRows(
      this.store,
      `${SELECT} WHERE ${where.sql} ORDER BY ${order}`,
      where.parameters,
    );
  }

  /** The empty text takes an attribute back to its default. */
  set(zrid: string, attributes: Readonly<Record<string, string>>, author: string): Promise<void> {
    const made = { made_us: arrivalTime(), made_by: author };
    const rows = Object.entries(attributes).map(([name, value]) => ({
      zrid,
      name,
      value,
      ...made,
    }));
    return this.store.insert('tstp_attribute_changes', 'JSONEachRow', jsonLines(rows));
  }
}
