import { createServer } from 'node:net';
import {
  type Address,
  addressText,
  type DataDirectory,
  listen,
  now,
  type Service,
  UsageError,
} from '@thalweg/runtime';
import { HOUR } from '@thalweg/schemas';
import { Fleet } from '@thalweg/simulator';
import type { ServiceProcess } from '../process.ts';
import { DEMO_FLEETS, type DemoFleet } from './fleets.ts';

const HISTORY_H = 96;
const REPORT_EVERY_S = 60;
/** So that the flood has passed the upper stations, and is still rising at the lower ones. */
const STORM_AGE = 22 * HOUR;

/** Marks a data directory as the demo's, and lets a second run continue the same weather. */
const STORM_FILE = 'demo-storm';

export function claimForDemo(data: DataDirectory): void {
  if (data.read(STORM_FILE) !== undefined) return;
  if (data.read('format') !== undefined) {
    throw new UsageError(`${data.path} holds real data, and is no place for the demo`);
  }
  data.write(STORM_FILE, String(now() - STORM_AGE));
}

/** Registers a made-up catchment, sends its history over real sockets, and keeps it reporting. */
export async function startDemo(services: ServiceProcess): Promise<Service> {
  const stormAt = Number(services.platform.data.read(STORM_FILE));

  const fleets: Fleet[] = [];
  for (const [row, plan] of DEMO_FLEETS.entries()) {
    const fleet = await enlist(services, plan, row, stormAt);
    if (fleet) fleets.push(fleet);
  }

  await Promise.all(fleets.map((fleet) => fleet.reportHistory(HISTORY_H)));
  await Promise.all(fleets.map((fleet) => fleet.report([now()])));
  await services.drain();
  for (const fleet of fleets) void fleet.keepReporting(REPORT_EVERY_S);

  return {
    async stop() {
      for (const fleet of fleets) fleet.stop();
    },
  };
}

/** There is none where the configuration has no listener for it. */
async function enlist(
  { platform, endpoints }: ServiceProcess,
  { names, secrets, profile, reportIntervalS = 3600, ...plan }: DemoFleet,
  row: number,
  stormAt: number,
): Promise<Fleet | undefined> {
  const listener = platform.listeners.all.find(({ protocol }) => protocol.name === plan.protocol);
  const isPolled = plan.transport === 'poll';
  const target = isPolled
    ? { ...(await freeAddress()), transport: plan.transport }
    : endpoints.find((one) => one.listener === listener?.name && one.transport === plan.transport);
  if (!listener || !target) return undefined;

  const { protocol, network } = listener;
  const settings = profile ? { ...listener.settings, profile } : listener.settings;
  const fleet = new Fleet({
    ...plan,
    protocol,
    settings,
    secrets,
    target,
    stormAt,
    count: names.length,
  });

  // A polled station must be listening before the registry says where to call it.
  if (isPolled) await Promise.all(fleet.stations.map((one) => one.keepAlive()));

  const editor = await platform.editor();
  for (const [index, { options }] of fleet.stations.entries()) {
    const entry = {
      name: names[index],
      region: '清水河 Qingshui',
      longitude: 111.2 + 0.11 * index + 0.04 * row,
      latitude: 28.4 + 0.05 * index + 0.03 * Math.sin(2 * index) + 0.09 * row,
      profile: profile ?? '',
      report_interval_s: reportIntervalS,
      secrets: secrets as Record<string, string> | undefined,
      ...(isPolled && { settings: { call: `tcp:${addressText(target)}` } }),
    };
    await editor.set({ network, station: options.station }, entry, 'demo');
  }
  return fleet;
}

async function freeAddress(): Promise<Address> {
  const server = createServer();
  const address = await listen(server, { host: '127.0.0.1', port: 0 }, 'the demo');
  await new Promise((closed) => server.close(closed));
  return address;
}
