import { beforeAll, describe, expect, test } from 'vitest';
import { july, observe } from '../support/observer.ts';
import { startClickHouse } from '../support/servers.ts';
import { startThalweg } from '../support/thalweg.ts';
import { JULY_FIRST, TstpClient } from '../support/tstp-client.ts';

let thalweg;
let client: TstpClient;

beforeAll(async () => {
  // The other tests of TSTP have the embedded store.
  thalweg = await startThalweg({ clickhouse: await startClickHouse() });
  client = new TstpClient(thalweg);
});

describe("a PUT above a station's readings", () => {
  const STATION = '0000000001';
  const SENT = '08:00=100 09:00=160 10:00=220 11:00=280';
  let zrid: string;
  const layers = () =>
    thalweg.sql(`
      SELECT formatDateTime(time, '%R') AS at, sent.value AS sent, edit.value AS edited, quality
      FROM tstp_values AS edit
      LEFT JOIN (SELECT * FROM observations WHERE station = '${STATION}') AS sent
        USING (network, station, quantity, channel, interval_s, time)
      WHERE edit.station = '${STATION}' ORDER BY time, quality`);

  beforeAll(async () => {
    await observe(thalweg, STATION, july('Z', '08:00=1 09:00=1.6 10:00=2.2 11:00=2.8'));
    zrid = await client.zrid(`Ort=${STATION}`);
  });

  test('covers them, with the margins of clause 4.4, and alters none', async () => {
    expect(await client.create(`Ort=${STATION}&Parameter=Wasserstand&DefArt=K`)).toBe(zrid);
    expect(await client.put(zrid, '08:30=664.7 09:00=5')).toBe('confirm');
    expect(await client.put(`${zrid}&Qual=2`, '09:00=0.07', 'EINHEIT="m"')).toBe('confirm');

    const get = (more) => client.get(zrid, `${JULY_FIRST}&Typ=Asc&${more}`);
    expect(await get('')).toBe('08:00=100 08:29:55=130 08:30=664.7 09:00=7 10:00=220 11:00=280');
    expect(await get('Qual=1')).toContain('09:00=5 ');
    expect(await get('Qual=0')).toBe(SENT);
    expect(await client.query(`ZRID=${zrid}`)).toMatchObject([{ MAXQUAL: '2' }]);
  });

  test('shows to analysts beside them, in their unit', async () => {
    expect(await layers()).toEqual([
      { at: '08:30', sent: null, edited: 6.647, quality: 1 },
      { at: '09:00', sent: 1.6, edited: 0.05, quality: 1 },
      { at: '09:00', sent: 1.6, edited: 0.07, quality: 2 },
    ]);
  });

  test('survives a crash', async () => {
    await thalweg.stop('SIGKILL');
    await thalweg.start();
    expect(await client.get(zrid)).toContain('08:30=664.7 09:00=7');
  });

  test('is taken off again by DELETEQUAL', async () => {
    for (const quality of [2, 1]) {
      const { xml } = await client.send(`DeleteQual&ZRID=${zrid}&${JULY_FIRST}&Qual=${quality}`);
      expect(xml.TSQ['#text']).toBe('confirm');
    }
    expect(await client.get(zrid)).toBe(SENT);
    expect(await client.query(`ZRID=${zrid}`)).toMatchObject([{ MAXQUAL: '0' }]);
    expect(await layers()).toEqual([]);
  });

  test('alters none on layer 0 either', async () => {
    await client.put(`${zrid}&QUAL=0`, '08:00=1 11:00=2');
    expect(await client.get(zrid)).toBe('08:00=1 11:00=2');
    await client.send(`DeleteQual&ZRID=${zrid}&${JULY_FIRST}&=Qual0`);
    expect(await client.get(zrid)).toBe(SENT);
  });

  test.each([
    ['EINHEIT="m^3/s"', `cannot convert "m^3/s" to the series' unit, "cm"`],
    ['DEFART="I"', 'expected DEFART K, found "I"'],
    ['MESAUS="DELTA"', 'MESAUS needs a series of intensities'],
  ])('with %s stores nothing', async (definition, message) => {
    expect(await client.put(zrid, '08:00=1 09:00=2', definition)).toContain(message);
    expect(await client.get(zrid)).toBe(SENT);
  });
});

describe('a created series', () => {
  test('is found again, and is empty when created anew after DELETE', async () => {
    const attributes = `Parameter=水位&Ort=${encodeURIComponent("O'Neill & <Sohn>")}&DefArt=M`;
    const zrid = await client.create(attributes);
    await client.put(zrid, '08:00=1 09:00=2', 'EINHEIT="m³/s"');

    expect(await client.create(attributes)).toBe(zrid);
    expect(await client.query('Ort=o*sohn>')).toMatchObject([
      { ZRID: zrid, PARAMETER: '水位', EINHEIT: 'm³/s', 'MAXFOCUS-End': '2026-07-01T09:00:00Z' },
    ]);

    expect(await client.outcome(`Delete&ZRID=${zrid}`)).toBe('confirm');
    expect(await client.outcome(`Update&ZRID=${zrid}`)).toContain('there is no series');
    expect(await client.get(await client.create(attributes))).toBe('');
  });

  test.each([
    ['SUMLIN', '08:00=10 08:30=11 09:00=14'],
    ['SUML0', '08:00=10 08:30=11 09:00=3'],
    ['DELTA', '08:00=0 08:30=1 09:00=3'],
    ['INTENS', '08:00=0 08:30=2 09:00=6'],
  ])('stores precipitation sent as %s in mm/h', async (form, pairs) => {
    const zrid = await client.create(`Parameter=Precipitation&Ort=${form}&DefArt=K&Aussage=Sum`);
    await client.put(zrid, pairs, `DEFART="K" EINHEIT="mm/h" MESAUS="${form}"`);

    expect(await client.get(zrid)).toBe('08:00=gap 08:30=2 09:00=6');
    expect(await client.shown(`GetDVal&ZRID=${zrid}&${JULY_FIRST}&IB=1d&Aussage=Sum`)).toBe(
      '00:00=gap 00:00=4',
    );
  });

  test('keeps texts beside its numbers', async () => {
    const zrid = await client.create('Parameter=W&Ort=texts');
    await client.put(zrid, '08:00=1');
    await client.put(zrid, '09:00=结冰', 'TEXT="Ja"');

    const [numbers, texts, isolated] = (await client.send(`GetCombo&ZRID=${zrid}&${JULY_FIRST}`))
      .xml.TSD;
    expect([numbers, texts, isolated].map(({ DEF }) => `${DEF.TEXT} ${DEF.ANZ}`)).toEqual([
      'Nein 1',
      'Ja 1',
      'Nein 0',
    ]);
    expect(Buffer.from(texts.DATA, 'base64').toString('hex')).toBe(
      '0007ea07010900000606e7bb93e586b0',
    );
  });

  test('keeps attributes for INSPECT, and can be locked', async () => {
    const zrid = await client.create('Parameter=W&Ort=locked');
    await client.put(`${zrid}&Qual=3`, '08:00=1');
    await client.send(`SetAttr&ZRID=${zrid}&Attr=INFO&Wert=Pegel+%E4`);
    await client.send(`SetAttr&ZRID=${zrid}&Attr=Writable&Wert=F`);

    const inspect = async (focus) => (await client.send(`Inspect&ZRID=${zrid}&${focus}`)).xml.TSR;
    expect(await inspect('')).toMatchObject({
      MAXQUAL: '3',
      INFO: btoa('Pegel ä'),
      LEBENSLAUF: '',
    });
    expect(await inspect('Von=2026-08-01')).toMatchObject({ MAXQUAL: '0' });
    expect(await client.put(zrid, '08:00=2')).toContain('the series is locked');
  });

  test('holds a long record from before 1900, through the temporary file', async () => {
    const zrid = await client.create('Parameter=W&Ort=long');
    const pairs = Array.from({ length: 120_000 }, (_, hour) => [
      new Date(Date.UTC(1890, 0, 1, hour)).toISOString().replace('.000', ''),
      hour / 4,
    ]);
    const data = pairs.map((pair) => pair.join(' ')).join('\n');
    const body = `<TSD><DEF ANZ="${pairs.length}"/><DATA><![CDATA[${data}]]></DATA></TSD>`;
    expect(await client.outcome(`Put&ZRID=${zrid}`, body)).toBe('confirm');

    const read = await client.pairs(`Get&ZRID=${zrid}&Von=0001-01-01&Bis=9999-12-31&Typ=Asc`);
    expect(read.join('\n') === pairs.join('\n')).toBe(true);
    expect(
      await thalweg.sql(
        `SELECT count() AS n, min(time) AS first FROM tstp_values WHERE zrid = '${zrid}'`,
      ),
    ).toEqual([{ n: 120_000, first: '1890-01-01T00:00:00.000000Z' }]);
  });
});

describe('rights', () => {
  test.each([null, 'admin:wrong', 'other:test-admin-token'])(
    '%s is asked to sign in',
    async (user) => {
      const { response } = await new TstpClient(thalweg, user).send('ping');
      expect(response.status).toBe(401);
      expect(response.headers.get('www-authenticate')).toMatch(/^Basic /);
    },
  );

  test.each([
    ['read', 'confirm', 'PUT needs the role write', 'DELETE needs the role operate'],
    ['write', 'confirm', 'confirm', 'DELETE needs the role operate'],
    ['operate', 'confirm', 'confirm', 'confirm'],
  ])('of the role %s', async (role, ...expected) => {
    const { body } = await thalweg.api('POST', '/tokens', { name: role, role });
    const holder = new TstpClient(thalweg, `${role}:${body.token}`);
    const zrid = await client.create('Parameter=W&Ort=rights');

    expect([
      await holder.outcome(`Update&ZRID=${zrid}`),
      await holder.put(zrid, '08:00=1'),
      await holder.outcome(`Delete&ZRID=${zrid}`),
    ]).toEqual(expected.map((text) => expect.stringContaining(text)));
  });

  test("a link on another site's page changes nothing", async () => {
    const headers = { 'sec-fetch-site': 'cross-site' };
    const { xml } = await client.send('Create&Parameter=W&Ort=link', undefined, headers);
    expect(xml.TSR).toMatchObject({
      TSATTR: ['ZRID=0'],
      ERR: expect.stringContaining('another site'),
    });
  });
});
