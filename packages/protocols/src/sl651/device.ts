import { HOUR, type Micros } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import type { Device, DeviceOptions, DeviceStep } from '../device.ts';
import type { TimeZone } from '../time-zone.ts';
import { SLOT } from './block-time.ts';
import { type BodyReader, bodyReader } from './body-reader.ts';
import { BodyWriter } from './body-writer.ts';
import { ANSWERS, factoryMemory } from './device-answers.ts';
import { Sensors } from './device-sensors.ts';
import { ANNEX_C } from './elements.ts';
import { type Address, bodyOf, buildFrame, Control, type Frame, readFrame } from './frame.ts';
import { Func } from './functions.ts';
import type { Settings } from './settings.ts';

/** H.4.2 advises packets of about this size. A longer body goes in mode M3. */
const PACKET_BYTES = 256;

/** A river station with a rain gauge. It sends hourly reports, and obeys every command. */
export class Sl651Device implements Device {
  private readonly address: Address;
  private readonly zone: TimeZone;
  private readonly sensors: Sensors;
  private readonly memory = factoryMemory();
  private clockError: Micros = 0;
  private serial = 0;
  private reportSerial = 0;
  /** Kept to answer a NAK. */
  private lastPackets: Buffer[] = [];

  constructor({ station, site, settings, secrets, variant }: DeviceOptions<Settings>) {
    const password = secrets?.password ?? '0000';
    const encoding = variant === 'ascii' ? 'ascii' : 'hex';
    this.address = { encoding, centre: 1, station, password: Number.parseInt(password, 16) };
    this.zone = settings.timeZone;
    this.sensors = new Sensors(site, this.zone);
  }

  /** Table 36. In HEX/BCD it has 121 bytes and 28 readings. */
  report(time: Micros, now: Micros): Buffer[] {
    const end = this.sensors.lastWhole(SLOT, time);
    const first = end - HOUR + SLOT;
    const body = this.nextBody(now).station(this.address.station).stationClass('H');
    this.reportSerial = this.serial;

    for (const [block, ...instants] of [
      ['DRP', 'PT'],
      ['DRZ1', 'Z', 'PJ', 'VT'],
    ] as const) {
      const slots = ANNEX_C.byCode(block);
      body
        .time(first)
        .identifier(slots)
        .slots(slots, this.sensors.slotsOf(slots, first, end))
        .time(end);
      for (const element of instants.map((code) => ANNEX_C.byCode(code))) {
        body.element(element, this.sensors.valueOf(element, end));
      }
    }
    return this.framesOf(Func.hourlyReport, body);
  }

  /** 6.6.4.2: it repeats the last serial number. */
  keepAlive(now: Micros): Buffer[] {
    const body = new BodyWriter(
      this.address.encoding,
      this.zone,
      this.serial,
      now + this.clockError,
    );
    return [this.frameOf(Func.keepAlive, body.toBytes())];
  }

  receive(bytes: Buffer, now: Micros): DeviceStep {
    const frame = readFrame(bytes);
    const { station, password } = this.address;
    if (frame.isUplink || frame.station !== station || frame.password !== password) {
      return { send: [] };
    }

    const body = bodyReader(frame.encoding, new ByteReader('sl651', bodyOf(frame)), this.zone);
    const serial = body.serial();
    const centreTime = body.sendTime();

    if (frame.end === Control.ENQ) {
      if (frame.function === Func.setClock) this.clockError = centreTime - now;
      return { send: this.answer(frame, body, now) };
    }
    if (frame.end === Control.NAK) {
      const index = frame.packet?.index ?? 0;
      return { send: this.lastPackets.slice(index - 1, index).map(asRetransmission) };
    }

    if (frame.function === Func.setPassword) {
      this.address.password = this.memory.nextPassword ?? password;
    }
    const confirmed = frame.function === Func.hourlyReport && serial === this.reportSerial;
    return { send: [], confirmed, released: frame.end === Control.EOT };
  }

  private answer(frame: Frame, query: BodyReader, now: Micros): Buffer[] {
    const write = ANSWERS.get(frame.function);
    if (!write) return [];

    const { sensors, memory } = this;
    const reply = this.nextBody(now);
    write({ query, reply, station: frame.station, sensors, memory, now: now + this.clockError });
    return this.framesOf(frame.function, reply);
  }

  private nextBody(now: Micros): BodyWriter {
    this.serial = (this.serial % 0xffff) + 1;
    return new BodyWriter(this.address.encoding, this.zone, this.serial, now + this.clockError);
  }

  private framesOf(func: number, writer: BodyWriter): Buffer[] {
    const body = writer.toBytes();
    if (body.length <= PACKET_BYTES) return [this.frameOf(func, body)];

    const total = Math.ceil(body.length / PACKET_BYTES);
    this.lastPackets = Array.from({ length: total }, (_, at) => {
      const packet = { total, index: at + 1 };
      const end = packet.index < total ? Control.ETB : Control.ETX;
      const part = body.subarray(at * PACKET_BYTES, packet.index * PACKET_BYTES);
      return buildFrame({ ...this.address, isUplink: true, function: func, packet, end }, part);
    });
    return this.lastPackets;
  }

  private frameOf(func: number, body: Buffer): Buffer {
    return buildFrame({ ...this.address, isUplink: true, function: func, end: Control.ETX }, body);
  }
}

/** 6.3.1.2: a packet sent again after a NAK ends in ETX. */
function asRetransmission(packet: Buffer): Buffer {
  const frame = readFrame(packet);
  return buildFrame({ ...frame, end: Control.ETX }, bodyOf(frame));
}
