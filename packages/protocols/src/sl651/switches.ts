import type { ByteReader } from '../bytes/reader.ts';

export interface Gate {
  open: boolean;
  opening_cm: number;
}

/** Number 1 is the lowest bit of the first byte. */
function packBits(states: readonly boolean[]): number[] {
  return Array.from({ length: Math.ceil(states.length / 8) }, (_, index) =>
    states.slice(index * 8, index * 8 + 8).reduce((byte, on, bit) => byte | (Number(on) << bit), 0),
  );
}

function unpackBits(bytes: Buffer, count: number): boolean[] {
  return Array.from(
    { length: count },
    (_, bit) => (((bytes[bit >> 3] ?? 0) >> (bit & 7)) & 1) === 1,
  );
}

/** Tables 71 and 74: a count of bytes, then a bit for each pump or valve. */
export function writeSwitches(states: readonly boolean[]): Buffer {
  const bits = packBits(states);
  return Buffer.of(bits.length, ...bits);
}

export function readSwitches(data: ByteReader): boolean[] {
  const bits = data.take(data.u8());
  return unpackBits(bits, bits.length * 8);
}

/** Table 77: a count of gates, a bit for each, then each one's opening in BCD. */
export function writeGates(gates: readonly Gate[]): Buffer {
  const openings = gates.map((gate) => String(gate.opening_cm).padStart(4, '0')).join('');
  const bits = packBits(gates.map((gate) => gate.open));
  return Buffer.concat([Buffer.of(gates.length, ...bits), Buffer.from(openings, 'hex')]);
}

export function readGates(data: ByteReader): Gate[] {
  const count = data.u8();
  const bits = unpackBits(data.take(Math.ceil(count / 8)), count);
  return bits.map((open) => ({ open, opening_cm: data.bcd(2) }));
}
