// Each figure on the screen must be that of its series, and agree with the monitor and with SQL.
import { beforeAll, describe, expect, test } from 'vitest';
import { dashboardFiles } from '../../dashboards/grafana/src/index.ts';
import { report } from '../e2e/frames.ts';
import { lacksChromium, startBrowser, visit } from '../support/browser.ts';
import { describeNeeding } from '../support/needs.ts';
import { ADMIN_TOKEN, startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

const HOUR_MS = 3_600_000;
const THIS_HOUR = Math.floor(Date.now() / HOUR_MS) * HOUR_MS;

let thalweg;

const get = async (path) => (await thalweg.api('GET', path)).body;
/** As SL 651 writes it, in Beijing time. */
const stamp = (ms) => new Date(ms + 8 * HOUR_MS).toISOString().replace(/\D/g, '').slice(2, 12);
const hoursAgo = (hours) => stamp(THIS_HOUR - hours * HOUR_MS);

/** Registers a station, and waits until SQL has its reports. Each has its time and its elements. */
async function gauge(station: string, entry: object, reports: [string, string][]) {
  await thalweg.register(`sl651/${station}`, entry);
  const sent = `${hoursAgo(0)}00`;
  const lines = reports.map(([time, body]) =>
    report(body, { station, time, sent }).toString('hex'),
  );
  await thalweg.api('POST', '/ingest?protocol=sl651', Buffer.from(lines.join('\n')));

  await eventually(async () => {
    const [{ times }] = await thalweg.sql(`
      SELECT uniqExact(time) AS times FROM observations WHERE station = '${station}'
        AND station IN (SELECT station FROM stations)
        AND station IN (SELECT station FROM latest_readings)`);
    expect(times).toBeGreaterThanOrEqual(reports.length);
  });
}

beforeAll(async () => {
  thalweg = await startThalweg();
  const thresholds = { stage_warning: 44 };

  // 39H is the stage, 3BH the stage above a dam, F5H twelve relative stages and 38H the voltage.
  await gauge('0000000001', { name: 'Dam', thresholds }, [
    [hoursAgo(1), '3B 23 00046000'],
    [hoursAgo(0), '3B 23 00047000 39 23 00030000'],
  ]);
  await gauge('0000000002', { name: 'Nines', thresholds }, [
    [hoursAgo(1), '39 23 00045000'],
    [hoursAgo(0), '39 23 09999999'],
  ]);
  await gauge('0000000003', { name: 'Seldom', thresholds: { ...thresholds, battery_low: 13 } }, [
    [hoursAgo(12), '39 23 00040000'],
    [hoursAgo(6), '39 23 00045000'],
    [hoursAgo(0), '39 23 00043000 38 12 1250'],
  ]);
  await gauge('0000000004', { name: 'Staff', thresholds: { ...thresholds, stage_datum: 40 } }, [
    [hoursAgo(2), `F5 C0 ${'00C8'.repeat(12)}`],
  ]);
});

describe('levels against their warning marks', () => {
  const riverOf = async (name) => {
    const { stage, course } = (await get('/overview')).rivers.find((one) => one.name === name);
    return { stage, course: course.map(([, top]) => top) };
  };

  test('the overview has the level above a dam, apart from the other level of its station', async () => {
    expect(await riverOf('Dam')).toEqual({ stage: 47, course: [46, 47] });
  });

  test('the overview passes over all nines, and keeps the gauge at its last real level', async () => {
    expect(await riverOf('Nines')).toEqual({ stage: 45, course: [45] });
  });

  test("Grafana's table has every level that the monitor watches, and none of all nines", async () => {
    const { targets } = dashboardFiles()
      .flatMap(([, json]) => JSON.parse(json).panels)
      .find(({ title }) => title === 'Latest levels');
    const rows = await thalweg.sql(targets[0].rawSql.replace(/\$\{network:\w+\}/, 'sl651'));

    expect(rows.map(({ name, stage, above_warning }) => [name, stage, above_warning])).toEqual([
      ['Dam', 47, 3],
      ['Seldom', 43, -1],
      ['Staff', 42, -2],
      ['Dam', 30, -14],
      ['Nines', null, null],
    ]);
  });
});

test.each([
  { station: '0000000011', zone: 'Asia/Urumqi', sums: [3, 4] },
  { station: '0000000012', zone: 'Australia/Perth', sums: [1, 6] },
])("a day's bar of rain in $zone is that of the daily summary", async ({ station, zone, sums }) => {
  // 1AH is the rain of an hour: 1 mm before midnight, 2 mm before 08:00, and 4 mm after it.
  await gauge(station, { time_zone: zone }, [
    ['2503012300', '1A 19 000010'],
    ['2503020500', '1A 19 000020'],
    ['2503021200', '1A 19 000040'],
  ]);
  const { bars } = await get(
    `/stations/sl651/${station}/bars?from=2025-02-25&to=2025-03-07&steps=10`,
  );
  const days = await thalweg.sql(
    `SELECT sum FROM daily_summaries WHERE station = '${station}' ORDER BY start`,
  );

  expect(days.map(({ sum }) => sum)).toEqual(sums);
  expect(bars.map(({ value }) => value)).toEqual(sums);
});

describeNeeding([lacksChromium()], 'in the browser', () => {
  let browser;
  beforeAll(async () => {
    browser = await startBrowser();
  });

  async function open(path: string, { onTestFinished }) {
    const visitor = await visit(browser, `${thalweg.url()}/#token=${ADMIN_TOKEN}`);
    onTestFinished(() => visitor.page.close());
    await visitor.page.getByRole('navigation').waitFor();
    await visitor.go(path);
    return visitor;
  }

  test('a river that reports seldom, and has passed its crest, is falling', async (context) => {
    const { page } = await open('', context);
    const row = page.locator('.river', { hasText: 'Seldom' });
    expect(await row.textContent()).toContain('↓ falling');
  });

  test('a battery is low below its limit, and not at it', async (context) => {
    const { page } = await open('', context);
    const alert = page.locator('a.alert', { hasText: 'Low battery voltage' });
    expect(await alert.textContent()).toContain('< 13 V');
  });

  test('the level above a dam is drawn against the warning level', async (context) => {
    const { page } = await open('stations/sl651/0000000001', context);
    await page.locator('.plot canvas').waitFor();
    await page.evaluate(() => {
      globalThis.painted = [];
      CanvasRenderingContext2D.prototype.fillText = (text) => globalThis.painted.push(text);
    });

    await page.getByRole('button', { name: 'Stage above a dam' }).click();
    await page.locator('.caption', { hasText: '47.00 m' }).waitFor();
    await page.waitForFunction(() => globalThis.painted.includes('m'));
    expect(await page.evaluate(() => globalThis.painted)).toContain('Warning level 44.00 m');
  });

  test('while another series loads, the readings of the last do not take its unit', async (context) => {
    const { page, sees } = await open('stations/sl651/0000000003', context);
    const table = page.getByRole('region', { name: 'Readings', exact: true });
    await sees('43.00 m', 'Readings');

    await page.route(/\/readings\?quantity=supply_voltage/, () => {});
    await page.getByRole('button', { name: /voltage/i }).click();
    await sees(/voltage/i, 'Readings');
    expect(await table.textContent()).not.toContain('43 V');
  });

  test('a threshold that is typed while another is being saved is not dropped', async (context) => {
    const { page, fill, press } = await open('stations/sl651/0000000004/settings', context);
    let hold;
    const held = new Promise((resolve) => {
      hold = resolve;
    });
    await page.route('**/api/v1/stations/sl651/0000000004', (route) =>
      route.request().method() === 'PATCH' ? hold(route) : route.continue(),
    );

    await fill('Region', 'North');
    await press('Save');
    const saving = await held;
    await fill('Guarantee level', '46');
    await saving.continue();

    await page.locator('.save :is([role=status], button:enabled)').waitFor();
    expect(await page.getByLabel('Guarantee level').inputValue()).toBe('46');
  });

  test('the tip of a bar says exactly when its rain fell', async (context) => {
    const { page } = await open('', context);
    const to = THIS_HOUR - 30 * HOUR_MS;
    const bar = { from: to - 42 * HOUR_MS, to, value: 90, flags: [] };
    await page.route(/\/bars\?/, (route) => route.fulfill({ json: { step_s: 3600, bars: [bar] } }));
    await gauge('0000000013', {}, [[hoursAgo(0), '1A 19 000010']]);
    await page.goto(`${thalweg.url()}/#/stations/sl651/0000000013`);

    await page.locator('.u-over').hover({ position: { x: 200, y: 100 } });
    const text = (ms) => new Date(ms + 8 * HOUR_MS).toISOString().slice(0, 16).replace('T', ' ');
    expect(await page.locator('.tip small').textContent()).toBe(`${text(bar.from)} – ${text(to)}`);
  });
});
