import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lacksChromium, startBrowser, visit } from '../support/browser.ts';
import { describeNeeding } from '../support/needs.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, startThalweg } from '../support/thalweg.ts';

const TILE = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>';

describeNeeding([lacksChromium()], 'the map', () => {
  test('it loads tiles from the configured server, and outlives an overlay that is wrong', async () => {
    const server = createServer((_, answer) =>
      answer.setHeader('content-type', 'image/svg+xml').end(TILE),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    atEnd(() => server.close());
    const origin = `http://127.0.0.1:${server.address().port}`;

    const overlayFile = join(scratchFolder(), 'rivers.geojson');
    const geometry = { type: 'LineString', coordinates: [['east', 'north']] };
    writeFileSync(overlayFile, JSON.stringify({ type: 'Feature', geometry }));
    const map = { tiles: `${origin}/{z}/{x}/{y}.svg`, attribution: '<b>Survey</b>', overlayFile };
    const [thalweg, browser] = await Promise.all([startThalweg({ api: { map } }), startBrowser()]);
    await thalweg.register('sl651/1', { name: 'Null Island', longitude: 0.01, latitude: -0.01 });

    const { page, sees, mishaps } = await visit(browser, `${thalweg.url()}/#token=${ADMIN_TOKEN}`);
    await page.locator(`.leaflet-tile-loaded[src="${origin}/13/4096/4096.svg"]`).waitFor();
    await page.getByTitle('Null Island: Never heard').waitFor();
    await sees('<b>Survey</b>');
    await sees('Invalid LatLng', 'Stations');
    expect(mishaps.filter((mishap) => !mishap.startsWith(origin))).toEqual([]);
  });
});
