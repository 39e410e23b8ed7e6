import { z } from 'zod';
import { hexOf } from '../bytes/hex.ts';

/**
 * The five address bytes as hex. The twelve digits of notes 2.3, a region code and a station
 * number, are understood too: the number travels in binary, low byte first.
 */
export function parseStation(text: string): string | undefined {
  if (/^[0-9a-f]{1,10}$/i.test(text)) return text.toUpperCase().padStart(10, '0');

  const number = Number(text.slice(6));
  if (!/^\d{12}$/.test(text) || number > 0xffff) return undefined;
  return text.slice(0, 6) + hexOf(number & 0xff, 2) + hexOf(number >> 8, 2);
}

/** Notes 2.3: a hydrological station has 00 and its SL 502 code. Others begin with a region. */
export function isHydrological(station: string): boolean {
  return station.startsWith('00');
}

/** An address as a command's argument. It is never padded: a lost digit is another station. */
export const address = z.string().transform((text, context) => {
  const station = text.length >= 10 ? parseStation(text) : undefined;
  if (station) return station;
  context.addIssue('expected ten hex digits, or a region code and a station number of six each');
  return z.NEVER;
});
