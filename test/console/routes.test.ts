// The routes that were made for the console.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { LEVEL_AND_VOLTAGE, report, STATION } from '../e2e/frames.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

const overlayFile = join(scratchFolder(), 'rivers.geojson');
const DAY_MS = 86_400_000;

let thalweg;
let reader;

const get = async (path, token = undefined) =>
  (await thalweg.api('GET', path, undefined, token)).body;
const hexLines = (frames) => frames.map((frame) => frame.toString('hex')).join('\n');
const ingest = (frames) =>
  thalweg.api('POST', '/ingest?protocol=sl651', Buffer.from(hexLines(frames)));
/** As SL 651 writes it, in Beijing time. */
const stamp = (ms) => new Date(ms + 8 * 3_600_000).toISOString().replace(/\D/g, '').slice(2, 12);

beforeAll(async () => {
  const map = { tiles: 'https://{s}.tiles.test:8443/{z}/{x}/{y}.png', overlayFile };
  thalweg = await startThalweg({ api: { map } });
  reader = (await thalweg.api('POST', '/tokens', { name: 'wall', role: 'read' })).body.token;
});

test('the page needs no token, and may load from no host but the tile server', async () => {
  const page = await fetch(thalweg.url());
  const policy = page.headers.get('content-security-policy');
  expect(policy).toContain(
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'",
  );
  expect(policy).toContain("img-src 'self' blob: data: https://*.tiles.test:8443;");

  const again = await fetch(thalweg.url(), {
    headers: { 'if-none-match': page.headers.get('etag') },
  });
  expect(again.status).toBe(304);
  const licences = await (await fetch(`${thalweg.url()}/console/licences.txt`)).text();
  expect(licences.match(/^\w+(?= \d+\.\d+\.\d+$)/gm)).toEqual(['leaflet', 'preact', 'uplot']);
  expect((await fetch(`${thalweg.url()}/api/v1/overview`)).status).toBe(401);
});

test('a start whose output is no terminal prints a link with no token in it', () => {
  expect(thalweg.output).toContain(`Open the console:\n  ${thalweg.url()}/\n`);
});

test('an overlay that is missing or no GeoJSON is named as the cause', async () => {
  expect((await get('/map')).detail).toMatch(/^api.map.overlayFile: ENOENT/);
  writeFileSync(overlayFile, '<kml>');
  expect((await get('/map')).detail).toBe('api.map.overlayFile: expected GeoJSON');
  writeFileSync(overlayFile, '\ufeff{"type":"FeatureCollection","features":[]}');
  expect((await get('/map')).overlay).toEqual({ type: 'FeatureCollection', features: [] });
});

describe('three years of daily readings', () => {
  const START = Date.UTC(2022, 0, 1);
  const dayOf = (number) => START + number * DAY_MS;
  const station = '/stations/sl651/0000000777';
  const whole = 'from=2022-01-01&to=2025-01-01';

  beforeAll(async () => {
    await thalweg.register('sl651/777', {
      report_interval_s: 86_400,
      thresholds: { 'stage.max': 9 },
    });
    // 5 m, but for a flood on day 400 and a drought on day 401, with 1.5 mm of rain a day (1FH).
    const levels = { 400: '00009876', 401: '00000123' };
    const days = Array.from({ length: 1096 }, (_, day) => day).filter(
      (day) => day < 700 || day >= 790,
    );
    await ingest(
      days.map((day) =>
        report(`39 23 ${levels[day] ?? '00005000'} 1F 19 000015`, {
          station: '0000000777',
          time: stamp(dayOf(day)),
        }),
      ),
    );
    await eventually(async () =>
      expect((await get(`${station}/trace?source=level&${whole}`)).readings).toBe(1006),
    );
  });

  test('thinned to twenty steps, they keep their peak, their trough, the flag and the gap', async () => {
    const { points, gaps } = await get(`${station}/trace?quantity=stage&${whole}&steps=20`);
    const unusual = points.filter(({ value }) => value !== 5);

    expect(points.length).toBeLessThan(50);
    expect(unusual.map(({ time, value }) => [time, value])).toEqual([
      [dayOf(400), 9.876],
      [dayOf(401), 0.123],
    ]);
    expect(unusual[0].flags).toContain('above_range');
    expect(gaps).toEqual([[dayOf(699), dayOf(790)]]);
  });

  test('a point leads to the message that brought it', async () => {
    const { points } = await get(
      `${station}/trace?source=level&from=2023-02-05&to=2023-02-05T00:05Z`,
    );
    const message = await get(`${station}/messages/${points[0].received_at}`, reader);

    expect(points.map(({ value }) => value)).toEqual([9.876]);
    expect(message.layers[0].fields).toContainEqual({
      offset: 39,
      length: 4,
      name: 'Z',
      value: '9.876',
      is_secret: false,
    });
    expect(message.layers[0].hex).toMatch(/^7E7E010000000777\*{4}32.*\*{4}$/);
    expect((await get(`${station}/messages/2020-01-01`)).status).toBe(404);
  });

  test('bars of rain add up to all of it, whatever their width', async () => {
    const { step_s, bars } = await get(`${station}/bars?from=2021-01-01&to=2026-01-01&steps=20`);
    expect(step_s).toBe(112 * 86_400);
    expect(bars.reduce((sum, { value }) => sum + value, 0)).toBe(1006 * 1.5);
  });

  test('the list of readings has the quality checks too', async () => {
    const { items, next } = await get(`${station}/readings?quantity=stage&to=2023-02-07&limit=2`);
    expect(items.map(({ value, flags }) => [value, flags.includes('above_range')])).toEqual([
      [0.123, false],
      [9.876, true],
    ]);
    const more = await get(`${station}/readings?quantity=stage&limit=1&after=${next}`);
    expect(more.items[0].time).toMatch(/^2023-02-04T00:00:00/);
  });

  test.each([
    ['trace?from=2023-01-01&to=2024-01-01', 'quantity: is needed for observations'],
    ['trace?source=level&from=2024-01-01&to=2023-01-01', 'expected `from` to be before `to`'],
    ['bars?from=1800-01-01&to=2023-01-01', 'from: expected a time from 1920 to 2200'],
  ])('%s is refused', async (path, detail) => {
    expect(await get(`${station}/${path}`)).toMatchObject({ status: 400, detail });
  });
});

describe('the directory', () => {
  const found = async (query) =>
    (await get(`/directory?${query}`)).items.map(({ station }) => station);

  beforeAll(async () => {
    const rows = Array.from(
      { length: 600 },
      (_, at) => `${5000 + at},Gauge ${at},Süd,${100 + at / 100},20`,
    );
    const csv = [
      'station,name,region,lon,lat',
      ...rows,
      '9001,100% sure,,,',
      '9002,青源 Upper,Nord,,',
    ];
    await thalweg.api('POST', '/stations/import?network=sl651', Buffer.from(csv.join('\n')));
    await ingest([report(LEVEL_AND_VOLTAGE, { station: '0000004242' })]);
    await eventually(async () =>
      expect([await found('search=9002'), await found('search=4242')].flat()).toHaveLength(2),
    );
  });

  test('every word must match, in any case and script, and a wildcard is only text', async () => {
    expect(await found('search=nord 青源')).toEqual(['0000009002']);
    expect(await found('search=SÜD gauge 599')).toEqual(['0000005599']);
    expect(await found('search=%25')).toEqual(['0000009001']);
    expect(await found(`search=${encodeURIComponent("_' OR 1 \\")}`)).toEqual([]);
  });

  test('a station that was heard and never registered is there, and so is the reverse', async () => {
    expect(await get('/directory/sl651/4242')).toMatchObject({
      state: 'online',
      is_registered: false,
    });
    expect(await get('/directory/sl651/9002')).toMatchObject({ state: 'unheard', heard_at: null });
    expect(await found('state=online&search=42')).toEqual(['0000004242']);
    expect((await get('/directory/sl651/1')).status).toBe(404);
  });

  test('pages follow one another', async () => {
    const { next } = await get('/directory?search=gauge&limit=2');
    expect(await found(`search=gauge&limit=2&after=${next}`)).toEqual(['0000005002', '0000005003']);
  });

  test('the map gathers many stations into cells, and shows a few singly', async () => {
    const { items } = await get('/map/places');
    expect(items.length).toBeLessThan(30);
    expect(items.reduce((sum, { stations }) => sum + stations, 0)).toBe(600);

    const near = await get('/map/places?west=100&east=100.015');
    expect(near.items.map(({ name }) => name)).toEqual(['Gauge 0', 'Gauge 1']);
  });
});

describe('the inspector', () => {
  const damaged = Buffer.concat([report(LEVEL_AND_VOLTAGE).subarray(0, 48), Buffer.of(0, 0)]);
  const paste = async (frames, token = undefined) =>
    (
      await thalweg.api(
        'POST',
        '/inspections',
        { protocol: 'sl651', text: hexLines(frames) },
        token,
      )
    ).body;

  test('bytes that are too damaged to mask are for the admin, stored or pasted', async () => {
    await ingest([damaged]);
    const id = await eventually(
      async () => (await get('/dead-letters?code=sl651.crc')).items[0].message_id,
    );
    const hidden = { hex: '*'.repeat(100), failed_at: 48 };
    const open = { hex: damaged.toString('hex').toUpperCase(), failed_at: 48 };

    expect((await get(`/dead-letters/${id}/inspection`, reader)).layers).toMatchObject([hidden]);
    expect((await get(`/dead-letters/${id}/inspection`)).layers).toMatchObject([open]);
    expect((await paste([damaged], reader)).items[0].layers).toMatchObject([hidden]);
    expect((await paste([damaged])).items[0].layers).toMatchObject([open]);
  });

  test('a reader who pastes learns nothing of a password, and nothing is stored', async () => {
    await thalweg.register(`sl651/${STATION}`, { secrets: { password: 'BEEF' } });
    const frames = ['1234', 'BEEF'].map((password) => report(LEVEL_AND_VOLTAGE, { password }));
    const faults = ({ items }) => items.map(({ fault }) => fault?.code);

    expect(faults(await paste(frames, reader))).toEqual([undefined, undefined]);
    const checked = await paste(frames);
    expect(faults(checked)).toEqual(['sl651.password', undefined]);
    expect(JSON.stringify(checked)).not.toContain('BEEF');
    expect((await get(`/raw-messages?network=sl651&station=${STATION}`)).items).toEqual([]);
  });

  test('it explains twenty pasted messages, and counts the rest', async () => {
    const { items, left_out } = await paste(Array(23).fill(report(LEVEL_AND_VOLTAGE)), reader);
    expect([items.length, left_out]).toEqual([20, 3]);
  });
});
