// How long a decoder takes to load a large registry, and how long a change takes to reach an edge.
import { now } from '@thalweg/runtime';
import { Vault } from '@thalweg/stations';
import { recordOf, TOPICS } from '@thalweg/stream';
import { SECRET_KEY, Thalweg } from '../support/thalweg.ts';
import { memoryMb, show, whole } from './figures.ts';
import { startKafka } from './topics.ts';

const vault = new Vault([SECRET_KEY]);

function entryRecord(number: number) {
  const station = String(number).padStart(10, '0');
  const key = `sl651/${station}`;
  return recordOf(TOPICS.stations, key, {
    network: 'sl651',
    station,
    name: `青源第${number}站`,
    official_code: station.slice(2),
    longitude: 111 + number / 1e6,
    latitude: 28.4,
    region: '清水河',
    time_zone: '',
    profile: '',
    settings: {},
    report_interval_s: 3600,
    thresholds: {},
    sensors: [],
    secrets: vault.seal(key, { password: '0000' }),
    updated_at: now(),
    updated_by: 'admin',
  });
}

export default async function registry({ entries = 1_000_000 }) {
  const { kafka, log } = await startKafka();

  async function timeStart(service: string) {
    const start = performance.now();
    const started = await new Thalweg(service, {
      kafka,
      listeners: { sl651: { unknownStations: 'refuse' } },
    }).start();
    return {
      started,
      seconds: (performance.now() - start) / 1000,
      peak: memoryMb(started.pid, 'VmHWM'),
      own: memoryMb(started.pid, 'RssAnon'),
    };
  }

  const empty = await timeStart('decoder');
  await empty.started.stop();
  for (let first = 0; first < entries; first += 5000) {
    await log.append(Array.from({ length: 5000 }, (_, index) => entryRecord(first + index)));
  }

  for (const service of ['decoder', 'edge']) {
    const { started, seconds, peak } = await timeStart(service);
    show(
      `${service} with ${whole(entries)} entries: seconds to start`,
      seconds.toFixed(1),
      'under 15',
    );
    show(`${service}: MB more than with none, at the peak`, whole(peak - empty.peak), 'under 400');
    show(
      `${service}: MB more than with none, less mapped files`,
      whole(memoryMb(started.pid, 'RssAnon') - empty.own),
    );
    if (service === 'edge') await timeChange(started, log, entries + 1);
    await started.stop();
  }
}

async function timeChange(edge, log, number: number) {
  const station = edge.station('sl651', String(number).padStart(10, '0'), { patienceMs: 50 });
  const start = performance.now();
  await log.append([entryRecord(number)]);
  while (
    !(await station.report().then(
      () => true,
      () => false,
    ))
  );
  show('ms until the edge takes a new station', whole(performance.now() - start), 'under 2,000');
}
