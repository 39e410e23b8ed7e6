import { DAY, type Micros, parseTime } from '@thalweg/schemas';
import type { Device, DeviceOptions, DeviceStep } from '../device.ts';
import { BLOCK_BYTES, decrypt } from '../meters/cipher.ts';
import { KeyRing, type VersionedKey } from '../meters/keys.ts';
import { clockDigits } from '../time-zone.ts';
import { obey } from './device-answers.ts';
import { GasMeter } from './device-meter.ts';
import { Billing } from './events.ts';
import {
  buildFrame,
  type Frame,
  type Head,
  METER_NUMBER_BYTES,
  meterOf,
  readFrame,
} from './frame.ts';
import { Func, isHistory, isKeyChange, Response } from './functions.ts';
import { BLANK_KEY, seal, sealKeyChange, unseal } from './seal.ts';
import type { Settings } from './settings.ts';
import { QzyReader, QzyWriter } from './values.ts';

const BILLING_OF_VARIANT: Readonly<Record<string, number>> = {
  'prepaid-volume': Billing.volumeInMeter,
  'prepaid-money': Billing.moneyInMeter,
  'office-money': Billing.moneyInOffice,
};

/** 6.3.1, field 36. */
const EVENTS_PER_FRAME = 10;
const DAYS_PER_FRAME = 3;
const DAYS_STORED = 90;
const NOTHING: DeviceStep = { send: [] };

/**
 * A postpaid diaphragm meter, or one of the variants `corrected`, `prepaid-volume`,
 * `prepaid-money` and `office-money`. It ignores every frame whose MAC is wrong.
 */
export class QzyDevice implements Device {
  readonly meter: GasMeter;
  private readonly station: string;
  private readonly settings: Settings;
  private readonly memory = new Map<number, Buffer>();
  private signer: VersionedKey;
  private serial = 0;
  private reportTime: Micros = 0;
  private reportedEvents = 0;

  constructor({ station, site, settings, secrets = {}, variant = '' }: DeviceOptions<Settings>) {
    const billing = BILLING_OF_VARIANT[variant] ?? Billing.postpaid;
    this.meter = new GasMeter(site, settings, variant === 'corrected', billing);
    this.station = station;
    this.settings = settings;
    this.signer = new KeyRing(secrets).newest ?? { version: 0, key: BLANK_KEY };
  }

  report(time: Micros, now: Micros): Buffer[] {
    this.reportTime = time;
    const content = this.content().hex('89860000000000000001');
    return [this.request(Func.register, content, now)];
  }

  /** The standard has none. */
  keepAlive(): Buffer[] {
    return [];
  }

  receive(bytes: Buffer, now: Micros): DeviceStep {
    const frame = readFrame(bytes);
    if (frame.isUplink || frame.address !== this.station) return NOTHING;
    if (isKeyChange(frame.function)) return { send: this.changeKey(frame) };

    const { content } = unseal(frame.data, this.signer.key, this.settings, frame.isEncrypted) ?? {};
    if (!content || meterOf(frame, content) !== this.station) return NOTHING;

    if (frame.isResponse) {
      const isRegistered = frame.function === Func.register && content.readUInt16BE() === 0;
      return isRegistered ? { send: this.reportParts(now) } : NOTHING;
    }
    const request = new QzyReader(content, this.settings, METER_NUMBER_BYTES);
    if (frame.function === Func.close) return this.sleep(request);
    if (isHistory(frame.function)) return { send: this.history(frame, request, now) };

    const { meter, memory } = this;
    const reply = new QzyWriter(this.settings);
    const code = obey({ function: frame.function, request, reply, meter, memory, now });
    return { send: [this.reply(frame, this.content(code).bytes(reply.toBytes()))] };
  }

  private reportParts(now: Micros): Buffer[] {
    const { meter } = this;
    const func = meter.isCorrected ? Func.correctedReport : Func.report;
    this.reportedEvents = meter.events.length;

    return inParts(meter.events, EVENTS_PER_FRAME).map((events, index, all) => {
      const content = this.content();
      meter.writeReport(content, this.reportTime, events, index === all.length - 1);
      return this.request(func, content, now);
    });
  }

  /** 6.1.2. */
  private sleep(closing: QzyReader): DeviceStep {
    closing.skip(7 + 4);
    this.meter.officeBalance = (closing.units(true) ?? 0) + (closing.units(true) ?? 0);
    this.meter.events.splice(0, this.reportedEvents);
    this.reportedEvents = 0;
    return { send: [], confirmed: true, released: true };
  }

  private history(frame: Frame, request: QzyReader, now: Micros): Buffer[] {
    const { timeZone, freezeTime } = this.settings;
    const [from = 0, to = 0] = [request.date(), request.date()].map((day) => parseTime(day ?? ''));
    const today = Math.floor(timeZone.toWallClock(now) / DAY) * DAY;

    const freezes: Micros[] = [];
    for (
      let day = Math.max(from, today - DAYS_STORED * DAY);
      day <= Math.min(to, today);
      day += DAY
    ) {
      const freeze = timeZone.toUtc(day + freezeTime);
      if (freeze <= now) freezes.push(freeze);
    }
    return inParts(freezes, DAYS_PER_FRAME).map((days, index, all) => {
      const content = this.content();
      this.meter.writeHistory(content, days, index + 1, index === all.length - 1);
      return this.reply(frame, content);
    });
  }

  /** 6.6.1. The new key signs the reply. */
  private changeKey(frame: Frame): Buffer[] {
    const start = METER_NUMBER_BYTES + 1;
    const key = decrypt(
      'aes-128',
      this.signer.key,
      frame.data.subarray(start, start + BLOCK_BYTES),
    );
    if (!key || !sealKeyChange(this.station, this.signer, key).equals(frame.data)) return [];

    this.signer = { key, version: (this.signer.version + 1) % 256 };
    return [this.reply(frame, this.content(Response.ok).u8(this.signer.version))];
  }

  private content(code = ''): QzyWriter {
    return new QzyWriter(this.settings).hex(code).hex(this.station);
  }

  private request(func: number, content: QzyWriter, now: Micros): Buffer {
    const date = clockDigits(now, this.settings.timeZone).slice(0, 6);
    const messageId = date + String(++this.serial).padStart(8, '0');
    const names = { function: func, address: this.station, messageId };
    return this.frameOf(
      { ...names, isUplink: true, isEncrypted: false, isResponse: false },
      content,
    );
  }

  private reply(request: Head, content: QzyWriter): Buffer {
    return this.frameOf({ ...request, isUplink: true, isResponse: true }, content);
  }

  private frameOf(head: Head, content: QzyWriter): Buffer {
    const data = seal(content.toBytes(), this.signer, this.settings, head.isEncrypted);
    return buildFrame(head, data, this.settings);
  }
}

/** There is always one part, even for nothing. */
function inParts<Item>(items: Item[], size: number): Item[][] {
  const count = Math.max(Math.ceil(items.length / size), 1);
  return Array.from({ length: count }, (_, index) => items.slice(index * size, (index + 1) * size));
}
