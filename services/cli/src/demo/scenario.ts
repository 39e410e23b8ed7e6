// What each station of the demo measures, when it reports, and what it is held to.
import type { Site } from '@thalweg/protocols';
import { DAY, HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import { siteOf } from '@thalweg/simulator';
import picture from './gauge.jpg';
import type { DemoStation } from './stations.ts';

const USUAL_DAYS = 4;
const SPENT_BATTERY_V = 2;
const SPIKE_M = 1.4;
/** Hours from the start of the storm. */
const GAP_H = [-22, -15] as const;
const SPIKE_H = -10;
const SILENCE_H = 15;

/** The catchment's meters count the same every day. Here some days count for more than others. */
function withBusyDays(site: Site, time: Micros, salt: number): number {
  const dayStart = Math.floor(time / DAY) * DAY;
  const [first, last] = [site.volumeM3(dayStart), site.volumeM3(dayStart + DAY)];
  const moved = (start: Micros): number =>
    0.22 *
    (site.volumeM3(start + DAY) - site.volumeM3(start)) *
    Math.sin((start / DAY) ** 2 + salt);

  const share = (site.volumeM3(time) - first) / (last - first);
  const volume =
    site.volumeM3(time) + (1 - share) * moved(dayStart) + share * moved(dayStart + DAY);
  return Math.round(1000 * volume) / 1000;
}

export class Scenario {
  readonly site: Site;
  private readonly sound: Site;

  constructor(
    private readonly plan: DemoStation,
    private readonly stormAt: Micros,
  ) {
    const { reach = 0, mishap, hasCamera } = plan;
    const sound = siteOf(reach, stormAt);
    const spikeAt = Math.floor(this.at(SPIKE_H) / HOUR) * HOUR;
    const isSpike = (time: Micros): boolean => Math.abs(time - spikeAt) < MINUTE;

    this.sound = sound;
    this.site = {
      ...sound,
      volumeM3: (time) => withBusyDays(sound, time, reach),
      ...(mishap === 'spike' && {
        stageM: (time) => sound.stageM(time) + (isSpike(time) ? SPIKE_M : 0),
      }),
      ...(mishap === 'battery' && { batteryV: (time) => sound.batteryV(time) - SPENT_BATTERY_V }),
      ...(hasCamera && { picture: () => Buffer.from(picture, 'base64') }),
    };
  }

  get reportIntervalS(): number {
    return (this.plan.everyH ?? 1) * 3600;
  }

  /** Whether it still reports. */
  get isAlive(): boolean {
    return this.plan.mishap !== 'silence' && this.plan.mishap !== 'password';
  }

  /** The times of its reports until now. */
  history(now: Micros): Micros[] {
    const { everyH = 1, days = USUAL_DAYS, mishap } = this.plan;
    const step = everyH * HOUR;
    // A daily report closes the day in China.
    const east = step === DAY ? 8 * HOUR : 0;
    const last = Math.floor((now + east) / step) * step - east;
    const count = (days * DAY) / step;
    const times = [
      ...Array.from({ length: count }, (_, at) => last - (count - 1 - at) * step),
      now,
    ];

    if (mishap === 'gap')
      return times.filter((time) => time < this.at(GAP_H[0]) || time > this.at(GAP_H[1]));
    if (mishap === 'silence') return times.filter((time) => time < this.at(SILENCE_H));
    return mishap === 'password' ? [] : times;
  }

  thresholds(): Record<string, number> {
    const { banks, mishap, thresholds } = this.plan;
    if (!banks) return { ...thresholds };

    const stages = Array.from({ length: 60 }, (_, hour) => this.sound.stageM(this.at(hour)));
    const [bed, crest] = [Math.min(...stages), Math.max(...stages)];
    const level = (share: number): number => Math.round(10 * (bed + share * (crest - bed))) / 10;
    return {
      stage_warning: level(banks[0]),
      stage_guarantee: level(banks[1]),
      // The simulated gauges count their relative levels from the datum itself.
      stage_datum: 0,
      'stage.max_rate': 1,
      battery_low: 11.5,
      // Its history has only just arrived, and nobody would wait three hours to see it fall silent.
      ...(mishap === 'silence' && { silent_after_s: 10 }),
      ...thresholds,
    };
  }

  private at(hours: number): Micros {
    return this.stormAt + hours * HOUR;
  }
}
