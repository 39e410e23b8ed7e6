// The console in headless Chromium, against the running demo.
import { readFileSync } from 'node:fs';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { LEVEL_AND_VOLTAGE, report } from '../e2e/frames.ts';
import { lacksChromium, startBrowser, visit } from '../support/browser.ts';
import { startDemo } from '../support/demo.ts';
import { describeNeeding } from '../support/needs.ts';
import { eventually } from '../support/wait.ts';

const FLOODED = 'stations/sl651/0061100105';

describeNeeding([lacksChromium()], 'the console', () => {
  let demo;
  let browser;
  let link;
  let visitor;

  beforeAll(async () => {
    [demo, browser] = await Promise.all([startDemo(), startBrowser()]);
    link = await eventually(() => /http\S+#token=\S+/.exec(demo.output)[0]);
  });

  afterEach(async () => {
    await visitor.page.close();
    expect(visitor.mishaps).toEqual([]);
  });

  async function open(path = '', { from = link, locale = undefined } = {}) {
    visitor = await visit(browser, from, locale);
    if (path)
      await visitor.page
        .getByRole('navigation')
        .waitFor()
        .then(() => visitor.go(path));
    return visitor;
  }

  test('the printed link signs in, leaves no token in the address, and shows the flood', async () => {
    const { page, sees, press } = await open();
    await sees('Stage at the guarantee level', 'Open alerts');
    await sees('双河口 Shuanghekou', 'Rivers against their warning levels');
    await sees('Wrong password', 'Dead letters by reason');
    await sees(/^\/ \d\d$/, 'Stations online');
    expect(link).not.toContain('test-admin-token');
    expect(page.url()).toBe(`${demo.url()}/#/`);

    await page.getByTitle('双河口 Shuanghekou: Critical').click();
    await page.getByRole('heading', { name: '双河口 Shuanghekou' }).waitFor();

    await press('Sign out');
    await page.reload();
    await visitor.fill('Token', 'a guess');
    await press('Sign in');
    await sees('This token is not valid.');
  });

  test('an overview that cannot be renewed says so, and recovers by itself', async () => {
    const { page, sees } = await open();
    await sees('Stations online');
    await page.route('**/api/v1/overview', (route) => route.abort(), { times: 1 });
    await sees('The server does not answer.');
    await page.getByRole('alert').waitFor({ state: 'detached' });
  });

  test('a hydrograph shows rain and a gap, zooms, and leads from a point to its message', async () => {
    const { page, sees, press } = await open(FLOODED);
    await sees(/Gaps 1/, 'Stage');
    await sees(/Rain 128\.9 mm in steps of 1 h/, 'Stage');
    await press('10 y');
    await sees(/Rain 128\.9 mm in steps of 28 d/, 'Stage');
    await press('24 h');
    await sees(/in steps of 15 min/, 'Stage');

    const { x, y, width } = await page.locator('.u-over').boundingBox();
    await page.mouse.move(x + 0.6 * width, y + 200);
    await page.mouse.down();
    await page.mouse.move(x + 0.65 * width, y + 200, { steps: 4 });
    await page.mouse.up();
    await sees(/in steps of 5 min/, 'Stage');
    expect(await page.getByText('Live', { exact: true }).count()).toBe(0);

    const tip = await eventually(async () => {
      await page.mouse.move(x + width / 2, y + 200);
      return /(\d+\.\d\d m) *(\d{4}-[\d-]+ [\d:]{8})/
        .exec(await page.locator('.tip').textContent({ timeout: 500 }))
        .slice(1);
    });
    await page.mouse.down();
    await page.mouse.up();
    await sees('34H, hourly report');
    await page
      .getByRole('row')
      .filter({ hasText: tip[0] })
      .filter({ hasText: tip[1] })
      .first()
      .waitFor();
  });

  test('a station named <script> is text on every page, and its new readings appear by themselves', async () => {
    const name = '<script>alert(1)</script><img src=x onerror=alert(2)>';
    const entry = {
      name,
      region: '<b>',
      longitude: 111.6,
      latitude: 28.8,
      thresholds: { stage_warning: 1 },
    };
    await demo.register('sl651/666', entry);
    const { page, sees, go, fill } = await open('stations');

    await fill('Search', '<script>');
    await page.getByRole('link', { name }).click();
    await sees('This station has sent no readings yet.');
    await demo.station('sl651', '0000000666').report();
    await sees(/^4\d\.\d\d$/, 'Latest values');

    await go('');
    await sees(name, 'Open alerts');
    await sees(name, 'Rivers against their warning levels');
    await page.getByTitle(`${name}: Warning`).waitFor();
    await go('alerts');
    await sees(name);
    expect(await page.locator('body script, img[src="x"]').count()).toBe(0);
  });

  test('a picture shows, readings download, and a meter shows its consumption', async () => {
    const { page, go, sees, press } = await open(`${FLOODED}/pictures`);
    await eventually(async () =>
      expect(await page.locator('figure img').evaluate((img) => img.naturalWidth)).toBe(640),
    );

    await go(FLOODED);
    const [download] = await Promise.all([page.waitForEvent('download'), press('Download')]);
    expect(download.suggestedFilename()).toBe('sl651-0061100105.csv');
    const rows = readFileSync(await download.path(), 'utf8').split('\n');
    expect(rows.filter((row) => row.includes('Shuanghekou,stage,')).length).toBeGreaterThan(60);

    const [{ day, volume }] = await demo.sql(`
      SELECT day, volume FROM daily_consumption
      WHERE station = '861000000000001' AND quantity = 'volume_forward' ORDER BY day LIMIT 10, 1`);
    await go('stations/gers/861000000000001');
    await page.getByTitle(`${day} · ${volume} m³`).waitFor();
    await press('By month');
    await sees(day.slice(0, 7), 'Consumption');
  });

  test('mending a password and replaying turns dead letters into readings', async () => {
    const { page, go, sees, press, fill } = await open('dead-letters?code=sl651.password');
    await page.getByRole('link', { name: 'sl651/0061100109' }).first().click();
    await page.getByRole('link', { name: 'Settings' }).click();
    await fill('password', '1234');
    await fill('Warning level', '50');
    await fill('Guarantee level', '49');
    await press('Save');
    await sees('expected at least stage_warning');
    await fill('Guarantee level', '');
    await press('Save');
    await sees('Saved.');

    await go('dead-letters');
    await page.getByRole('row', { name: 'Wrong password' }).getByRole('button').click();
    await press('Replay');
    await sees('Replayed: 5. Readings gained: 140. Still dead letters: 0.');
    expect((await demo.api('GET', '/stations/sl651/61100109')).body.thresholds).toEqual({
      stage_warning: 50,
    });
  });

  test('a command is made from its schema, and a hazardous one needs the address typed', async () => {
    const { page, sees, press, fill } = await open('stations/sl651/0061100101/commands');
    const choose = (name) => page.getByRole('listbox').selectOption(name);

    await choose('query-history');
    await page.getByLabel('element').selectOption('Z');
    await fill('from', '2026-07-01T08:00');
    await page.getByLabel(/^to/).fill('2026-07-01T10:00');
    await fill('step_min', '60');
    await press('Review');
    await press('Send');
    await sees(
      'element: Z, from: 2026-07-01T00:00:00.000Z, to: 2026-07-01T02:00:00.000Z, step_min: 60',
      'History',
    );

    await choose('erase-data');
    await press('Review');
    expect(await page.getByRole('button', { name: 'Send' }).isDisabled()).toBe(true);
    await fill('Type the address', '0061100101');
    await press('Send');
    await page.getByRole('row', { name: /Erase data.*(Queued|Sent|Answered)/ }).waitFor();
  });

  test('an import shows its errors first, and changes nothing until it is confirmed', async () => {
    const { page, sees, press } = await open('import');
    const offer = (latitude) =>
      page.getByLabel('Choose a file').setInputFiles({
        name: 'new.csv',
        mimeType: 'text/csv',
        buffer: Buffer.from(`network,站码,站名,纬度\nsl651,801,甲,28\nsl651,802,乙,${latitude}\n`),
      });
    const status = async () => (await demo.api('GET', '/stations/sl651/801')).status;

    await offer(128);
    await page.getByRole('row', { name: '3 纬度 expected degrees from -90 to 90' }).waitFor();
    expect(await page.getByRole('button', { name: 'Import' }).isDisabled()).toBe(true);
    await offer(29);
    await sees(/New\s*2/);
    expect(await status()).toBe(404);
    await press('Import');
    await sees('The stations are imported.');
    expect(await status()).toBe(200);
  });

  test('a pasted frame is explained, and a bad one is marked where it fails', async () => {
    const { page, sees, press, fill } = await open('inspector');
    await fill(
      'Frames',
      [report(LEVEL_AND_VOLTAGE), report('38 12 77')].map((one) => one.toString('hex')).join('\n'),
    );
    await press('Explain');

    await page.getByRole('row', { name: '39 Z 00 01 23 45 12.345' }).waitFor();
    await page.getByRole('row', { name: '8 password ** ** masked' }).first().waitFor();
    await sees('fails at byte 39');
    expect(await page.locator('mark').textContent()).toBe('77 ');
  });

  test('a read-only user sees everything but secrets, and is offered nothing to change', async () => {
    const { token } = (await demo.api('POST', '/tokens', { name: 'wall', role: 'read' })).body;
    const { page, go, sees } = await open('', { from: `${demo.url()}/#token=${token}` });
    const offers = () =>
      page.locator('main').locator('button, .button, :enabled:is(input)').count();

    await sees('read only');
    await sees('Stage at the guarantee level', 'Open alerts');
    for (const [path, text] of [
      [`${FLOODED}/settings`, 'Warning level (m)'],
      [`${FLOODED}/commands`, 'Query picture'],
      ['import', 'Importing needs the role write.'],
      ['dead-letters?code=sl651.crc', 'Damaged on the way'],
    ]) {
      await go(path);
      await sees(text);
      expect(await offers(), path).toBe(0);
    }

    await page
      .getByRole('region', { name: 'sl651.crc' })
      .getByRole('row')
      .getByRole('link')
      .first()
      .click();
    await sees('Only the administrator sees them.');
    expect((await page.locator('.bytes').allTextContents()).join('')).toBe('** '.repeat(121));
  });

  test('every page is in Chinese for a Chinese browser, and can be switched', async () => {
    const { page, go, sees, press } = await open('', { locale: 'zh-CN' });
    for (const [path, text] of [
      ['', '超保证水位'],
      ['stations?state=critical', '双河口'],
      ['stations/sl651/0061100102', '可疑数据'],
      ['stations/qzy/000000240335000101', '正向累计量'],
      [`${FLOODED}/alerts`, '触发值'],
      [`${FLOODED}/pictures`, '保存'],
      [`${FLOODED}/messages`, '报文开头'],
      [`${FLOODED}/commands`, '查询图片'],
      [`${FLOODED}/settings`, '警戒水位 (m)'],
      ['alerts', '电池电压低'],
      ['dead-letters', '传输中损坏'],
      ['commands', '已应答'],
      ['import', '选择文件'],
      ['nowhere', '页面不存在'],
      ['inspector', '规约'],
    ]) {
      await go(path);
      await page.locator('main').getByText(text).locator('visible=true').first().waitFor();
    }

    await press('English');
    await page.reload();
    await sees('Frame inspector');
  });
});
