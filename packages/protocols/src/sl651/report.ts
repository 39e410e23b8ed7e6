import {
  DAY,
  type Flag,
  formatTime,
  type HydroEvent,
  type Micros,
  type Series,
} from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { calendarOf } from '../time-zone.ts';
import {
  detectBlockTime,
  filledSlots,
  firstSlot,
  SEND_SLACK,
  SLOT,
  standsAsStamped,
} from './block-time.ts';
import { Channels } from './channels.ts';
import { firstSampleOfDay, SAMPLE_STEP } from './day-time.ts';
import type { Element } from './elements.ts';
import type { FamilySettings } from './settings.ts';
import { addStatus } from './status.ts';
import { SL651_TABLES, type Tables } from './tables.ts';

/** A value as a body gives it: null for missing, NaN for bytes that are no number. */
export type Value = number | null;

export const NO_READING_PLACEHOLDER = 9999.999;

/**
 * Collects a body's groups into an event. It holds what both encodings share: a value belongs to
 * the station, the time and the gate group that came last before it (6.6.2.7, 6.6.2.11).
 */
export class Report {
  station: string;
  /** Values that no time group precedes are taken as of the send time. */
  time: Micros;
  /** False while values may be of any age, so that the send time says nothing about them. */
  isTimeKnown = true;
  /** Flags for every value, such as `manual`. */
  flag: Flag | undefined;
  /** Set if a sample was left out because it lies after the report. */
  futureSample: Fault | undefined;

  private timeGroups = 0;
  private hasInstants = false;
  /** Blocks wait for the end of the body, which tells how their station times them. */
  private readonly blocks: Series[] = [];
  private channels: Channels | undefined;

  constructor(
    readonly event: HydroEvent,
    readonly settings: FamilySettings,
    readonly sentAt: Micros,
    readonly tables: Tables = SL651_TABLES,
  ) {
    this.station = event.station;
    this.time = sentAt;
  }

  beginStation(station: string): void {
    this.station = station;
    this.channels?.leaveGateGroup();
  }

  /** The class code that follows an address. */
  setClass(code: number): void {
    const { classOf } = this.tables;
    if (classOf) this.addProperty('station_class', classOf(code));
  }

  beginTime(time: Micros): void {
    this.time = time;
    this.isTimeKnown = true;
    this.timeGroups++;
  }

  addValue(element: Element, value: Value): void {
    this.hasInstants = true;
    const flag = flagOf(element, value);
    const series = this.addRun(element, this.time, 0, [usableValue(element, value, flag)], flag);
    if (element.form !== 'number' && element.form !== 'duration') {
      this.channels ??= new Channels();
      this.channels.assign(element, series);
    }
  }

  /** A value that came with the number of its measuring point. */
  addNumbered(element: Element, point: number, value: Value): void {
    this.addValue({ ...element, form: 'number', channel: String(point) }, value);
  }

  /** The four values of a day, under one time. */
  addDay(element: Element, values: Value[]): void {
    const { start, isRetimed } = firstSampleOfDay(this.time, this.sentAt, this.settings);
    const before = this.event.series.length;
    this.addSeries(element, SAMPLE_STEP, values, start);
    if (isRetimed) for (const { flags } of this.event.series.slice(before)) flags.push('retimed');
  }

  /** One hour of five-minute values, outside a time-step group. */
  addBlock(element: Element, values: Value[]): void {
    this.blocks.push(this.addRun(element, this.time, SLOT, values, undefined));
  }

  /** The values of a time-step group (table 30). A flagged value gets a series of its own. */
  addSeries(element: Element, step: Micros, values: Value[], start = this.time): void {
    let run: Series | undefined;
    let runFlag: Flag | undefined;

    this.withoutFuture(element.code, start, step, values).forEach((value, index) => {
      const flag = flagOf(element, value);
      if (!run || flag !== runFlag) {
        run = this.addRun(element, start + index * step, step, [], flag);
        runFlag = flag;
      }
      run.values.push(usableValue(element, value, flag));
    });
  }

  addStatus(word: number): void {
    addStatus(this.event, this.station, this.time, word, this.tables.conditions);
  }

  addText(code: string, text: string): void {
    this.event.texts.push({ station: this.station, time: this.time, code, text });
  }

  addAttachment(code: string, content: Buffer): void {
    const isJpeg = content[0] === 0xff && content[1] === 0xd8;
    const media_type = isJpeg ? 'image/jpeg' : 'application/octet-stream';
    this.event.attachments.push({
      station: this.station,
      time: this.time,
      code,
      media_type,
      content,
    });
  }

  addProperty(name: string, value: unknown): void {
    const { station, time } = this;
    this.event.properties.push({ station, time, name, value: JSON.stringify(value) });
  }

  /** Gives the blocks their times, once the whole body has been seen. */
  timeBlocks(): void {
    const { sentAt, timeGroups, settings } = this;
    const isRight = ({ start }: Series): boolean =>
      standsAsStamped(start, sentAt, timeGroups, settings);
    if (!this.blocks.every(isRight)) this.retimeBlocks();
  }

  private addRun(
    element: Element,
    start: Micros,
    step: Micros,
    values: Value[],
    flag: Flag | undefined,
  ): Series {
    const series: Series = {
      network: this.event.network,
      station: this.station,
      quantity: element.quantity,
      channel: element.channel,
      unit: element.unit,
      code: element.code,
      start,
      step_us: step,
      interval_us: element.period ? this.periodBefore(start, element.period) : element.interval,
      values,
      flags: flag ? [flag] : [],
    };
    if (this.flag) series.flags.push(this.flag);
    this.event.series.push(series);
    return series;
  }

  /** The length of the last month or dekad that had ended by `time`. */
  private periodBefore(time: Micros, period: 'dekad' | 'month'): Micros {
    const date = calendarOf(time, this.settings.timeZone);
    const daysLastMonth = date.minus({ months: 1 }).daysInMonth ?? 0;
    if (period === 'month') return daysLastMonth * DAY;
    return (date.day > 10 ? 10 : daysLastMonth - 20) * DAY;
  }

  private retimeBlocks(): void {
    const { timeZone, blockTime: setting } = this.settings;
    const groupOf = ({ station, start }: Series): string => `${station} ${start}`;

    const filled = new Map<string, number>();
    for (const block of this.blocks) {
      const group = groupOf(block);
      filled.set(group, Math.max(filled.get(group) ?? 0, filledSlots(block.values)));
    }

    for (const block of this.blocks) {
      const stamp = timeZone.toWallClock(block.start);
      const blockTime =
        setting !== 'auto'
          ? setting
          : detectBlockTime({
              stamp,
              sentAt: timeZone.toWallClock(this.sentAt),
              filled: filled.get(groupOf(block)) ?? 0,
              isOnlyTime: this.timeGroups <= 1 && this.hasInstants,
            });

      // A block stamped with the report's time was filled up to that time, however late it is sent.
      const isRetimed = blockTime !== 'first-sample';
      const asOf = isRetimed ? Math.min(block.start, this.sentAt) : this.sentAt;
      if (isRetimed) block.flags.push('retimed');
      block.start += firstSlot(stamp, blockTime) - stamp;
      block.values = this.withoutFuture(block.code, block.start, SLOT, block.values, asOf);
    }
    this.event.series = this.event.series.filter(({ values }) => values.length > 0);
  }

  /** Drops the slots that lie after the report. They must be unfilled: missing, or 0. */
  private withoutFuture(
    code: string,
    start: Micros,
    step: Micros,
    values: Value[],
    asOf = this.sentAt,
  ): Value[] {
    const past = Math.max(Math.floor((asOf + SEND_SLACK - start) / step) + 1, 0);
    const future = values.findIndex((value, index) => index >= past && Boolean(value));
    if (future >= 0) {
      this.futureSample ??= new Fault(
        `${this.tables.protocol}.future_sample`,
        `expected ${code} to end by ${formatTime(asOf)}, found a value for ` +
          `${formatTime(start + future * step)}; see the setting blockTime`,
      );
    }
    return values.slice(0, past);
  }
}

function flagOf({ states, range, form }: Element, value: Value): Flag | undefined {
  if (value === null) return undefined;
  if (Number.isNaN(value)) return 'invalid';
  if (value === NO_READING_PLACEHOLDER) return 'placeholder';
  if (form === 'duration' && minutesOf(value) === undefined) return 'invalid';
  if (range && (value < range[0] || value > range[1])) return 'out_of_range';
  return states?.get(value);
}

function usableValue(element: Element, value: Value, flag: Flag | undefined): Value {
  if (value === null || flag === 'invalid' || element.states?.has(value)) return null;
  return element.form === 'duration' ? (minutesOf(value) ?? null) : value;
}

/** E.1.2.3: a duration is written HH.mm. */
function minutesOf(duration: number): number | undefined {
  const hours = Math.trunc(duration);
  const minutes = Math.round((duration - hours) * 100);
  return duration >= 0 && minutes < 60 ? hours * 60 + minutes : undefined;
}
