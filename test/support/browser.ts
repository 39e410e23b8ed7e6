import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { atEnd } from './scratch.ts';

const PATIENCE_MS = Number(process.env.THALWEG_PATIENCE_MS ?? 120_000);

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  )
  .find((path) => existsSync(path));

export const lacksChromium = () => (executablePath ? undefined : 'there is no chromium on PATH');

export async function startBrowser() {
  const args = ['--disable-background-networking', '--disable-component-update', '--disable-quic'];
  const browser = await chromium.launch({ executablePath, args });
  atEnd(() => browser.close());
  return browser;
}

/**
 * A page of someone who has never been here. `mishaps` collects what must never happen: an error
 * in a script, a breach of the policy, an alert box, a fault of the server, a request to another host.
 */
export async function visit(browser, link: string, locale = 'en-GB') {
  const viewport = { width: 1600, height: 900 };
  const page = await browser.newPage({ locale, viewport, timezoneId: 'Asia/Shanghai' });
  const { origin } = new URL(link);
  const mishaps: string[] = [];

  page.setDefaultTimeout(PATIENCE_MS);
  page.on('pageerror', (error) => mishaps.push(error.stack));
  page.on('dialog', (dialog) => mishaps.push(dialog.message()) && dialog.dismiss());
  page.on(
    'console',
    (line) => /Content.Security.Policy/.test(line.text()) && mishaps.push(line.text()),
  );
  page.on(
    'request',
    (sent) =>
      new URL(sent.url()).origin !== origin &&
      !sent.url().startsWith('data:') &&
      mishaps.push(sent.url()),
  );
  page.on('response', (answer) => answer.status() >= 500 && mishaps.push(answer.url()));
  await page.goto(link);

  return {
    page,
    mishaps,
    go: (path: string) => page.goto(`${origin}/#/${path}`),
    /** Waits until the text shows, within the panel of that title if one is given. */
    sees: (text: string | RegExp, panel?: string) =>
      (panel ? page.getByRole('region', { name: panel, exact: true }) : page)
        .getByText(text)
        .first()
        .waitFor(),
    press: (name: string) => page.getByRole('button', { name, exact: true }).last().click(),
    fill: (label: string, text: string) => page.getByLabel(label).first().fill(text),
  };
}
