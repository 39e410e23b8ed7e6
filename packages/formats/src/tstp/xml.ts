import { XMLParser } from 'fast-xml-parser';
import { FormatError } from '../format-error.ts';
import { characterReference, escapeXml } from '../xml.ts';
import { decodeText } from './text.ts';

/** In lower case: the specification's `<?XML` is a fatal error to libxml2 and to Java. */
export const DECLARATION = '<?xml version="1.0" encoding="ISO-8859-1"?>\n';

/** All beyond ASCII becomes a character reference, which no reader's character set can garble. */
export function escaped(text: string): string {
  return escapeXml(text).replace(/[^\x20-\x7e]/gu, characterReference);
}

export function element(name: string, text: string): string {
  return `<${name}>${escaped(text)}</${name}>`;
}

/** A whole reply. `content` is XML. */
export function reply(root: 'TSR' | 'TSQ', content: string): string {
  return `${DECLARATION}<${root} RELEASE="1">${content}</${root}>\n`;
}

/** An element with its names in upper case. */
export interface Element {
  name: string;
  attributes: Record<string, string>;
  children: Element[];
  text: string;
}

const MAX_MARKUP_BYTES = 65_536;
const CDATA = '#cdata';

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  ignorePiTags: true,
  parseTagValue: false,
  processEntities: false,
  trimValues: false,
  cdataPropName: CDATA,
});

type Node = Record<string, unknown>;

/** Reads a PUT's body or a server's short reply. */
export function parseDocument(bytes: Buffer): Element {
  const { markup, sections } = withoutSections(decodeText(bytes));
  if (/<!(DOCTYPE|ENTITY)/i.test(markup)) {
    throw new FormatError('tstp.xml', 'a DOCTYPE is not accepted: entities are never expanded');
  }
  if (markup.length > MAX_MARKUP_BYTES) {
    const reason = `expected at most ${MAX_MARKUP_BYTES} characters outside CDATA`;
    throw new FormatError('tstp.xml', `${reason}, found ${markup.length}`);
  }

  let nodes: Node[];
  try {
    nodes = parser.parse(markup.replace(/^\s*<\?xml[^>]*>/i, ''), true);
  } catch (error) {
    const detail = (error as Error).message.slice(0, 200);
    throw new FormatError('tstp.xml', `the body is not well-formed XML: ${detail}`);
  }
  const [root] = elementOf('', {}, nodes, sections).children;
  if (!root) throw new FormatError('tstp.xml', 'the body holds no XML element');
  return root;
}

/**
 * Lifts out the CDATA sections, which hold megabytes, and leaves their numbers for the parser.
 * Clause 4.3 prints their opening with a space.
 */
function withoutSections(document: string): { markup: string; sections: string[] } {
  const opening = /<! ?\[CDATA\[/g;
  const sections: string[] = [];
  let markup = '';
  let position = 0;

  for (let found = opening.exec(document); found; found = opening.exec(document)) {
    const end = document.indexOf(']]>', opening.lastIndex);
    if (end < 0) throw new FormatError('tstp.xml', 'the body ends inside a CDATA section');
    markup += `${document.slice(position, found.index)}<![CDATA[${sections.length}`;
    sections.push(document.slice(opening.lastIndex, end));
    position = end;
    opening.lastIndex = end;
    if (markup.length > MAX_MARKUP_BYTES) break;
  }
  return { markup: markup + document.slice(position), sections };
}

function elementOf(name: string, attributes: Node, nodes: Node[], sections: string[]): Element {
  const result: Element = { name: name.toUpperCase(), attributes: {}, children: [], text: '' };
  for (const [key, value] of Object.entries(attributes)) {
    result.attributes[key.toUpperCase()] = unescaped(String(value));
  }

  for (const { ':@': ownAttributes = {}, ...node } of nodes) {
    const [key, content] = Object.entries(node)[0] ?? ['#text', ''];
    if (key === '#text') result.text += unescaped(String(content));
    else if (key === CDATA) result.text += sections[Number((content as Node[])[0]?.['#text'])];
    else result.children.push(elementOf(key, ownAttributes as Node, content as Node[], sections));
  }
  return result;
}

const PREDEFINED: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Reads XML's own five names and character references, in one pass. Nothing else is an entity. */
function unescaped(text: string): string {
  const reference = /&(?:(amp|lt|gt|quot|apos)|#(x[0-9a-fA-F]{1,5}|\d{1,6}));/g;
  return text.replace(reference, (_, name?: string, digits?: string) =>
    name ? (PREDEFINED[name] as string) : String.fromCodePoint(Number(`0${digits}`)),
  );
}

export function childOf(parent: Element, name: string): Element | undefined {
  return parent.children.find((child) => child.name === name);
}
