import type { Micros } from '@thalweg/schemas';
import type { Parameters, Store } from './store.ts';

/** A WHERE clause, built up with bound parameters. A filter with no value is left out. */
export class Conditions {
  private readonly parts: string[] = [];
  readonly parameters: Record<string, unknown> = {};

  get sql(): string {
    return this.parts.join(' AND ') || 'true';
  }

  /** Returns the placeholder for a value. */
  bind(value: unknown, type: string): string {
    const name = `p${Object.keys(this.parameters).length}`;
    this.parameters[name] = value;
    return `{${name}:${type}}`;
  }

  add(sql: string): this {
    this.parts.push(`(${sql})`);
    return this;
  }

  /** Each column equals its text. */
  equal(columns: Readonly<Record<string, string | undefined>>): this {
    for (const [column, value] of Object.entries(columns)) {
      if (value !== undefined) this.add(`${column} = ${this.bind(value, 'String')}`);
    }
    return this;
  }

  /** From `from` up to, but not including, `to`. */
  during(column: string, { from, to }: { from?: Micros; to?: Micros }): this {
    const time = (value: Micros): string =>
      `fromUnixTimestamp64Micro(${this.bind(value, 'Int64')})`;
    if (from !== undefined) this.add(`${column} >= ${time(from)}`);
    if (to !== undefined) this.add(`${column} < ${time(to)}`);
    return this;
  }
}

export interface PageQuery {
  select: string;
  from: string;
  where: Conditions;
  /** Selected columns that together are unique, each with its SQL type. */
  order: Readonly<Record<string, string>>;
  isDescending?: boolean;
  limit: number;
  /** The `next` of the page before. */
  after?: string;
}

export interface Page<Row> {
  items: Row[];
  /** Null on the last page. */
  next: string | null;
}

export class BadCursor extends Error {}

/** Pages by key and not by offset, so that each costs the same and new rows shift none. */
export async function readPage<Row extends object>(
  store: Store,
  query: PageQuery,
): Promise<Page<Row>> {
  const { select, from, where, order, isDescending, limit, after } = query;
  const columns = Object.keys(order);
  if (after !== undefined) addCursor(query, after);

  const sorting = columns.map((column) => `${column} ${isDescending ? 'DESC' : 'ASC'}`);
  const rows = await store.rows<Row>(
    `SELECT ${select} FROM ${from} WHERE ${where.sql} ORDER BY ${sorting} LIMIT ${limit + 1}`,
    where.parameters as Parameters,
  );

  const items = rows.slice(0, limit);
  const last = items.at(-1) as Record<string, unknown>;
  const key = rows.length > limit ? columns.map((column) => String(last[column])) : undefined;
  return { items, next: key ? Buffer.from(JSON.stringify(key)).toString('base64url') : null };
}

function addCursor({ where, order, isDescending }: PageQuery, cursor: string): void {
  const entries = Object.entries(order);
  const key = keyOf(cursor);
  if (key?.length !== entries.length) throw new BadCursor('expected the `next` of an earlier page');

  const values = entries.map(([, type], index) => {
    const text = where.bind(key[index], 'String');
    return type === 'DateTime64'
      ? `parseDateTime64BestEffort(${text}, 6, 'UTC')`
      : `to${type}(${text})`;
  });
  const columns = entries.map(([column]) => column);
  const beyond = isDescending ? '<' : '>';
  // The first part alone is what an index can use.
  where.add(
    `${columns[0]} ${beyond}= ${values[0]} AND tuple(${columns}) ${beyond} tuple(${values})`,
  );
}

function keyOf(cursor: string): string[] | undefined {
  try {
    const key: unknown = JSON.parse(Buffer.from(cursor, 'base64url').toString());
    return Array.isArray(key) ? key.map(String) : undefined;
  } catch {
    return undefined;
  }
}
