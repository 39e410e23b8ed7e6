import { type Micros, SECOND } from '@thalweg/schemas';

export interface TarEntry {
  path: string;
  size: number;
  contents(): AsyncIterable<Buffer>;
}

const BLOCK = 512;
const Kind = { FILE: '0', EXTENDED_HEADER: 'x' };
const MAX_OCTAL = 8 ** 11 - 1;

/** A POSIX pax archive, in which neither a path nor a file has a limit to its length. */
export async function* tarOf(entries: TarEntry[], modified: Micros): AsyncGenerator<Buffer> {
  for (const { path, size, contents } of entries) {
    const records = Buffer.from(record('path', path) + record('size', String(size)));
    yield header(Kind.EXTENDED_HEADER, 'pax', records.length, modified);
    yield Buffer.concat([records, padding(records.length)]);

    yield header(Kind.FILE, path, Math.min(size, MAX_OCTAL), modified);
    yield* contents();
    yield padding(size);
  }
  yield Buffer.alloc(2 * BLOCK);
}

function padding(size: number): Buffer {
  return Buffer.alloc((BLOCK - (size % BLOCK)) % BLOCK);
}

/** A record starts with its own length, which counts its own digits. */
function record(name: string, value: string): string {
  const rest = ` ${name}=${value}\n`;
  const bytes = Buffer.byteLength(rest);
  return `${bytes + String(bytes + String(bytes).length).length}${rest}`;
}

function header(kind: string, path: string, size: number, modified: Micros): Buffer {
  const block = Buffer.alloc(BLOCK);
  const octal = (at: number, digits: number, value: number) =>
    block.write(value.toString(8).padStart(digits, '0'), at);

  block.write(path, 0, 100);
  octal(100, 7, 0o644);
  octal(108, 7, 0);
  octal(116, 7, 0);
  octal(124, 11, size);
  octal(136, 11, Math.floor(modified / SECOND));
  block.write(kind, 156);
  block.write('ustar\x0000', 257);

  // The checksum counts its own field as spaces.
  block.fill(' ', 148, 156);
  const checksum = block.reduce((sum, byte) => sum + byte, 0);
  block.write(`${checksum.toString(8).padStart(6, '0')}\0`, 148);
  return block;
}
