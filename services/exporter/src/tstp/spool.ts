import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MEMORY_BYTES = 2 * 1024 * 1024;
const READ_BYTES = 512 * 1024;

/** Holds bytes of any length until they are read back. What exceeds 2 MiB goes to a temporary file. */
export class Spool {
  length = 0;
  private file: FileHandle | undefined;
  private fileBytes = 0;
  private pending: Buffer[] = [];

  static async of(contents: AsyncIterable<Buffer>): Promise<Spool> {
    const spool = new Spool();
    try {
      for await (const bytes of contents) await spool.write(bytes);
      return spool;
    } catch (error) {
      await spool.close();
      throw error;
    }
  }

  private async write(bytes: Buffer): Promise<void> {
    this.pending.push(bytes);
    this.length += bytes.length;
    if (this.length - this.fileBytes < MEMORY_BYTES) return;

    this.file ??= await namelessFile();
    await this.file.appendFile(Buffer.concat(this.pending.splice(0)));
    this.fileBytes = this.length;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    for (let position = 0; this.file && position < this.fileBytes; ) {
      const buffer = Buffer.allocUnsafe(READ_BYTES);
      const { bytesRead } = await this.file.read(buffer, 0, READ_BYTES, position);
      if (bytesRead === 0) throw new Error('a temporary file ended early');
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
    yield Buffer.concat(this.pending);
  }

  async close(): Promise<void> {
    await this.file?.close();
  }
}

/** Without a name, it vanishes when it is closed or the process dies. */
async function namelessFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `thalweg-${randomUUID()}`);
  const file = await open(path, 'ax+', 0o600);
  await unlink(path);
  return file;
}
