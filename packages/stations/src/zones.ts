import { SECOND } from '@thalweg/schemas';
import type { Listeners } from './listeners.ts';

/** The zone of each network, as its first listener has it: a name, or else an offset. */
export function networkZones(
  listeners: Listeners,
): { network: string; zone_name: string; zone_offset_s: number }[] {
  const firsts = listeners.all.filter((one) => listeners.ofNetwork(one.network) === one);

  return firsts.map(({ network, settings, givenSettings }) => {
    const given = String(givenSettings.timeZone);
    if (given.includes('/')) {
      // ClickHouse takes a name in its proper case only.
      const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: given }).resolvedOptions();
      return { network, zone_name: timeZone, zone_offset_s: 0 };
    }
    return { network, zone_name: '', zone_offset_s: settings.timeZone.toWallClock(0) / SECOND };
  });
}
