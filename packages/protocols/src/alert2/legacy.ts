import type { ByteReader } from '../bytes/reader.ts';

export const LEGACY_BYTES = 4;

/** One reading of the first ALERT protocol: a sensor's id of 13 bits, and a count of 11. */
export interface LegacyReading {
  id: number;
  value: number;
}

/** Application layer, figure 3-3. The reading was heard `ageS` before the PDU's stamp. */
export function readConcentrated(reader: ByteReader): LegacyReading & { ageS: number } {
  const [idLow = 0, shared = 0, valueLow = 0, ageS = 0] = reader.take(LEGACY_BYTES);
  const id = ((shared & 0x1f) << 8) | idLow;
  const value = ((shared >> 5) << 8) | valueLow;
  return reader.named('ALERT reading', { id, value, ageS });
}

/** Appendix 2: a message as it travels in its own network. Undefined if the bytes are none. */
export function readLegacy(message: Uint8Array): LegacyReading | undefined {
  const [first = 0, second = 0, third = 0, fourth = 0] = message;
  if (message.length !== LEGACY_BYTES) return undefined;

  // 5.1, binary: the top bits are 01, 01, 11 and 11.
  if (first >> 6 === 1 && second >> 6 === 1 && third >> 6 === 3 && fourth >> 6 === 3) {
    return {
      id: (first & 0x3f) | ((second & 0x3f) << 6) | ((third & 1) << 12),
      value: ((third & 0x3f) >> 1) | ((fourth & 0x3f) << 5),
    };
  }

  // 5.2, ASCII: units before tens, and the top bit may be either.
  if (message.every((byte) => (byte & 0x70) === 0x30 && (byte & 15) <= 9)) {
    return { id: (first & 15) + 10 * (second & 15), value: (third & 15) + 10 * (fourth & 15) };
  }

  // 5.3, Enhanced IFLOWS. The check is in the top six bits, as the figure has it and not the text.
  if (first >> 6 === 3 && enhancedCheck(message) === (fourth & 0xfc)) {
    return {
      id: (first & 0x3f) | ((second & 0x7f) << 6),
      value: (second >> 7) | (third << 1) | ((fourth & 3) << 9),
    };
  }
  return undefined;
}

/** x^6 + x^4 + x^3 + 1 over the first 26 bits, low bit first. Its bit k is sent as bit 7 - k. */
function enhancedCheck(message: Uint8Array): number {
  let remainder = 0;
  for (let index = 0; index < 26; index++) {
    const bit = ((message[index >> 3] as number) >> (index & 7)) & 1;
    const feedback = (remainder >> 5) ^ bit;
    remainder = ((remainder << 1) & 0x3f) ^ (feedback ? 0b011001 : 0);
  }

  let check = 0;
  for (let k = 0; k < 6; k++) check |= ((remainder >> k) & 1) << (7 - k);
  return check;
}
