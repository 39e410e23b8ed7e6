import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';

const require = createRequire(import.meta.url);

/** By Kafka's number for each. We write uncompressed, but a broker or another producer may compress. */
const CODECS: readonly ((bytes: Buffer) => Uint8Array)[] = [
  (bytes) => bytes,
  gunzipSync,
  unsnap,
  (bytes) => require('lz4js').decompress(bytes),
  (bytes) => require('fzstd').decompress(bytes),
];

export function decompress(codec: number, bytes: Buffer): Buffer {
  const plain = CODECS[codec]?.(bytes);
  if (!plain) throw new Error(`a batch has the unknown compression ${codec}`);
  return Buffer.from(plain.buffer, plain.byteOffset, plain.length);
}

/** Java writes Snappy as a header of 16 bytes and then blocks, each after its size. */
function unsnap(bytes: Buffer): Uint8Array {
  const { uncompress } = require('snappyjs') as { uncompress(block: Buffer): Buffer };
  if (bytes.toString('latin1', 0, 8) !== '\x82SNAPPY\0') return uncompress(bytes);

  const blocks: Buffer[] = [];
  for (let at = 16; at < bytes.length; at += 4 + bytes.readUInt32BE(at)) {
    blocks.push(uncompress(bytes.subarray(at + 4, at + 4 + bytes.readUInt32BE(at))));
  }
  return Buffer.concat(blocks);
}
