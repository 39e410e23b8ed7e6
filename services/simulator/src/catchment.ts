// A made-up river basin. Every value is a function of the place and the time alone.
import type { Site } from '@thalweg/protocols';
import { DAY, HOUR, MINUTE, type Micros } from '@thalweg/schemas';

/** A storm comes this often. */
const CYCLE_H = 120;
const STORM_H = 9;

/** A number from 0 to 1 that is always the same for the same two integers. */
function chance(site: number, salt: number): number {
  let hash = Math.imul(site + 1, 0x9e3779b1) ^ Math.imul(salt, 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  hash = Math.imul(hash ^ (hash >>> 12), 0x297a2d39);
  return ((hash ^ (hash >>> 15)) >>> 0) / 2 ** 32;
}

/** The share of a storm's rain that has fallen. It comes in three bursts. */
function fallen(hours: number): number {
  const part = Math.min(hours / STORM_H, 1);
  const eased = part * part * (3 - 2 * part);
  return eased - Math.sin(6 * Math.PI * eased) / (8 * Math.PI);
}

/** A gamma-shaped flood wave that is 1 at its peak. */
function wave(hours: number, peakH: number): number {
  const ratio = hours / peakH;
  return (ratio * Math.exp(1 - ratio)) ** 3.5;
}

/**
 * The nth site. Each ten lie down one river, so the flood reaches the later ones later.
 * A storm begins at `stormAt`.
 */
export function siteOf(number: number, stormAt: Micros = 0): Site {
  const reach = number % 10;
  const stormMm = 60 + 70 * chance(number, 1);
  const bedM = 42 - 3.5 * reach + 2 * chance(number, 2);
  const riseM = 2.2 + 0.25 * reach + chance(number, 3);
  const litresPerHour = 10 + 40 * chance(number, 4);

  const hoursAt = (time: Micros): number => (time - stormAt) / HOUR - 0.2 * reach;
  const sinceStorm = (time: Micros): number => ((hoursAt(time) % CYCLE_H) + CYCLE_H) % CYCLE_H;
  const daily = (time: Micros): number => Math.sin((2 * Math.PI * (time % DAY)) / DAY);

  return {
    stageM(time) {
      const ripple = 0.02 * chance(number, Math.floor(time / (5 * MINUTE)));
      const stage = bedM + riseM * wave(sinceStorm(time), 12 + 1.6 * reach) + ripple;
      return Math.round(100 * stage) / 100;
    },
    rainTotalMm(time) {
      // The gauge's counter starts again after 256 storms, as real ones do at some limit.
      const storms = (Math.floor(hoursAt(time) / CYCLE_H) + 10) & 0xff;
      return Math.round(10 * stormMm * (storms + fallen(sinceStorm(time)))) / 10;
    },
    batteryV: (time) => Math.round(100 * (12.6 + 0.5 * daily(time))) / 100,
    volumeM3(time) {
      // Use rises by day and almost stops at night.
      const hours = (time - Date.UTC(2025, 0) * 1000) / HOUR + 3.5 * (1 - daily(time + 6 * HOUR));
      return Math.max(Math.round(litresPerHour * hours), 0) / 1000;
    },
  };
}
