import { HOUR, type Micros, SECOND } from '@thalweg/schemas';
import type { Device, DeviceOptions, DeviceStep, Site } from '../device.ts';
import { litresAt } from '../meters/site.ts';
import { MeterWriter } from '../meters/wire.ts';
import {
  Afn,
  buildFrame,
  Control,
  Fn,
  type Frame,
  type Head,
  isUplink,
  MAX_DATA_BYTES,
  readFrame,
  Seq,
} from './frame.ts';
import { LARGE_METER, TERMINAL } from './records.ts';
import type { Settings } from './settings.ts';
import { readClock, secondsOf, timeOf, writeClock } from './times.ts';

const NO_DATA: Buffer = Buffer.alloc(0);

/**
 * A terminal that counts in m3, or as the variant `large-meter` one that counts litres. Its
 * pressure is in kPa and its battery in hundredths of a volt. It logs in before each report.
 */
export class JoyoDevice implements Device {
  private readonly station: string;
  private readonly site: Site;
  private readonly settings: Settings;
  private readonly isLargeMeter: boolean;
  /** By Fn: a record every 900 s and a report every 60 min; a pressure from 100 to 600. */
  private readonly parameters = new Map<number, Buffer>([
    [Fn.periods, Buffer.from('84033C00', 'hex')],
    [Fn.pressureLimits, Buffer.from('58026400', 'hex')],
  ]);
  private clockError: Micros = 0;
  private base = { forward: 0, reverse: 0 };
  /** What each confirmation that is still to come will be about, oldest first. */
  private awaited: ('login' | 'report' | 'heartbeat')[] = [];
  private reportTime: Micros = 0;

  constructor({ station, site, settings, variant }: DeviceOptions<Settings>) {
    this.station = station;
    this.site = site;
    this.settings = settings;
    this.isLargeMeter = variant === 'large-meter';
  }

  report(time: Micros): Buffer[] {
    this.reportTime = time;
    this.awaited = ['login'];
    return [this.unprompted(Control.linkTest, Afn.link, Fn.login)];
  }

  keepAlive(): Buffer[] {
    this.awaited.push('heartbeat');
    return [this.unprompted(Control.linkTest, Afn.link, Fn.heartbeat)];
  }

  receive(bytes: Buffer, now: Micros): DeviceStep {
    const frame = readFrame(bytes);
    if (isUplink(frame) || frame.station !== this.station) return { send: [] };
    if (frame.afn !== Afn.confirm) return { send: this.answer(frame, now) };

    const subject = this.awaited.shift();
    if (frame.fn !== Fn.yes) return { send: [] };
    if (subject !== 'login') return { send: [], confirmed: subject === 'report' };

    this.awaited.push('report');
    return { send: [this.hourOfRecords()] };
  }

  private get step(): Micros {
    return Math.max(this.parameters.get(Fn.periods)?.readUInt16LE() ?? 0, 1) * SECOND;
  }

  private hourOfRecords(): Buffer {
    const { step, isLargeMeter } = this;
    const count = Math.min(Math.ceil(HOUR / step), perFrame(isLargeMeter));
    const first = (Math.floor(this.reportTime / step) - count + 1) * step;
    const times = Array.from({ length: count }, (_, index) => first + index * step);

    const fn = isLargeMeter ? Fn.meterRecords : Fn.terminalRecords;
    return this.unprompted(Control.report, Afn.report, fn, this.records(times, isLargeMeter));
  }

  private answer(frame: Frame, now: Micros): Buffer[] {
    const verdict = (fn: number): Buffer[] => [
      buildFrame({ ...frame, control: Control.accepted, afn: Afn.confirm, seq: Seq.single, fn }),
    ];
    if (frame.afn === Afn.set || frame.afn === Afn.control) {
      return verdict(this.obey(frame, now) ? Fn.yes : Fn.no);
    }

    const parts = frame.afn === Afn.history ? this.history(frame, now) : this.lookUp(frame, now);
    if (parts.length === 0) return verdict(Fn.no);
    return parts.map((part, index) => {
      const seq = (index === 0 ? Seq.first : 0) | (index === parts.length - 1 ? Seq.last : 0);
      return buildFrame({ ...frame, control: Control.data, seq }, part);
    });
  }

  private obey({ afn, fn, data }: Frame, now: Micros): boolean {
    if (afn === Afn.control) {
      this.clockError = readClock(data, this.settings.timeZone) - now;
    } else if (fn === Fn.baseReading) {
      this.base = { forward: data.uint(4) - litresAt(this.site, now), reverse: data.uint(4) };
    } else if (this.parameters.has(fn)) {
      this.parameters.set(fn, Buffer.from(data.take(4)));
    } else {
      return false;
    }
    return true;
  }

  private lookUp({ afn, fn }: Frame, now: Micros): Buffer[] {
    const parameter = this.parameters.get(fn);
    if (afn === Afn.query) return parameter ? [parameter] : [];

    const data = new MeterWriter('little');
    switch (fn) {
      case Fn.version:
        return [data.text(4, 'SIMU').uint(4, 1).text(12, 'V1.0').toBytes()];
      case Fn.clock:
        return [writeClock(data, now + this.clockError, this.settings.timeZone).toBytes()];
      case Fn.terminalNow:
      case Fn.meterNow:
        return [this.records([now], fn === Fn.meterNow)];
      default:
        return [];
    }
  }

  private history({ fn, data }: Frame, now: Micros): Buffer[] {
    const { step } = this;
    const first = Math.ceil(timeOf(data.uint(4), this.settings) / step) * step;
    const asked = Array.from({ length: data.u8() }, (_, index) => first + index * step);
    const times = asked.filter((time) => time <= now);

    const isLargeMeter = fn === Fn.meterRecords;
    const parts: Buffer[] = [];
    while (times.length > 0) {
      parts.push(this.records(times.splice(0, perFrame(isLargeMeter)), isLargeMeter));
    }
    return parts;
  }

  private records(times: Micros[], isLargeMeter: boolean): Buffer {
    const data = new MeterWriter('little');
    for (const time of times) {
      const litres = litresAt(this.site, time);
      const battery = Math.round(this.site.batteryV(time) * 100);
      data.uint(4, secondsOf(time, this.settings));

      if (isLargeMeter) {
        data.uint(4, Math.max(litres + this.base.forward, 0) % 2 ** 32).uint(4, this.base.reverse);
        data.u8(0).uint(2, 300).uint(2, battery).u8(20);
      } else {
        data.float((litres - litresAt(this.site, time - HOUR)) / 1000);
        data.uint(4, Math.floor(litres / 1000)).float((litres % 1000) / 1000);
        data.uint(2, 300).uint(6, 0).u8(0).uint(2, battery).u8(20).int(2, 215).uint(2, 550);
      }
    }
    return data.toBytes();
  }

  private unprompted(control: number, afn: number, fn: number, data = NO_DATA): Buffer {
    const { station, settings } = this;
    const style = { header: settings.header, isFnAsPrinted: settings.functionCodes === 'bytes' };
    const head: Head = {
      ...style,
      control,
      station,
      master: 0,
      afn,
      seq: Seq.single | Seq.confirm,
      fn,
    };
    return buildFrame(head, data);
  }
}

function perFrame(isLargeMeter: boolean): number {
  return Math.floor(MAX_DATA_BYTES / (isLargeMeter ? LARGE_METER : TERMINAL).size);
}
