const TABLE = Uint8Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc & 0x80 ? (crc << 1) ^ 0xe5 : crc << 1) & 0xff;
  return crc;
});

/**
 * The check byte of SZY206 and its relatives: polynomial E5, from 0, top bit first. The standards
 * print a polynomial of degree 7, but run it in a register of eight bits.
 */
export function crc8(bytes: Uint8Array, start = 0, end = bytes.length): number {
  let crc = 0;
  for (let at = start; at < end; at++) crc = TABLE[crc ^ (bytes[at] as number)] as number;
  return crc;
}
