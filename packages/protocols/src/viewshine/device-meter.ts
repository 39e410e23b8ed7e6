import { DAY, HOUR, MILLISECOND, MINUTE, type Micros } from '@thalweg/schemas';
import type { Site } from '../device.ts';
import { lastWhole, litresAt } from '../meters/site.ts';
import { Id } from './frame.ts';
import { byMonth } from './freezes.ts';
import { ITEMS } from './items.ts';
import { MEASURED } from './measured.ts';
import { REPORT_BYTES } from './report.ts';
import type { Settings } from './settings.ts';
import { ViewshineWriter } from './values.ts';

export const FREEZE_INTERVAL = 30 * MINUTE;
const SOFTWARE_VERSION = 0x0125;

/** The measuring and the memory of a simulated meter. It freezes at midnight and on the first. */
export class WaterMeter {
  /** What has been written to it, by data id. */
  readonly memory = new Map<number, Buffer>();
  /** Newest first: the code, the arguments and the time of 5.21. */
  readonly log: { code: number; args: Buffer; time: Micros }[] = [];
  isShut = false;
  softwareVersion = SOFTWARE_VERSION;
  private baseLitres = 0;

  constructor(
    private readonly site: Site,
    private readonly settings: Settings,
  ) {}

  litres(time: Micros): number {
    return Math.max(litresAt(this.site, time) + this.baseLitres, 0) % 2 ** 32;
  }

  setRegister(litres: number, now: Micros): void {
    this.baseLitres += litres - this.litres(now);
  }

  /** The start of the day, `ago` days before the one that `time` is in. */
  midnight(time: Micros, ago = 0): Micros {
    return lastWhole(DAY, time - ago * DAY, this.settings.timeZone);
  }

  monthStart(time: Micros, ago = 0): Micros {
    const { timeZone } = this.settings;
    const date = new Date(timeZone.toWallClock(time) / MILLISECOND);
    const first = Date.UTC(date.getUTCFullYear(), date.getUTCMonth()) * MILLISECOND;
    return timeZone.toUtc(byMonth(first, -ago));
  }

  /** A forward and a reverse register. It never runs backwards. */
  writeRecord(out: ViewshineWriter, time: Micros): ViewshineWriter {
    return out.uint(4, this.litres(time)).uint(4, 0);
  }

  /** What it used in each of `count` intervals from `from`. */
  differences(from: Micros, step: Micros, count: number): number[] {
    const use = (start: Micros): number =>
      Math.max(this.litres(start + step) - this.litres(start), 0);
    return Array.from({ length: count }, (_, index) => use(from + index * step));
  }

  /** 5.4, cut to the size of an edition. */
  report(reason: number, time: Micros, size: number, hasHalfHours: boolean): Buffer {
    const out = new ViewshineWriter(this.settings).u8(reason).date(7, time);
    this.writeItem(out, MEASURED.totals.id, time);
    this.writeItem(out, MEASURED.flow.id, time);

    const month = this.monthStart(time);
    this.writeRecord(out.date(5, month), month).date(5, this.midnight(time, 4));
    for (let ago = 4; ago >= 0; ago--) this.writeRecord(out, this.midnight(time, ago));

    for (const { id } of [MEASURED.battery, MEASURED.signal, MEASURED.status]) {
      this.writeItem(out, id, time);
    }
    out.uint(2, 0).u8(0);
    if (size >= REPORT_BYTES['v1.01']) out.uint(2, FREEZE_INTERVAL / MINUTE);
    if (size >= REPORT_BYTES['v1.1']) out.int(2, 300).int(2, 200);
    if (size >= REPORT_BYTES['v2.5']) this.writeItem(out, Id.prepayment, time);

    if (hasHalfHours) {
      const yesterday = this.midnight(time, 1);
      out.date(3, yesterday);
      for (const litres of this.differences(yesterday, FREEZE_INTERVAL, 48)) out.int(4, litres);
    }
    return out.toBytes();
  }

  /** False for an id that is not in the table. What was never written is all zeros. */
  writeItem(out: ViewshineWriter, id: number, time: Micros): boolean {
    const litres = this.litres(time);
    switch (id) {
      case MEASURED.net.id:
      case MEASURED.forward.id:
        out.uint(4, litres);
        return true;
      case MEASURED.fine_net.id:
      case MEASURED.fine_forward.id:
        out.uint(4, Math.floor(litres / 1000)).uint(4, (litres % 1000) * 1000);
        return true;
      case MEASURED.totals.id:
        out.uint(4, litres).uint(4, litres).uint(4, 0);
        return true;
      case MEASURED.flow.id:
        out.int(4, Math.max(litres - this.litres(time - HOUR), 0));
        return true;
      case MEASURED.battery.id:
        out.uint(2, Math.round(this.site.batteryV(time) * 100));
        return true;
      case MEASURED.signal.id:
        out.int(2, -890).int(2, 120).uint(4, 1).u8(0).u8(20);
        return true;
      case MEASURED.status.id:
        this.writeStatus(out);
        return true;
      case Id.clock:
        out.date(7, time);
        return true;
      default:
        return this.writeRemembered(out, id);
    }
  }

  private writeRemembered(out: ViewshineWriter, id: number): boolean {
    const item = ITEMS.find((candidate) => candidate.id === id);
    if (item) out.bytes(this.memory.get(id) ?? Buffer.alloc(item.size));
    return item !== undefined;
  }

  private writeStatus(out: ViewshineWriter): void {
    const { valveShutBit, statusWords, versionOrder } = this.settings;
    const version = Buffer.of(this.softwareVersion >> 8, this.softwareVersion & 0xff);
    out.uint(2, this.isShut && valveShutBit !== undefined ? 1 << valveShutBit : 0).uint(2, 0);
    out.bytes(versionOrder === 'big' ? version : version.reverse());
    if (statusWords > 3) out.uint(2, 0);
  }
}
