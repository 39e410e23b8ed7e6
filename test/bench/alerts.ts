// From the frame to the webhook, with a full registry.
import { HOUR } from '@thalweg/schemas';
import { siteOf } from '@thalweg/simulator';
import { startReceiver } from '../support/receiver.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { median, show, whole } from './figures.ts';

const THIS_HOUR = Math.floor((Date.now() * 1000) / HOUR) * HOUR;
const calm = { ...siteOf(0), stageM: () => 1, rainTotalMm: () => 0 };

const SITES = {
  stage_warning: { ...calm, stageM: () => 11 },
  rain_1h: { ...calm, rainTotalMm: (time) => 40 * Math.max((time - THIS_HOUR) / HOUR + 1, 0) },
};

export default async function alerts({ stations = 100_000, samples = 10 }) {
  const { webhook, requests } = await startReceiver();
  const thalweg = await startThalweg({ monitor: { webhook } });

  const rows = Array.from({ length: stations }, (_, number) => `${number + 1},10,30`);
  const csv = ['station,thresholds.stage_warning,thresholds.rain_1h', ...rows].join('\n');
  await thalweg.api('POST', '/stations/import?network=sl651', Buffer.from(csv));
  await eventually(async () => {
    const [{ n }] = await thalweg.sql('SELECT count() AS n FROM stations');
    if (n < stations) throw new Error('the registry is not stored yet');
  });

  let number = 0;
  for (const [rule, site] of Object.entries(SITES)) {
    const delays = [];
    while (delays.length < samples) {
      const station = String(++number).padStart(10, '0');
      const sentAt = performance.now();
      await thalweg.station('sl651', station, { site }).report(THIS_HOUR);
      const isIt = ({ data }) => data.station === station && data.rule === rule;
      delays.push((await eventually(() => requests.find(isIt).arrivedAt)) - sentAt);
    }
    show(`${rule}, frame to webhook, median`, `${whole(median(delays))} ms`);
    show(`${rule}, frame to webhook, longest`, `${whole(Math.max(...delays))} ms`, '2,000 ms');
  }

  const from = new Date(Date.now() - 86_400_000).toISOString();
  for (const path of ['checked-observations?', 'levels?', 'rainfall?', 'summaries?period=hour&']) {
    const askedAt = performance.now();
    await thalweg.api('GET', `/${path}network=sl651&station=${number}&from=${from}`);
    show(`a station's day of ${path.split('?')[0]}`, `${whole(performance.now() - askedAt)} ms`);
  }
}
