import { HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import type { Device, DeviceOptions, DeviceStep, Site } from '../device.ts';
import type { TimeZone } from '../time-zone.ts';
import { writeAForm } from './a-form.ts';
import { readResendRequest, writeClockAnswer } from './control.ts';
import { isRequested } from './gaps.ts';
import { ACK, buildPacket, NAK, readPacket, transferPackets } from './packet.ts';
import { type ExchangeRecord, PRINTED_MARKERS, writeRecord } from './record.ts';
import { Sending } from './sending.ts';
import { serialOf } from './serial.ts';
import type { Settings } from './settings.ts';
import { writeDate } from './time.ts';

/** No node of annex A has it. */
const PREFIX = 'ZZ';
/** How many records it keeps to send again. */
const KEPT = 100;

/**
 * Another centre, with one river station whose code is the centre's address in hex. It keeps what
 * was not acknowledged, and adds what it is asked for to its next transfer.
 */
export class Slz388Device implements Device {
  private readonly address: string;
  private readonly site: Site;
  private readonly zone: TimeZone;
  private count = 0;
  private kept: ExchangeRecord[] = [];
  private readonly due = new WeakSet<ExchangeRecord>();
  private open: { sending: Sending; records: ExchangeRecord[] } | undefined;

  constructor({ station, site, settings }: DeviceOptions<Settings>) {
    this.address = station;
    this.site = site;
    this.zone = settings.timeZone;
  }

  report(time: Micros, now: Micros): Buffer[] {
    const serial = serialOf(PREFIX, ++this.count);
    const envelope = { serial, previousSerial: serial, enteredAt: now, hops: 0, receivedAt: now };
    const record = { ...envelope, message: this.messageAt(Math.floor(time / MINUTE) * MINUTE) };
    this.kept = [...this.kept, record].slice(-KEPT);
    this.due.add(record);

    const records = this.kept.filter((kept) => this.due.has(kept));
    const text = records.map((one) => writeRecord(one, PRINTED_MARKERS, this.zone)).join('');
    return this.start(transferPackets(this.address, Buffer.from(text)), records);
  }

  /** The standard has no keep-alive, but a node may name its last serial at any time. */
  keepAlive(): Buffer[] {
    if (this.open || this.count === 0 || this.kept.some((kept) => this.due.has(kept))) return [];
    return this.start([buildPacket(this.address, 'lastSerial', serialOf(PREFIX, this.count))], []);
  }

  receive(frame: Buffer, now: Micros): DeviceStep {
    if (frame.length > 1) return { send: [this.answer(frame, now)] };
    if (!this.open) return { send: [] };

    const { sending, records } = this.open;
    const step = sending.take(frame);
    if (step === 'send') return { send: [sending.packet] };

    this.open = undefined;
    if (step === 'delivered') for (const record of records) this.due.delete(record);
    return { send: [], confirmed: step === 'delivered' && records.length > 0, released: true };
  }

  private start(packets: Buffer[], records: ExchangeRecord[]): Buffer[] {
    this.open = { sending: new Sending(packets), records };
    return [this.open.sending.packet];
  }

  private messageAt(time: Micros): string {
    const { site } = this;
    const code = Buffer.from(this.address.split('.').map(Number)).toString('hex').toUpperCase();
    const rainMm = site.rainTotalMm(time) - site.rainTotalMm(time - HOUR);
    const pairs = [
      { time, code: 'P1', value: rainMm.toFixed(1) },
      { time, code: 'Z', value: site.stageM(time).toFixed(2) },
    ];
    return writeAForm(code, pairs, this.zone)[0] as string;
  }

  private answer(bytes: Buffer, now: Micros): Buffer {
    const { kind, sender, data } = readPacket(bytes);
    const clock = kind === 'clock' && writeClockAnswer(data, now, this.zone);
    if (clock) return buildPacket(sender, 'clock', clock);

    const request = kind === 'resend' && readResendRequest(data);
    if (!request) return NAK;
    for (const record of this.kept) {
      const isOfDay = writeDate(record.receivedAt, this.zone) === request.date;
      if (isOfDay && isRequested(record.serial, request)) this.due.add(record);
    }
    return ACK;
  }
}
