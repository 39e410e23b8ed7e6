/** Table F.1 (明文字典). */
const PLAIN = Buffer.from(
  '342A6C2753655B522960241B282558163F7F6B562B2E5942393B36116D75553E6910684B5130617D' +
    '663A577A411E13123C375C740E4C6F4470405F33792D322176435E204A7C6E261471357E67781D1C' +
    '720F624D501918455A63381F736A311A226447464E235D4F7B3D7754491715482C2F00',
  'hex',
);

/** Table F.2 (密文字典). */
const CIPHER = Buffer.from(
  '3B1B646D727C27716C40634B0F1176605B396E36256650694251744D184146527D4843194F212E61' +
    '7E1E563E6524131720386732702C5A4723445F5D584A571D152875596A4E78107A16297726342D54' +
    '3533311F2A1A6F5C3A3D22450E377B6B79552F3F3C6214497F2B68304C735E53121C00',
  'hex',
);

/** 9.1.3.4.3: a byte becomes the one at its place in the other table. Any other byte stays. */
function substitution(from: Buffer, to: Buffer): (bytes: Uint8Array) => Buffer {
  const table = Array.from({ length: 256 }, (_, byte) => to[from.indexOf(byte)] ?? byte);
  return (bytes) => Buffer.from(Array.from(bytes, (byte) => table[byte] as number));
}

export const encipher = substitution(PLAIN, CIPHER);
export const decipher = substitution(CIPHER, PLAIN);
