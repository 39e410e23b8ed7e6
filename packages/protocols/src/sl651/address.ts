import { hexOf } from '../bytes/hex.ts';

/** Annex 3 of the Henan profiles: the letter of an asset code, and the device type that it means. */
const HENAN_TYPES: Readonly<Record<string, string>> = { Y: '11', G: '18' };

/**
 * The ten hex digits on the wire, from themselves or from the twelve decimal digits that 6.2.3.2
 * has the centre make of them: a region, then the number that the last two bytes hold in binary.
 */
export function parseAddress(text: string): string | undefined {
  // Spreadsheets drop leading zeros, and SL 502 codes have eight digits to the address's ten.
  if (/^[0-9a-f]{1,10}$/i.test(text)) return text.toUpperCase().padStart(10, '0');
  if (!/^[1-9]\d{11}$/.test(text)) return undefined;

  // 0 is no address, and 65535 is everyone's.
  const number = Number(text.slice(6));
  return number >= 1 && number < 0xffff ? text.slice(0, 6) + hexOf(number, 4) : undefined;
}

/** Also takes a Henan asset code, such as Y010200001. */
export function parseAddressOrAssetCode(text: string): string | undefined {
  const [, letter = '', county, number] = /^([YG])(\d{4})(\d{5})$/.exec(text.toUpperCase()) ?? [];
  return parseAddress(county ? `${HENAN_TYPES[letter]}${county}0${number}` : text);
}
