import { DAY, HOUR, type Micros } from '@thalweg/schemas';
import type { Device, DeviceOptions, DeviceStep, Site } from '../device.ts';
import { Fault } from '../fault.ts';
import { KeyRing } from '../meters/keys.ts';
import { Backlog, lastWhole, startOfReportedDay } from '../meters/site.ts';
import type { MeterReader } from '../meters/wire.ts';
import { openData, type Seal, sealData } from './data-field.ts';
import { DeviceMemory } from './device-memory.ts';
import {
  DENSE_STEP,
  RECORD_STEP,
  writeAlarms,
  writeIdentity,
  writeMeterData,
  writeStatus,
} from './device-report.ts';
import { buildFrame, CIPHERS, DOWNLINK, type Frame, Func, Result, readFrame } from './frame.ts';
import type { Settings } from './settings.ts';
import { itemsOf, Tag, tlv } from './tlv.ts';

const SILENCE: DeviceStep = { send: [] };

/**
 * A house meter with a valve. It registers before its first report, takes the key that it is
 * handed, and sends the days that it missed. With the variant `sm4`, a key from the registry is
 * one for SM4.
 */
export class CuwaDevice implements Device {
  private station: string;
  private readonly site: Site;
  private readonly settings: Settings;
  private readonly memory: DeviceMemory;
  private readonly backlog = new Backlog();
  private readonly factorySeal: Seal | undefined;
  private seal: Seal | undefined;
  private isRegistered = false;
  private sequence = 0;
  /** The time of the latest routine report. */
  private due: Micros = 0;
  private dense: { from: Micros; to: Micros } | undefined;

  constructor({ station, site, settings, secrets = {}, variant }: DeviceOptions<Settings>) {
    this.station = station;
    this.site = site;
    this.settings = settings;
    this.memory = new DeviceMemory(settings);

    const { version = 0, key } = new KeyRing(secrets).newest ?? {};
    const cipher = variant === 'sm4' ? 'sm4' : 'aes-128';
    this.factorySeal = key && { cipher, key, version: version || 1, isLengthOutside: false };
    this.seal = this.factorySeal;
  }

  report(time: Micros, now: Micros): Buffer[] {
    this.due = lastWhole(RECORD_STEP, time, this.settings.timeZone);
    this.backlog.begin(this.due);
    return [this.isRegistered ? this.reportOf(this.due) : this.registration(now)];
  }

  /** The standard has no heartbeat frame. */
  keepAlive(): Buffer[] {
    return [];
  }

  receive(bytes: Buffer, now: Micros): DeviceStep {
    const frame = readFrame(bytes, this.settings.timeZone);
    if (frame.station !== this.station || !(frame.function & DOWNLINK)) return SILENCE;
    const func = frame.function & ~DOWNLINK;
    if (frame.result !== Result.ok) return func === Func.report ? this.startOver(now) : SILENCE;

    const opened = openData(frame, new KeyRing({ key: this.seal?.key.toString('hex') }));
    if (opened instanceof Fault) return SILENCE;
    const [item] = itemsOf(opened.items);

    if (func === Func.report) return frame.sequence === this.sequence ? this.goOn() : SILENCE;
    if (!item) return SILENCE;
    if (func === Func.register) return this.takeRegistration(item.value);
    return { send: this.obey(func, frame, item.value, now) };
  }

  /** B.2: after today's report, the older ones, oldest first. */
  private goOn(): DeviceStep {
    const { confirmed, next } = this.backlog.acknowledge();
    if (next === undefined) return { send: [], confirmed, released: true };
    return { send: [this.reportOf(next)], confirmed };
  }

  private startOver(now: Micros): DeviceStep {
    this.isRegistered = false;
    this.seal = this.factorySeal;
    return { send: [this.registration(now)] };
  }

  /** Table A.4. */
  private takeRegistration(result: MeterReader): DeviceStep {
    const rows = new Map([...itemsOf(result)].map(({ tag, value }) => [tag, value.rest()]));
    if (rows.get(0x01)?.[0] !== 0) return SILENCE;

    this.isRegistered = true;
    this.takeKey(rows.get(0x02), rows.get(0x03));
    this.memory.values.set('compression', Buffer.of(rows.get(0x04)?.[0] ?? 0));
    return { send: [this.reportOf(this.due)] };
  }

  private takeKey(code: Buffer | undefined, versionAndKey: Buffer | undefined): void {
    const cipher = CIPHERS[code?.[0] ?? -1];
    if (code) this.memory.values.set('cipher', Buffer.from(code));
    if (cipher === 'none') this.seal = undefined;
    if (!versionAndKey || (cipher !== 'aes-128' && cipher !== 'sm4')) return;

    const sent = versionAndKey.subarray(2);
    const isText = cipher === 'sm4' && this.settings.sm4Key === 'hex-text';
    const key = isText ? Buffer.from(sent.toString(), 'hex') : Buffer.from(sent.subarray(0, 16));
    this.seal = { cipher, key, version: versionAndKey.readUInt16BE(), isLengthOutside: false };
  }

  private obey(
    func: number,
    { sequence, isLast }: Frame,
    value: MeterReader,
    now: Micros,
  ): Buffer[] {
    const reply = (items: Buffer): Buffer => this.frameOf(func, items, now, { sequence, isLast });

    if (func === Func.query) return [reply(this.memory.query(value.rest(), this.station, now))];
    if (func === Func.passThrough) return [reply(tlv(Tag.passThrough, value.rest()))];
    if (func === Func.history) {
      const days = this.daysAskedFor(value, now);
      const result = tlv(Tag.historyResult, Buffer.of(days.length > 0 ? 0 : 2));
      return [reply(result), ...days.map((end) => this.reportOf(end))];
    }

    // It answers as it was asked, and only then changes.
    const { reply: results, taken } = this.memory.set(value);
    const answer = reply(results);
    this.takeKey(taken.get('cipher'), taken.get('key'));
    this.station = taken.get('address')?.toString('hex') ?? this.station;
    if (taken.has('factory_reset') || taken.has('address')) this.seal = this.factorySeal;
    if (['factory_reset', 'address', 'reboot'].some((name) => taken.has(name))) {
      this.isRegistered = false;
    }

    const hours = taken.get('dense_hours')?.[0];
    const from = lastWhole(DENSE_STEP, now + DENSE_STEP, this.settings.timeZone);
    if (hours) this.dense = { from, to: from + hours * HOUR };
    return [answer];
  }

  /** Table A.12: the ends of the whole days that it still has, and that the period touches. */
  private daysAskedFor(query: MeterReader, now: Micros): Micros[] {
    const zone = this.settings.timeZone;
    const [from, to] = [query.clock(zone), query.clock(zone)];
    const today = lastWhole(DAY, now, zone);
    const kept = Array.from({ length: 30 }, (_, age) => today - (29 - age) * DAY);
    return kept.filter((end) => end > from && end - DAY < to);
  }

  private registration(now: Micros): Buffer {
    return this.frameOf(Func.register, writeIdentity(this.station), now);
  }

  /** Table 10. */
  private reportOf(time: Micros): Buffer {
    const { site, settings, dense } = this;
    const day = { from: startOfReportedDay(time, settings.timeZone), to: time };
    const items = [
      writeStatus(site, time, this.memory.values.get('valve')?.[0] ?? 1, settings),
      writeMeterData(Tag.meterData, site, day, settings),
      writeAlarms(site, time),
    ];
    if (dense && dense.to <= time && time <= dense.to + DAY) {
      items.push(writeMeterData(Tag.dense, site, dense, settings));
    }
    return this.frameOf(Func.report, Buffer.concat(items), time);
  }

  private frameOf(
    func: number,
    items: Buffer,
    time: Micros,
    replyTo?: Pick<Frame, 'sequence' | 'isLast'>,
  ): Buffer {
    if (!replyTo) this.sequence = (this.sequence + 1) % 0x8000;
    const { station, seal, sequence } = this;
    const compression = this.memory.values.get('compression')?.[0] ?? 0;

    const header = {
      station,
      version: 1,
      time,
      function: func,
      sequence,
      isLast: true,
      ...replyTo,
    };
    const cipher = {
      cipher: CIPHERS.indexOf(seal?.cipher ?? 'none'),
      keyVersion: seal?.version ?? 1,
    };
    const data = sealData(items, seal, compression === 1);
    return buildFrame(
      { ...header, ...cipher, compression, applicationMode: 0, data, result: Result.ok },
      this.settings.timeZone,
    );
  }
}
