// How long the console's requests take with a province's stations, each with a report in SQL.
import { protocolNamed } from '@thalweg/protocols';
import { now } from '@thalweg/runtime';
import { DAY, formatTime, HOUR } from '@thalweg/schemas';
import { siteOf } from '@thalweg/simulator';
import { report } from '../e2e/frames.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { median, show, whole } from './figures.ts';

const SAMPLES = 7;
/** Stage, voltage, rain today and total rain. */
const ELEMENTS = '39 23 00012345 38 12 1250 20 19 000040 26 19 000400';

const REQUESTS = {
  'search by name': `/directory?limit=50&search=${encodeURIComponent('青源第73219站')}`,
  'search by part of an address': '/directory?limit=50&search=9921',
  'search that all match': `/directory?limit=50&search=${encodeURIComponent('清水')}`,
  'list by state': '/directory?limit=50&state=online',
  'the whole map': '/map/places',
};

/** The hourly reports of station 1, each with twelve levels and twelve amounts of rain. */
function historyOf(years: number) {
  const protocol = protocolNamed('sl651');
  const settings = protocol.settings.parse({});
  const device = protocol.createDevice({ station: '0000000001', site: siteOf(1), settings });
  const last = Math.floor(now() / HOUR) * HOUR;
  return Array.from({ length: years * 365 * 24 }, (_, ago) =>
    device.report(last - ago * HOUR, now()),
  ).flat();
}

function chartRequests(days: number) {
  const period = `from=${formatTime(now() - days * DAY)}&to=${formatTime(now())}`;
  return {
    [`${whole(days)} days of levels`]: `/stations/sl651/1/trace?source=level&steps=600&${period}`,
    [`${whole(days)} days of rain`]: `/stations/sl651/1/bars?steps=200&${period}`,
  };
}

export default async function consoleRequests({ stations = 100_000, years = 3 }) {
  const thalweg = await startThalweg();
  const numbers = Array.from({ length: stations }, (_, at) => at + 1);
  const rows = numbers.map(
    (n) => `${n},青源第${n}站,清水河,${108 + (n % 317) / 50},${25 + (n % 311) / 60},20`,
  );
  const csv = ['station,name,region,lon,lat,warning level', ...rows].join('\n');
  const frames = numbers.map((n) => report(ELEMENTS, { station: String(n).padStart(10, '0') }));

  await thalweg.api('POST', '/stations/import?network=sl651', Buffer.from(csv));
  await thalweg.register('sl651/1', { thresholds: { stage_datum: 0 } });
  await thalweg.api(
    'POST',
    '/ingest?protocol=sl651&input=raw',
    Buffer.concat([...historyOf(years), ...frames]),
  );
  await eventually(async () => {
    const [{ count }] = await thalweg.sql('SELECT count() AS count FROM latest_readings');
    if (count < 4 * stations) throw new Error(`only ${count} series are stored`);
  }, 600_000);

  async function timeOf(path: string) {
    const start = performance.now();
    const { status, body } = await thalweg.api('GET', path);
    if (status !== 200) throw new Error(body.detail);
    return performance.now() - start;
  }

  const requests = { ...REQUESTS, ...chartRequests(3), ...chartRequests(365 * years) };
  for (const [what, path] of Object.entries(requests)) {
    const times = [];
    while (times.length < SAMPLES) times.push(await timeOf(path));
    show(`${whole(stations)} stations, ${what}: ms`, whole(median(times)));
  }
  // Only the first is worked out. The next few seconds' requests share it.
  show(`${whole(stations)} stations, the overview: ms`, whole(await timeOf('/overview')));
}
