import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdir, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { type Data, type Parameters, parseJsonLines, SETTINGS, type Store } from '../store.ts';
import { Engine, Lane, quoted, run } from './engine.ts';
import { restrict } from './read-only.ts';

/** The answer to typed SQL is built in memory, which the pipeline shares. */
const ASKING = { max_result_bytes: 512 * 1024 * 1024, max_execution_time: 300 };

/** One exchange of ClickHouse's HTTP dialect. */
export interface Exchange {
  sql: string;
  format: string;
  database?: string;
  /** Settings, and parameters as `param_NAME`. */
  settings: Readonly<Record<string, string | number>>;
  isReadOnly: boolean;
  /** What follows `INSERT … FORMAT name`. */
  data?: Data;
}

/** The ClickHouse engine in this process, on a folder that the caller has locked. */
export class EmbeddedStore implements Store {
  // Apart, so that no number of slow readers can hold up the sink.
  private readonly writers: Lane;
  private readonly readers: Lane;
  private readonly askers: Lane;

  private constructor(
    private readonly engine: Engine,
    readonly database: string,
    /** Binary data goes in and out through files. */
    private readonly scratch: string,
  ) {
    this.writers = new Lane(3, () => engine.session(database));
    this.readers = new Lane(4, () => engine.session(database));
    this.askers = new Lane(4, () => engine.session(undefined, {}));
  }

  static async open(path: string, database: string): Promise<EmbeddedStore> {
    const scratch = join(path, 'scratch');
    await rm(scratch, { recursive: true, force: true });
    await mkdir(scratch, { recursive: true });
    return new EmbeddedStore(await Engine.open(join(path, 'engine')), database, scratch);
  }

  async rows<Row>(sql: string, parameters?: Parameters): Promise<Row[]> {
    const lines = await this.readers.use((session) => run(session, sql, undefined, parameters));
    return parseJsonLines(lines.toString());
  }

  /** Through a file, because the engine's own streaming repeats a format's header in each chunk. */
  async *stream(sql: string, format: string, parameters?: Parameters): AsyncGenerator<Buffer> {
    const file = await this.scratchFile();
    const query = `${sql}\nINTO OUTFILE ${quoted(file)} FORMAT ${format}`;
    try {
      await this.readers.use((session) => run(session, query, format, parameters));
      yield* createReadStream(file, { highWaterMark: 256 * 1024 });
    } finally {
      await rm(file, { force: true });
    }
  }

  async *ask(sql: string, format: string): AsyncGenerator<Buffer> {
    const { database } = this;
    yield await this.exchange({ sql, format, database, settings: SETTINGS, isReadOnly: true });
  }

  async execute(sql: string, parameters?: Parameters): Promise<void> {
    await this.writers.use((session) => run(session, sql, undefined, parameters));
  }

  async insert(target: string, format: string, data: Data): Promise<void> {
    await this.withFile(data, (file) =>
      this.execute(`INSERT INTO ${target} FROM INFILE ${file} FORMAT ${format}`),
    );
  }

  async createDatabase(): Promise<void> {
    const sql = `CREATE DATABASE IF NOT EXISTS ${this.database} ENGINE = Atomic`;
    await this.exchange({ sql, format: 'TSV', settings: {}, isReadOnly: false });
  }

  /** In a session of its own, so that nothing it sets outlives it. */
  exchange({ sql, format, database, settings, isReadOnly, data }: Exchange): Promise<Buffer> {
    return this.askers.use(async () => {
      const session = await this.engine.session(database, { ...ASKING, ...settings });
      try {
        if (isReadOnly) await restrict(session, sql);
        if (!data) return await run(session, sql, format);

        return await this.withFile(data, (file) =>
          run(
            session,
            sql.replace(/FORMAT \w+\s*$/i, (clause) => `FROM INFILE ${file} ${clause}`),
          ),
        );
      } finally {
        session.close();
      }
    });
  }

  async close(): Promise<void> {
    for (const lane of [this.writers, this.readers, this.askers]) await lane.close();
    this.engine.close();
  }

  /** The folder is empty most of the time, and a cleaner of temporary files may have taken it. */
  private async scratchFile(): Promise<string> {
    await mkdir(this.scratch).catch(() => {});
    return join(this.scratch, randomUUID());
  }

  /** `use` gets the file as an SQL literal. */
  private async withFile<Result>(
    data: Data,
    use: (file: string) => Promise<Result>,
  ): Promise<Result> {
    const file = await this.scratchFile();
    try {
      await writePieces(file, [data].flat());
      return await use(quoted(file));
    } finally {
      await rm(file, { force: true });
    }
  }
}

/** `writeFile` would take a turn of the thread pool for each piece. */
async function writePieces(path: string, pieces: Buffer[]): Promise<void> {
  const file = await open(path, 'w');
  try {
    const { bytesWritten } = await file.writev(pieces);
    // A disk that fills up on the way gives no error, and the rows so far might parse.
    const size = pieces.reduce((sum, { length }) => sum + length, 0);
    if (bytesWritten < size) throw new Error(`the disk took ${bytesWritten} of ${size} bytes`);
  } finally {
    await file.close();
  }
}
