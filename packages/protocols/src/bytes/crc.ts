/** Eight tables of 256: table k gives the effect of a byte that has k more bytes after it. */
const TABLES = new Uint16Array(8 * 256);

for (let byte = 0; byte < 256; byte++) {
  let crc = byte;
  for (let bit = 0; bit < 64; bit++) {
    crc = crc & 1 ? (crc >>> 1) ^ 0xa001 : crc >>> 1;
    if (bit % 8 === 7) TABLES[(bit >> 3) * 256 + byte] = crc;
  }
}

/** CRC-16/MODBUS, eight bytes to a step. Tuned: see `npm run bench -- decode`. */
export function crc16Modbus(bytes: Uint8Array, start = 0, end = bytes.length): number {
  // The bundler makes TABLES a variable, which would be looked up again for every byte.
  const tables = TABLES;
  const effect = (table: number, byte: number): number => tables[table * 256 + byte] as number;

  let crc = 0xffff;
  let at = start;

  for (; at + 8 <= end; at += 8) {
    crc =
      effect(7, (bytes[at] as number) ^ (crc & 0xff)) ^
      effect(6, (bytes[at + 1] as number) ^ (crc >>> 8)) ^
      effect(5, bytes[at + 2] as number) ^
      effect(4, bytes[at + 3] as number) ^
      effect(3, bytes[at + 4] as number) ^
      effect(2, bytes[at + 5] as number) ^
      effect(1, bytes[at + 6] as number) ^
      effect(0, bytes[at + 7] as number);
  }
  for (; at < end; at++) {
    crc = (crc >>> 8) ^ effect(0, (bytes[at] as number) ^ (crc & 0xff));
  }
  return crc;
}
