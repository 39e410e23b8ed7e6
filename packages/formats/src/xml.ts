const NAMED: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** What XML 1.0, clause 2.2, allows in a document, even as a character reference. */
const FORBIDDEN = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

export function characterReference(character: string): string {
  return `&#${character.codePointAt(0)};`;
}

/** Text for an element or a quoted attribute. A character that XML forbids becomes U+FFFD. */
export function escapeXml(text: string): string {
  return text
    .replace(FORBIDDEN, '\uFFFD')
    .replace(/[&<>"\t\n\r]/g, (character) => NAMED[character] ?? characterReference(character));
}
