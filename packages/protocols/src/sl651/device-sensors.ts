import { HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import type { Site } from '../device.ts';
import type { TimeZone } from '../time-zone.ts';
import { SLOT, SLOTS } from './block-time.ts';
import type { BodyWriter } from './body-writer.ts';
import { DAY_SPAN, lastDayEnd, SAMPLE_STEP } from './day-time.ts';
import type { Element } from './elements.ts';
import type { Value } from './report.ts';

/** The hydrological day starts at 08:00 (E.1.1.3). */
const DAY_START = 8 * HOUR;

/** The sensors of a simulated station. */
export class Sensors {
  constructor(
    readonly site: Site,
    readonly zone: TimeZone,
  ) {}

  /** The last time at or before `time` that is a whole number of `unit` on the station's clock. */
  lastWhole(unit: Micros, time: Micros): Micros {
    return time - (this.zone.toWallClock(time) % unit);
  }

  rainBetween(start: Micros, end: Micros): number {
    return this.site.rainTotalMm(end) - this.site.rainTotalMm(start);
  }

  valueOf({ quantity, interval, channel }: Element, time: Micros): Value {
    const { site } = this;
    const rainSince = (start: Micros): number => this.rainBetween(start, time);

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
      case 'soil_moisture_mass': {
        // Rain of the last two days wets the top of the soil most.
        const depthCm = Number.parseInt(channel, 10);
        return (
          16 + depthCm / 10 + Math.min(Math.max(rainSince(time - 48 * HOUR), 0), 80) * (2 / depthCm)
        );
      }
      case 'charging_voltage':
        return site.batteryV(time) + 1.2;
      case 'sensor_voltage':
        return 3.6;
      case 'signal_level':
        return 24;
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
    } else if (element.form === 'day') {
      this.writeDay(body.time(lastDayEnd(now, this.zone)), element, lastDayEnd(now, this.zone));
    } else {
      const time = this.lastWhole(MINUTE, now);
      body.time(time).element(element, this.valueOf(element, time));
    }
  }

  /** Writes the four samples of the day that ends at `end`. */
  writeDay(body: BodyWriter, element: Element, end: Micros): void {
    body.identifier(element);
    for (let time = end - DAY_SPAN; time <= end; time += SAMPLE_STEP) {
      body.seriesValue(element, this.valueOf(element, time));
    }
  }
}
