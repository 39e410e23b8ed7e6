import type { Micros } from '@thalweg/schemas';
import type { Device, DeviceOptions, DeviceStep } from '../device.ts';
import { VALVE_ACTIONS } from './commands.ts';
import { freezePages, logPages, storedRecord } from './device-archive.ts';
import { Download } from './device-download.ts';
import { WaterMeter } from './device-meter.ts';
import { ANY_ADDRESS, buildFrame, type Frame, Func, Id, readAddress, readFrame } from './frame.ts';
import { SETTINGS } from './parameters.ts';
import { ALREADY_UPGRADED, ErrorBit } from './replies.ts';
import { REPORT_BYTES, Reason } from './report.ts';
import type { Settings } from './settings.ts';
import { ViewshineReader, ViewshineWriter } from './values.ts';

interface Edition {
  version: number;
  /** Of its report. */
  size: number;
}

/** By variant. */
const EDITIONS: Readonly<Record<string, Edition>> = {
  'v1.0': { version: 10, size: REPORT_BYTES['v1.0'] },
  'v1.01': { version: 10, size: REPORT_BYTES['v1.01'] },
  'v1.1': { version: 11, size: REPORT_BYTES['v1.1'] },
};
const LATEST: Edition = { version: 30, size: REPORT_BYTES['v2.5'] };

const WRITABLE = new Set<number>([
  ...SETTINGS.filter(({ effect }) => effect).map(({ id }) => id),
  ...[Id.prepayment, Id.display, Id.key, Id.passThrough, Id.refreshSensors, Id.largeBaseReading],
]);
const FREEZE_IDS = new Set<number>([Id.monthlyFreezes, Id.dailyFreezes, Id.timedFreezes]);
/** In the log, with the bit that marks a remote origin. */
const Logged = { clock: 0x8203, baseReading: 0x8206, valve: 0x8407 } as const;
const NO_DATA: Buffer = Buffer.alloc(0);

/**
 * A V3.0 meter with a valve, or one of the variants `v1.0`, `v1.01`, `v1.1`, and `ultrasonic`,
 * which adds the half hours of the day before. It registers at each wake, and never encrypts.
 */
export class ViewshineDevice implements Device {
  readonly meter: WaterMeter;
  private readonly settings: Settings;
  private readonly edition: Edition;
  private readonly hasHalfHours: boolean;
  private address: string;
  private serial = 0;
  private clockError: Micros = 0;
  private reason: number = Reason.periodic;
  /** Set from its registration until the report is sent. */
  private reportTime: Micros | undefined;
  /** What "read next" will fetch. */
  private pages: Buffer[] = [];
  private download: Download | undefined;

  constructor({ station, site, settings, variant = '' }: DeviceOptions<Settings>) {
    this.meter = new WaterMeter(site, settings);
    this.settings = settings;
    this.edition = EDITIONS[variant] ?? LATEST;
    this.hasHalfHours = variant === 'ultrasonic';
    this.address = station;
  }

  /** 5.2. */
  report(time: Micros): Buffer[] {
    this.reportTime = time;
    const data = new ViewshineWriter(this.settings).uint(2, 1).text(16, 'SIMULATED').uint(6, 0);
    data.text(15, `860${this.address}`).text(15, `460${this.address}`);
    return [this.uplink(Func.report, Id.register, data.toBytes())];
  }

  /** The document has none. */
  keepAlive(): Buffer[] {
    return [];
  }

  receive(bytes: Buffer, now: Micros): DeviceStep {
    const frame = readFrame(bytes);
    const isMine = frame.address === this.address || frame.address === ANY_ADDRESS;
    if (frame.isUplink || !isMine) return { send: [] };
    if (frame.id === Id.close) return { send: [], confirmed: true, released: true };
    return { send: this.answer(frame, now) };
  }

  private answer(frame: Frame, now: Micros): Buffer[] {
    const request = new ViewshineReader(frame.data, this.settings);
    switch (frame.function) {
      case Func.report:
        return request.uint(2) === 0 && this.reportTime !== undefined
          ? [this.reportFrame(this.reportTime)]
          : [];
      case Func.read:
        this.pages = this.lookUp(frame.id, request, now + this.clockError);
        return [this.nextPage(frame)];
      case Func.readNext:
        return [this.nextPage(frame)];
      case Func.upgrade:
        return this.fetchFirmware(frame);
      default:
        if (frame.id === Id.reportNow) return [this.reportFrame(now, Reason.manual)];
        return [this.reply(frame, this.obey(frame.id, request, now))];
    }
  }

  private reportFrame(time: Micros, reason = this.reason): Buffer {
    this.reportTime = undefined;
    this.reason = Reason.periodic;
    const data = this.meter.report(
      reason,
      time + this.clockError,
      this.edition.size,
      this.hasHalfHours,
    );
    return this.uplink(Func.report, Id.report, data);
  }

  private lookUp(id: number, request: ViewshineReader, now: Micros): Buffer[] {
    const { meter, settings } = this;
    if (FREEZE_IDS.has(id)) return freezePages(meter, id, request, now);
    if (id === Id.log) return logPages(meter, request);

    const out = new ViewshineWriter(settings);
    if (id === Id.address) return [out.uint(6, Number.parseInt(this.address, 16)).toBytes()];
    if (meter.writeItem(out, id, now)) return [out.toBytes()];

    const record = storedRecord(meter, id, settings, now);
    return record ? [record] : [];
  }

  private nextPage(frame: Frame): Buffer {
    const page = this.pages.shift();
    return page
      ? this.reply(frame, 0, page, this.pages.length > 0)
      : this.reply(frame, ErrorBit.noData);
  }

  /** Returns the error word. */
  private obey(id: number, request: ViewshineReader, now: Micros): number {
    const { meter } = this;
    const args = Buffer.from(request.bytes);
    const log = (code: number): unknown =>
      meter.log.unshift({ code, args, time: now + this.clockError });

    if (id === Id.clock) {
      this.clockError = this.settings.timeZone.toUtc(request.wallClock(7)) - now;
      log(Logged.clock);
    } else if (id === Id.baseReading) {
      meter.setRegister(request.uint(4), now);
      log(Logged.baseReading);
    } else if (id === Id.valve) {
      const action = VALVE_ACTIONS[request.u8() as keyof typeof VALVE_ACTIONS] ?? 'test';
      if (action !== 'test') meter.isShut = action.includes('shut');
      this.reason = Reason.commandDone;
      log(Logged.valve);
    } else if (id === Id.address) {
      this.address = readAddress(request);
    } else if (WRITABLE.has(id)) {
      if (args.length > 0) meter.memory.set(id, args);
    } else {
      return ErrorBit.invalid;
    }
    return 0;
  }

  private fetchFirmware({ id, data }: Frame): Buffer[] {
    const verdict = (code: number): Buffer[] => {
      this.download = undefined;
      return [this.uplink(Func.upgrade, Id.upgrade, Buffer.of(code, 0))];
    };

    if (id === Id.upgrade && !this.download?.offer.equals(data)) {
      this.download = new Download(Buffer.from(data));
    }
    const { download, meter } = this;
    if (!download || (id === Id.firmware && !download.take(data))) return [];

    if (download.version === meter.softwareVersion) return verdict(ALREADY_UPGRADED);
    if (!download.isComplete) return [this.uplink(Func.upgrade, Id.firmware, download.request)];
    if (!download.isSound) return verdict(1);
    meter.softwareVersion = download.version;
    return verdict(0);
  }

  private reply(
    { function: func, id }: Frame,
    error: number,
    content = NO_DATA,
    hasMore = false,
  ): Buffer {
    return this.uplink(func, id, Buffer.concat([Buffer.of(error, 0), content]), hasMore);
  }

  private uplink(func: number, id: number, data: Buffer, hasMore = false): Buffer {
    this.serial = (this.serial + 1) % 256;
    const { address, serial, edition } = this;
    const marks = { isUplink: true, hasMore, isEncrypted: false };
    return buildFrame(
      { address, version: edition.version, ...marks, function: func, id, serial },
      data,
      this.settings,
    );
  }
}
