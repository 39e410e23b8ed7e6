import { XMLParser } from 'fast-xml-parser';

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: '',
  parseTagValue: false,
  htmlEntities: true,
  isArray: (name) => name === 'TSATTR' || name === 'TSD',
});

/** 1 July 2026, on which the tests' readings lie. */
export const JULY_FIRST = 'Von=2026-07-01&Bis=2026-07-02';

/** A client that shares no code with the server. */
export class TstpClient {
  constructor(
    private readonly thalweg,
    private readonly credentials: string | null = 'admin:test-admin-token',
  ) {}

  /** `query` is what follows `Cmd=`. */
  async send(query: string, body?: string, headers = {}) {
    const basic = this.credentials && `Basic ${Buffer.from(this.credentials).toString('base64')}`;
    const response = await fetch(`${this.thalweg.url('tstp')}/?Cmd=${query}`, {
      method: body === undefined ? 'GET' : 'POST',
      headers: { ...(basic && { authorization: basic }), ...headers },
      body,
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const text = bytes.toString('latin1');
    const xml = text.startsWith('<?xml') ? parser.parse(text) : {};
    const root = xml.TSR ?? xml.TSQ;
    return { response, bytes, text, xml, outcome: root?.ERR ?? root?.['#text'] };
  }

  /** `confirm`, or the error. */
  async outcome(query: string, body?: string) {
    return (await this.send(query, body)).outcome;
  }

  async query(pattern: string) {
    const { xml, outcome } = await this.send(`Query&${pattern}`);
    if (outcome) throw new Error(outcome);
    return xml.TSQ.TSATTR ?? [];
  }

  async zrid(pattern: string) {
    const found = await this.query(pattern);
    if (found.length !== 1) throw new Error(`${found.length} series match ${pattern}`);
    return found[0].ZRID;
  }

  async create(attributes: string) {
    const { xml, outcome } = await this.send(`Create&${attributes}`);
    if (outcome) throw new Error(outcome);
    return xml.TSR.TSATTR[0].replace('ZRID=', '');
  }

  /** Pairs on 1 July 2026, written as `08:00=1.5 09:00=gap`. */
  put(target: string, pairs: string, definition = '') {
    const lines = pairs
      .split(' ')
      .map((pair) => `2026-07-01T${pair.replace('=', 'Z ').replace('gap', '4E+37')}`);
    const data = `<DEF LEN="0" ANZ="${lines.length}" ${definition}/><DATA>${lines.join('\n')}</DATA>`;
    return this.outcome(`Put&ZRID=${target}`, `<TSD RELEASE="1">${data}</TSD>`);
  }

  /** The pairs of a reply in either encoding. A gap is null. */
  async pairs(query: string): Promise<[string, number | null][]> {
    const { xml, outcome } = await this.send(query);
    if (outcome) throw new Error(outcome);
    const [{ DEF, DATA }] = xml.TSD;
    const pairs = DEF.LEN === '0' ? asciiPairs(DATA) : binaryPairs(Buffer.from(DATA, 'base64'));
    if (pairs.length !== Number(DEF.ANZ)) throw new Error(`ANZ is ${DEF.ANZ}, not ${pairs.length}`);
    return pairs;
  }

  /** The pairs in the form that `put` takes. */
  async shown(query: string) {
    const show = ([time, value]) => `${time.slice(11, 19).replace(/:00$/, '')}=${value ?? 'gap'}`;
    return (await this.pairs(query)).map(show).join(' ');
  }

  get(zrid: string, more = JULY_FIRST) {
    return this.shown(`Get&ZRID=${zrid}&${more}`);
  }
}

function asciiPairs(data: string) {
  const lines = data.split('\n').filter(Boolean);
  return lines
    .map((line) => line.split(' '))
    .map(([time, value]) => [time, value === '4E+37' ? null : Number(value)]);
}

function binaryPairs(bytes: Buffer) {
  return Array.from({ length: bytes.length / 12 }, (_, index) => {
    const pair = bytes.subarray(12 * index);
    const time = new Date(Date.UTC(pair.readUInt16BE(1), pair[3] - 1, ...pair.subarray(4, 8)));
    const isGap = pair.readUInt32BE(8) === 0x7df0bdc2;
    const value = isGap ? null : Number(pair.readFloatBE(8).toPrecision(7));
    return [time.toISOString().replace('.000', ''), value];
  });
}
