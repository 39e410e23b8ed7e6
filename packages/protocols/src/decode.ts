import type { HydroEvent, RawMessage, Series } from '@thalweg/schemas';
import { flagClock } from './clock-flags.ts';
import { isHydro } from './event.ts';
import { Fault } from './fault.ts';
import { mapMeterSensors } from './meters/sensors.ts';
import type { Protocol, ReadingsEvent, StationProfile } from './protocol.ts';
import { PART_SUFFIX } from './routes.ts';
import { applySensorMap } from './sensor-map.ts';

export interface Decoded {
  /** All that could be read. It is flagged `truncated` if there was a fault. */
  event: ReadingsEvent;
  fault: Fault | undefined;
}

/** The profile of the sender, and of each station that it relays. */
export type ProfileOf = (network: string, station: string) => StationProfile;

/** Decodes a raw message. It never throws and never reads the clock, so a replay agrees with it. */
export function decodeMessage(
  protocol: Protocol,
  message: RawMessage,
  profileOf: ProfileOf,
): Decoded {
  const event = protocol.createEvent(message);
  let fault: Fault | undefined;
  if (message.transport.endsWith(PART_SUFFIX)) return { event, fault };

  try {
    const sender = profileOf(message.network, message.station);
    if (!sender.registered) event.flags.push('unregistered');
    try {
      protocol.decode(message, sender, event);
    } finally {
      flagClock(event, sender.settings);
      mapSensors(protocol, event, sender, profileOf);
    }
  } catch (error) {
    fault = error instanceof Fault ? error : new Fault('decoder.bug', String(error));
    event.flags.push('truncated');
  }
  return { event, fault };
}

function isOwn(series: Series, event: HydroEvent): boolean {
  return series.station === event.station && series.network === event.network;
}

function relaysOthers(event: HydroEvent): boolean {
  for (const series of event.series) if (!isOwn(series, event)) return true;
  return false;
}

function mapSensors(
  protocol: Protocol,
  event: ReadingsEvent,
  sender: StationProfile,
  profileOf: ProfileOf,
): void {
  if (!isHydro(event)) {
    mapMeterSensors(event, sender.sensors);
    return;
  }

  if (sender.sensors.length === 0 && !relaysOthers(event)) return;

  event.series = event.series.flatMap((series) => {
    const { sensors } = isOwn(series, event) ? sender : profileOf(series.network, series.station);
    const { adaptSensor } = protocol;
    if (!adaptSensor) return applySensorMap(series, sensors);
    return applySensorMap(
      series,
      sensors.flatMap((sensor) => adaptSensor(sensor, series) ?? []),
    );
  });
}
