import { protocolNamed } from '@thalweg/protocols';
import { HOUR } from '@thalweg/schemas';
import { addressOf, siteOf } from '@thalweg/simulator';

export const sl651 = protocolNamed('sl651');
const settings = sl651.settings.parse({});

/** Hourly reports of 121 bytes and 28 readings: every station's for one hour, then for the next. */
export function* hourlyReports(count: number, stations = 50_000) {
  const hours = Math.ceil(count / stations);
  const first = (Math.floor((Date.now() * 1000) / HOUR) - hours) * HOUR;

  for (let index = 0; index < count; index++) {
    const number = index % stations;
    const time = first + Math.floor(index / stations) * HOUR;
    const station = addressOf(sl651, 60_000_001 + number);
    // The storm reaches each station at another hour, so that some have rain and most have none.
    const site = siteOf(number, first - (number % 120) * HOUR);
    const sentAt = time + (5 + ((number * 7 + index) % 50)) * 1e6;
    const [bytes] = sl651.createDevice({ station, site, settings }).report(time, sentAt);
    yield { station, bytes, time, receivedAt: sentAt + Math.floor(Math.random() * 1e6) };
  }
}

export function rawMessageOf({ station, bytes, receivedAt }) {
  return {
    id: crypto.randomUUID(),
    protocol: 'sl651',
    network: 'sl651',
    station,
    received_at: receivedAt,
    listener: 'sl651',
    transport: 'tcp',
    peer: `127.0.0.1:${30_000 + (receivedAt % 30_000)}`,
    route: '',
    bytes,
    secrets: [
      { offset: 8, length: 2 },
      { offset: bytes.length - 2, length: 2 },
    ],
  };
}
