/** Eight tables of 256: table k gives the effect of a byte that has k more bytes after it. */
const TABLES = new Int32Array(8 * 256);

for (let byte = 0; byte < 256; byte++) {
  let crc = byte;
  for (let bit = 0; bit < 64; bit++) {
    crc = crc & 1 ? (crc >>> 1) ^ 0x82f63b78 : crc >>> 1;
    if (bit % 8 === 7) TABLES[(bit >> 3) * 256 + byte] = crc;
  }
}

/** The checksum of a record batch, eight bytes to a step. */
export function crc32c(bytes: Buffer, start: number, end: number): number {
  // The bundler makes TABLES a variable, which would be looked up again for every byte.
  const tables = TABLES;
  const effect = (table: number, byte: number): number =>
    tables[table * 256 + (byte & 255)] as number;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  let crc = -1;
  let at = start;

  for (; at + 8 <= end; at += 8) {
    const low = crc ^ view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    crc = effect(7, low) ^ effect(6, low >> 8) ^ effect(5, low >> 16) ^ effect(4, low >> 24);
    crc ^= effect(3, high) ^ effect(2, high >> 8) ^ effect(1, high >> 16) ^ effect(0, high >> 24);
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ effect(0, crc ^ view.getUint8(at));
  return ~crc >>> 0;
}
