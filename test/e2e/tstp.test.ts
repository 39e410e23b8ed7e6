import { readFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { beforeAll, describe, expect, test } from 'vitest';
import { meterReading, whileStopped } from '../support/claims.ts';
import { describeSamples } from '../support/needs.ts';
import { july, observe } from '../support/observer.ts';
import { ADMIN_TOKEN, startThalweg } from '../support/thalweg.ts';
import { JULY_FIRST, TstpClient } from '../support/tstp-client.ts';
import { dial } from '../support/wire.ts';

const RIVER = '0010001373';
const BASIC = `Authorization: Basic ${btoa(`admin:${ADMIN_TOKEN}`).replace(/=+$/, '')}`;

let thalweg;
let client: TstpClient;
let stage: string;
let rain: string;

beforeAll(async () => {
  thalweg = await startThalweg({
    listeners: { sl651: {}, east: { protocol: 'sl651', network: 'east' } },
  });
  client = new TstpClient(thalweg);
  await thalweg.register(`sl651/${RIVER}`, { name: '汉口 <Hankou> & Köln' });
  await observe(thalweg, RIVER, july('Z', '08:00=6.647 09:00=6.747 10:00=null 11:00=7'));
  await observe(thalweg, RIVER, july('P1', '08:00=1.5 09:00=0.5 12:00=4'));
  stage = await client.zrid(`Ort=${RIVER}&Parameter=Wasserstand`);
  rain = await client.zrid(`Ort=${RIVER}&Parameter=Niederschlag`);
});

/** Sends bytes as they are, closes its side, and gives all that comes back. */
async function exchange(request: string) {
  const wire = await dial(thalweg.port('tstp'));
  wire.socket.end(request, 'latin1');
  await wire.closed;
  return wire.heardSoFar().toString('latin1');
}

describe('QUERY', () => {
  test("lists a station's series by themselves, under their German names", async () => {
    expect(await client.query('Ort=00100*')).toMatchObject([
      { PARAMETER: 'Niederschlag', DEFART: 'I', AUSSAGE: 'Sum', XDISTANZ: 'E', XFAKTOR: '720' },
      {
        ZRID: 'aC9zbDY1MS8wMDEwMDAxMzczL3N0YWdl',
        'MAXFOCUS-Start': '2026-07-01T08:00:00Z',
        'MAXFOCUS-End': '2026-07-01T11:00:00Z',
        'MAXTEXTFOCUS-Start': '0000-00-00T00:00:00Z',
        PARAMETER: 'Wasserstand',
        ORT: RIVER,
        SUBORT: '',
        DEFART: 'K',
        EINHEIT: 'cm',
        HAUPTREIHE: 'True',
        KOMMENTAR: '汉口 <Hankou> & Köln',
      },
    ]);
  });

  test('answers in ASCII, under a declaration of 44 bytes', async () => {
    const { text, response } = await client.send(`Query&ZRID=${stage}`);
    expect(text.slice(0, 44)).toBe('<?xml version="1.0" encoding="ISO-8859-1"?>\n');
    expect(text).toMatch(/^[\n -~]*$/);
    expect(response.headers.get('content-length')).toBe(String(text.length));
  });

  test("finds a series by its quantity's name, and by its station as an integer", async () => {
    expect(await client.zrid(`ort=${RIVER}&PARAMETER=stage`)).toBe(stage);
    expect(await client.query('ORT=10001373&Parameter=Wasserstand&Hauptreihe=true')).toMatchObject([
      { ZRID: stage, ORT: '10001373' },
    ]);
  });

  test.each(['Ort=0010001%25', 'Ort=001000137_', "Ort=*'%5C", 'ZRID=5', 'Ort=00100*&DefArt=M'])(
    '%s matches nothing, and the list holds a line feed',
    async (pattern) => expect((await client.send(`Query&${pattern}`)).text).toContain('">\n</TSQ>'),
  );

  test('keeps apart two networks that have one address', async () => {
    await observe(thalweg, '0000000777', july('Z', '08:00=1'));
    await observe(thalweg, '0000000777', july('Z', '08:00=2'), 'east');
    const found = await client.query('Ort=0000000777');
    const read = async ({ NETZ, ZRID }) => [NETZ, await client.get(ZRID)];
    expect(await Promise.all(found.map(read))).toEqual([
      ['east', '08:00=200'],
      ['sl651', '08:00=100'],
    ]);
    await expect(client.create('Ort=0000000777&Parameter=Wasserstand')).rejects.toThrow(
      'give Netz',
    );
  });

  test("lists a meter's series too", async () => {
    await whileStopped(thalweg, meterReading('M/1', '123456789.123'));
    const zrid = await client.zrid('Ort=M/1&Parameter=volume_forward');
    expect(await client.get(zrid, `${JULY_FIRST}&Typ=Asc`)).toBe('08:00=123456789.123');
  });
});

describe('reading', () => {
  test.each(['Bin', 'Asc'])('GET with Typ=%s gives centimetres, and a gap', async (type) => {
    expect(await client.get(stage, `${JULY_FIRST}&Typ=${type}`)).toBe(
      '08:00=664.7 09:00=674.7 10:00=gap 11:00=700',
    );
  });

  test.each([
    ['Get', '', '08:15=667.2 08:45=672.2'],
    ['Get', 'WERTE=True', ''],
    ['GetCombo', 'ReadMode=INTERPOLIERT', '08:15=667.2 08:45=672.2'],
    ['GetCombo', 'ReadMode=INNEN', ''],
    ['GetCombo', 'ReadMode=AUSSEN', '08:00=664.7 09:00=674.7'],
  ])('%s %s between two readings', async (command, mode, expected) => {
    const focus = 'Von=2026.07.01T08%3A15%3A00Z&Bis=1.7.2026_8:45';
    expect(await client.shown(`${command}&ZRID=${stage}&${focus}&${mode}`)).toBe(expected);
  });

  test('rain is an interval series, with a gap where hours are missing', async () => {
    expect(await client.get(rain)).toBe('07:00=gap 08:00=1.5 09:00=0.5 11:00=gap 12:00=4');
  });

  test('QNUM counts, with or without a focus', async () => {
    const count = async (focus) => (await client.send(`QNUM&ZRID=${stage}&${focus}`)).xml.TSR.ANZ;
    expect([await count(''), await count('Von=2026-07-01T08:30Z')]).toEqual(['4', '3']);
  });

  test('GETDVAL, GLAMP and FORMEL', async () => {
    const focus = 'Von=2026-07-01T06:00Z&Bis=2026-07-01T12:00Z';
    expect(await client.shown(`GetDVal&ZRID=${rain}&${focus}&IB=3h&Aussage=SUM`)).toBe(
      '06:00=gap 09:00=2 12:00=4',
    );
    expect(await client.shown(`GlAmp&ZRID=${stage}&${focus}&IB=120Min`)).toBe(
      '08:00=10 09:00=10 10:00=gap 11:00=0',
    );
    for (const term of ['(ZR1+ZR2)/200', '%28ZR1+%2B+ZR2%29+/+200']) {
      expect(await client.shown(`Formel&ZRID=${stage},${stage}&${focus}&TERM=${term}`)).toBe(
        '08:00=6.647 09:00=6.747 10:00=gap 11:00=7',
      );
    }
  });

  test('IMAGE is a PNG of 900 by 640, or of the size asked for', async () => {
    const { bytes, response } = await client.send(`Image&ZRID=${stage}`);
    const { width, height, text } = decode(bytes);
    expect([width, height, text.Title]).toEqual([900, 640, `${RIVER} Wasserstand [cm]`]);
    expect(response.headers.get('content-type')).toBe('image/png');

    const small = await client.send(`Image&ZRID=${rain}&${JULY_FIRST}&XSIZE=300&YSIZE=200`);
    expect(decode(small.bytes)).toMatchObject({ width: 300, height: 200 });
  });

  test.each([
    ['LayerGet', 'LAYERGET is not supported'],
    ['Create&Parameter=Q&Ort=1&Reihenart=R', 'series with a real axis (Reihenart R)'],
    ['Explode', 'expected Cmd to be one of QUERY, GET'],
    [`Get&ZRID=%3Cb%3E&${JULY_FIRST}`, 'there is no series with the ZRID "<b>"'],
    ['Get&ZRID=$stage&Von=2003.23.22T12:31:00Z&Bis=2004-01', 'found "2003.23.22T12:31:00Z"'],
    [`Formel&ZRID=$stage&${JULY_FIRST}&Term=process.exit(1)`, 'found "process" at character 1'],
    ['Image&ZRID=$stage&XSize=100000', 'expected XSize from 100 to 4096'],
    ['Delete&ZRID=$stage', 'what a station sent cannot be deleted'],
    ['SetAttr&ZRID=$stage&Attr=Ort&Wert=1', '"ORT" identifies the series'],
  ])('%s is an error', async (query, message) => {
    const { response, outcome } = await client.send(query.replace('$stage', stage));
    expect([response.status, outcome]).toEqual([200, expect.stringContaining(message)]);
  });
});

describe('requests as others send them', () => {
  test("the specification's: bare line feeds, no slash, no padding", async () => {
    const reply = await exchange(
      `GET ?Cmd=Query&Ort=${RIVER}&Type of series=K HTTP/1.0\n${BASIC}\n\n`,
    );
    expect(reply).toMatch(/^HTTP\/1.1 200 OK.*<PARAMETER>Wasserstand</s);
  });

  test('a PUT whose connection ends early stores nothing', async () => {
    const zrid = await client.create('Parameter=Cut&Ort=1');
    const body = '<TSD><DEF ANZ="1"/><DATA>2026-07-01T08:00:00Z 1</DATA></TSD>';
    const head = (length) =>
      `POST /?Cmd=Put&ZRID=${zrid} HTTP/1.0\n${BASIC}\nContent-Length: ${length}\n\n`;

    expect(await exchange(head(body.length + 1) + body)).not.toContain('confirm');
    expect(await client.get(zrid)).toBe('');
    expect(await exchange(head(body.length) + body)).toContain('confirm');
  });

  test('a PUT that announces too much is refused without being read', async () => {
    const wire = await dial(thalweg.port('tstp'));
    wire.socket.write(`POST /?Cmd=Put HTTP/1.0\n${BASIC}\nContent-Length: ${2 ** 30}\n\n`);
    await wire.closed;
    expect(wire.heardSoFar().toString()).toContain('a PUT may have 32 MiB');
  });
});

describeSamples("tstpr's requests", 'tstp/tstpr-requests.jsonl', (path) => {
  test('are all met, but for the PUT that it damages', async () => {
    const real = await client.create('Parameter=Wasserstand&Ort=10009999&Einheit=cm&Hauptreihe=T');
    let created = '';
    const errors = [];

    for (const line of readFileSync(path, 'utf8').trim().split('\n')) {
      const { request, body = '' } = JSON.parse(line);
      const own = request.replace('=real', `=${real}`);
      const first = request.startsWith('POST') ? own.replace(/XKN\w+/, created) : own;
      const reply = await exchange(
        `${first}\r\n${BASIC}\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
      );
      expect(reply).toMatch(/^HTTP\/1.1 200 OK.*\r\n\r\n<\?xml /s);
      created = /ZRID=([\w-]+)</.exec(reply)?.[1] ?? created;
      errors.push(...(/<ERR>(.*)<\/ERR>/.exec(reply)?.slice(1) ?? []));
    }

    expect(errors).toEqual(['tstp.short: expected 48 bytes of data, found 46']);
    expect(await client.get(created, 'Von=2010-08-03&Bis=2010-08-04')).toBe(
      '13:30=664.7 13:45=665.5 14:00=664.1 14:15=664.7 14:30=663.5',
    );
    expect(await client.query(`ZRID=${real}`)).toMatchObject([{ KOMMENTAR: 'a bä' }]);
  });
});
