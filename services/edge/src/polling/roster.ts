import { type Destination, Fault, POLL_COMMAND } from '@thalweg/protocols';
import { type Micros, parseStationKey, SECOND } from '@thalweg/schemas';
import type { Reception } from '../reception.ts';

export interface PolledStation {
  destination: Destination;
  interval: Micros;
}

/** The stations of one listener that have a setting `call`, as the registry has them now. */
export class Roster {
  readonly stations = new Map<string, PolledStation>();

  constructor(
    private readonly reception: Reception,
    private readonly defaultIntervalS: number,
    private readonly obstacleTo: (destination: Destination) => string | undefined,
  ) {
    const { stations } = reception.core.registry;
    const prefix = `${reception.listener.network}/`;
    const read = (key: string): void => {
      if (key.startsWith(prefix)) this.read(key);
    };

    for (const key of stations.keys()) read(key);
    stations.watch(read);
  }

  private read(key: string): void {
    const { core, listener, logger } = this.reception;
    const entry = core.registry.stations.get(key);
    this.stations.delete(key);
    if (!entry) return;

    const profile = core.registry.admit(listener, parseStationKey(key).station);
    if (profile instanceof Fault) {
      logger.warn(`no ${POLL_COMMAND} of ${key}: ${profile.message}`);
      return;
    }

    const { call: destination } = profile.settings as { call?: Destination };
    if (!destination) return;
    const obstacle = this.obstacleTo(destination);
    if (obstacle) logger.warn(`this edge cannot call ${key}: ${obstacle}`);

    const interval = (entry.report_interval_s || this.defaultIntervalS) * SECOND;
    this.stations.set(key, { destination, interval });
  }
}
