/** Bound to `{name:Type}` in SQL. Give a time as `{name:Int64}` microseconds. */
export type Parameters = Readonly<Record<string, unknown>>;

/** Whole, or in pieces that need not be joined first. */
export type Data = Buffer | readonly Buffer[];

/** A ClickHouse server, or its engine in this process. One test suite holds both to this contract. */
export interface Store {
  readonly database: string;
  /** Times come as ISO 8601, decimals as text, and 64-bit integers as numbers. */
  rows<Row>(sql: string, parameters?: Parameters): Promise<Row[]>;
  /** A result of any size, in any of ClickHouse's output formats, in flat memory. */
  stream(sql: string, format: string, parameters?: Parameters): AsyncIterable<Buffer>;
  /** SQL that a person has typed. It can change nothing, and may name a format of its own. */
  ask(sql: string, format: string): AsyncIterable<Buffer>;
  execute(sql: string, parameters?: Parameters): Promise<void>;
  /** Resolves when the rows are on disk. `target` is a table, with or without a list of columns. */
  insert(target: string, format: 'Avro' | 'JSONEachRow', data: Data): Promise<void>;
  createDatabase(): Promise<void>;
  close(): Promise<void>;
}

/** Defaults differ from one version of ClickHouse to the next, so we say what we rely on. */
export const SETTINGS = {
  async_insert: 0,
  // The keys of the tables remove repeats. Block hashes would drop a batch that only looks like one.
  insert_deduplicate: 0,
  // Looking for repeats within a block more than doubles the cost of an insert. FINAL finds them.
  optimize_on_insert: 0,
  max_partitions_per_insert_block: '0',
  date_time_input_format: 'best_effort',
  date_time_output_format: 'iso',
  output_format_json_quote_64bit_integers: 0,
  output_format_json_quote_decimals: 1,
  session_timezone: 'UTC',
  lightweight_deletes_sync: '2',
} as const;

const ABOUT_DATA =
  /^(CANNOT_PARSE_|CANNOT_CONVERT|CANNOT_INSERT_NULL|INCORRECT_DATA|AVRO_|TOO_LARGE_(STRING|ARRAY)|ARGUMENT_OUT_OF_BOUND|DECIMAL_OVERFLOW|VALUE_IS_OUT_OF_RANGE|VIOLATED_CONSTRAINT|UNKNOWN_ELEMENT_OF_ENUM)/;

/** ClickHouse has answered, with an error. */
export class StoreError extends Error {
  constructor(
    message: string,
    /** ClickHouse's name for it, such as SYNTAX_ERROR. */
    readonly type: string,
  ) {
    super(message);
  }

  /** Whether it refused some row, so that the same insert would always fail. */
  get isAboutData(): boolean {
    return ABOUT_DATA.test(this.type);
  }
}

export function jsonLines(rows: readonly object[]): Buffer {
  return Buffer.from(rows.map((row) => JSON.stringify(row)).join('\n'));
}

export function parseJsonLines<Row>(text: string): Row[] {
  return text.split('\n').flatMap((line) => (line === '' ? [] : [JSON.parse(line) as Row]));
}

/** Like `Store.rows`, in flat memory. */
export async function* streamRows<Row>(
  store: Store,
  sql: string,
  parameters?: Parameters,
): AsyncGenerator<Row> {
  let begun: Buffer[] = [];
  for await (const chunk of store.stream(sql, 'JSONEachRow', parameters)) {
    const end = chunk.lastIndexOf('\n') + 1;
    if (end > 0) {
      yield* parseJsonLines<Row>(Buffer.concat([...begun, chunk.subarray(0, end)]).toString());
      begun = [];
    }
    begun.push(chunk.subarray(end));
  }
  if (begun.some(({ length }) => length > 0)) throw new Error('the result was cut short');
}
