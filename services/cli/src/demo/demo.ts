import { setMaxListeners } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import {
  type Address,
  addressText,
  DataDirectory,
  listen,
  now,
  type Service,
  sleep,
  UsageError,
} from '@thalweg/runtime';
import { HOUR, type Micros } from '@thalweg/schemas';
import { Fleet, type SimulatedStation } from '@thalweg/simulator';
import { stationChange } from '@thalweg/stations';
import type { Config } from '../config.ts';
import type { ServiceProcess } from '../process.ts';
import { sendBadInput } from './bad-input.ts';
import { basinGeoJson } from './basin.ts';
import { Scenario } from './scenario.ts';
import { DEMO_STATIONS, type DemoStation } from './stations.ts';

const REPORT_EVERY_S = 60;
/** So that the flood has passed the upper stations, and is still rising at the lower ones. */
const STORM_AGE = 22 * HOUR;

/** Marks a data directory as the demo's, and lets a second run continue the same weather. */
const STORM_FILE = 'demo-storm';
const MAP_FILE = 'demo-basin.geojson';

export function claimForDemo(data: DataDirectory): void {
  if (data.read(STORM_FILE) !== undefined) return;
  if (data.read('format') !== undefined) {
    throw new UsageError(`${data.path} holds real data, and is no place for the demo`);
  }
  data.write(STORM_FILE, String(now() - STORM_AGE));
}

/** Puts the demo's rivers on the console's map, unless the configuration has others. */
export function withDemoMap(config: Config): Config {
  const data = new DataDirectory(config.dataDir);
  data.write(MAP_FILE, basinGeoJson());
  const map = { overlayFile: join(data.path, MAP_FILE), ...config.api.map };
  return { ...config, api: { ...config.api, map } };
}

interface Member {
  plan: DemoStation;
  scenario: Scenario;
  network: string;
  /** Of this one station. */
  fleet: Fleet;
  station: SimulatedStation;
}

/** Registers a made-up catchment, sends its history over real sockets, and keeps it reporting. */
export async function startDemo(services: ServiceProcess): Promise<Service> {
  const { platform } = services;
  const stormAt = Number(platform.data.read(STORM_FILE));
  const enlisted = await Promise.all(DEMO_STATIONS.map((plan) => enlist(services, plan, stormAt)));
  const members = enlisted.filter((member) => member !== undefined);
  await register(services, members);

  await Promise.all(
    members.map(async ({ plan, scenario, fleet, station, network }) => {
      if (plan.mishap === 'password') await sendBadInput(station);
      if (plan.hasCamera) {
        const order = { name: 'query-picture', arguments: {}, confirmed: false, actor: 'demo' };
        await (await platform.desk()).queue({
          network,
          station: station.options.station,
          ...order,
        });
      }
      await fleet.report(scenario.history(now()));
    }),
  );
  await services.drain();

  const aborter = new AbortController();
  setMaxListeners(0, aborter.signal);
  members.forEach(async ({ scenario, fleet }, turn) => {
    if (!scenario.isAlive) return;
    await sleep((1000 * REPORT_EVERY_S * (turn + 1)) / members.length, aborter.signal);
    await fleet.keepReporting(REPORT_EVERY_S);
  });

  return {
    async stop() {
      for (const { fleet } of members) fleet.stop();
      aborter.abort();
    },
  };
}

/** There is none where the configuration has no listener for it. */
async function enlist(
  { platform, endpoints }: ServiceProcess,
  plan: DemoStation,
  stormAt: Micros,
): Promise<Member | undefined> {
  const { transport, number: first, variant, secrets, profile } = plan;
  const listener = platform.listeners.all.find(({ protocol }) => protocol.name === plan.protocol);
  const target =
    transport === 'poll'
      ? { ...(await freeAddress()), transport }
      : endpoints.find((one) => one.listener === listener?.name && one.transport === transport);
  if (!listener || !target) return undefined;

  const { protocol, network } = listener;
  const settings = profile ? { ...listener.settings, profile } : listener.settings;
  const scenario = new Scenario(plan, stormAt);
  const { site } = scenario;
  const fleet = new Fleet({ protocol, settings, secrets, variant, target, site, first, count: 1 });
  const station = fleet.stations[0] as SimulatedStation;

  // A polled station must be listening before the registry says where to call it.
  if (transport === 'poll') await station.keepAlive();
  return { plan, scenario, network, fleet, station };
}

async function register({ platform }: ServiceProcess, members: readonly Member[]): Promise<void> {
  const editor = await platform.editor();

  await editor.write(async () =>
    members.flatMap(({ plan, scenario, network, station: { options } }) => {
      const [longitude, latitude] = plan.at;
      const entry = stationChange.parse({
        name: plan.name,
        region: '清水河 Qingshui',
        longitude: Number(longitude.toFixed(4)),
        latitude: Number(latitude.toFixed(4)),
        profile: plan.profile ?? '',
        report_interval_s: scenario.reportIntervalS,
        thresholds: scenario.thresholds(),
        sensors: plan.sensors ?? [],
        secrets: plan.secrets,
        ...(plan.transport === 'poll' && {
          settings: { call: `tcp:${addressText(options.target)}` },
        }),
      });
      return editor.recordsOf({ network, station: options.station }, entry, 'demo');
    }),
  );
}

async function freeAddress(): Promise<Address> {
  const server = createServer();
  const address = await listen(server, { host: '127.0.0.1', port: 0 }, 'the demo');
  await new Promise((closed) => server.close(closed));
  return address;
}
