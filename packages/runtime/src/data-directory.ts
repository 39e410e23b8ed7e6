import { randomBytes } from 'node:crypto';
import {
  existsSync,
  linkSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { open } from 'lmdb';
import { Failure, messageOf, UsageError } from './errors.ts';

/** Raise it with any change that an older release could not read, and add the migration here. */
const FORMAT = 1;

export interface Lock {
  /** The folder that is now this process's alone. */
  path: string;
  release(): Promise<void>;
}

/** Where one installation keeps what is on local disk. It is created on first use. */
export class DataDirectory {
  readonly path: string;

  constructor(path: string) {
    this.path = resolve(path);
  }

  read(name: string): string | undefined {
    const file = join(this.path, name);
    return existsSync(file) ? readFileSync(file, 'utf8').trim() : undefined;
  }

  /** Readers see the old contents or the new, never a part. */
  write(name: string, text: string): void {
    this.create();
    renameSync(this.draft(text), join(this.path, name));
  }

  remove(name: string): void {
    rmSync(join(this.path, name), { force: true });
  }

  /** Saves bytes under a new name in a folder, and returns the path. */
  keep(folder: string, label: string, bytes: Buffer): string {
    const file = join(
      this.path,
      folder,
      `${label}-${Date.now()}-${randomBytes(4).toString('hex')}`,
    );
    mkdirSync(join(this.path, folder), { recursive: true });
    writeFileSync(file, bytes, { mode: 0o600, flush: true });
    return file;
  }

  /** A secret that is made at first use. Processes that start together agree on it. */
  secret(name: string): string {
    this.create();
    return this.writeOnce(name, randomBytes(32).toString('base64url'));
  }

  /** Takes a folder for this process, or throws if a living one has it. */
  async lock(name: string): Promise<Lock> {
    this.create();
    const path = join(this.path, name);
    mkdirSync(path, { recursive: true });

    // Node cannot lock a file, and a process id alone misleads after a reboot or in a container.
    // LMDB's table of readers is backed by locks that the kernel drops when their owner dies.
    const table = open({ path: join(this.path, `${name}.lock`), noSubdir: true });
    const reading = table.useReadTransaction();
    const release = async (): Promise<void> => {
      reading.done();
      await table.close();
    };

    table.readerCheck();
    const readers = [...table.readerList().matchAll(/^\s*(\d+) /gm)].map(([, pid]) => Number(pid));
    const owner = readers.find((pid) => pid !== process.pid);
    if (owner === undefined) return { path, release };

    await release();
    throw new Failure(`the data directory ${this.path} is locked by process ${owner}`);
  }

  private create(): void {
    let format: string;
    try {
      mkdirSync(this.path, { recursive: true, mode: 0o700 });
      format = this.writeOnce('format', String(FORMAT));
    } catch (error) {
      throw new UsageError(`cannot use the data directory ${this.path}: ${messageOf(error)}`);
    }
    if (format !== String(FORMAT)) {
      throw new UsageError(
        `the data directory ${this.path} has format ${format}, and this release reads ${FORMAT}`,
      );
    }
  }

  private writeOnce(name: string, text: string): string {
    if (this.read(name) === undefined) {
      const draft = this.draft(text);
      try {
        linkSync(draft, join(this.path, name));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      } finally {
        rmSync(draft);
      }
    }
    return this.read(name) as string;
  }

  private draft(text: string): string {
    const draft = join(this.path, `.draft-${randomBytes(6).toString('hex')}`);
    writeFileSync(draft, `${text}\n`, { mode: 0o600, flush: true });
    return draft;
  }
}
