import { HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import type { Site } from '../device.ts';
import type { TimeZone } from '../time-zone.ts';
import { SLOT, SLOTS } from './block-time.ts';
import type { BodyWriter } from './body-writer.ts';
import type { Element } from './elements.ts';
import type { Value } from './report.ts';

/** The hydrological day starts at 08:00 (E.1.1.3). */
const DAY_START = 8 * HOUR;

/** The sensors of a simulated river station. */
export class Sensors {
  constructor(
    private readonly site: Site,
    private readonly zone: TimeZone,
  ) {}

  /** The last time at or before `time` that is a whole number of `unit` on the station's clock. */
  lastWhole(unit: Micros, time: Micros): Micros {
    return time - (this.zone.toWallClock(time) % unit);
  }

  valueOf({ quantity, interval, channel }: Element, time: Micros): Value {
    const { site } = this;
    const rainSince = (start: Micros): number => site.rainTotalMm(time) - site.rainTotalMm(start);

    switch (quantity) {
      case 'stage':
        return channel === '' ? site.stageM(time) : null;
      case 'stage_relative':
        return channel === '1' ? site.stageM(time) : null;
      case 'precipitation':
        return rainSince(time - interval);
      case 'precipitation_today':
        return rainSince(this.lastWhole(24 * HOUR, time - DAY_START - MINUTE) + DAY_START);
      case 'precipitation_total':
        return site.rainTotalMm(time);
      case 'supply_voltage':
        return site.batteryV(time);
      case 'ac_voltage':
        return 220;
      case 'ac_current':
        return 12.5;
      default:
        return null;
    }
  }

  /** The block that starts at `first`. Slots after `now` are unfilled. */
  slotsOf(element: Element, first: Micros, now: Micros): Value[] {
    return Array.from({ length: SLOTS }, (_, slot) =>
      first + slot * SLOT > now ? null : this.valueOf(element, first + slot * SLOT),
    );
  }

  /** Writes an element's latest value, or the block of the last whole hour, after its own time. */
  writeLatest(body: BodyWriter, element: Element, now: Micros): void {
    if (element.form === 'block') {
      const first = this.lastWhole(HOUR, now) - HOUR + SLOT;
      body
        .time(first)
        .identifier(element)
        .slots(element, this.slotsOf(element, first, now));
    } else {
      const time = this.lastWhole(MINUTE, now);
      body.time(time).element(element, this.valueOf(element, time));
    }
  }
}
