import type { Micros } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import type { Device, DeviceOptions, DeviceStep } from '../device.ts';
import type { TimeZone } from '../time-zone.ts';
import { type BodyReader, bodyReader } from './body-reader.ts';
import { BodyWriter } from './body-writer.ts';
import { type Asked, factoryMemory, type Works } from './device-answers.ts';
import type { Model, Uplink } from './device-model.ts';
import { Sensors } from './device-sensors.ts';
import type { Dialect } from './dialect.ts';
import { type Address, bodyOf, buildFrame, type Carrier, Control, type Frame } from './frame.ts';
import { Func } from './functions.ts';
import type { FamilySettings } from './settings.ts';

/** H.4.2 advises packets of about this size. A longer body goes in mode M3. */
const PACKET_BYTES = 256;

/** How a simulated station frames what it sends and reads what it gets. */
export interface Wire {
  carrier: Carrier;
  read(bytes: Buffer, route?: string): Frame;
  packetBytes?: number;
}

/** A message that waits for its confirmation. */
interface Sent {
  serial: number;
  /** What to send once it is confirmed. */
  rest: Uplink[];
  isRoutine: boolean;
}

/** The station's side of 6.3, for any model of station. */
export class Sl651Device implements Device {
  protected readonly address: Address;
  protected readonly works: Works;
  private readonly zone: TimeZone;
  private clockError: Micros = 0;
  private serial = 0;
  /** By function. */
  private readonly sent = new Map<number, Sent>();
  /** Kept to answer a NAK. */
  private lastPackets: Buffer[] = [];

  constructor(
    { station, site, settings, secrets, variant }: DeviceOptions<FamilySettings>,
    private readonly dialect: Dialect,
    private readonly model: Model,
    private readonly wire: Wire,
  ) {
    const password = Number.parseInt(secrets?.password ?? '0000', 16);
    const encoding = variant === 'ascii' && !model.isHexOnly ? 'ascii' : 'hex';
    this.address = { carrier: wire.carrier, encoding, centre: 1, station, password };
    this.zone = settings.timeZone;
    this.works = {
      station,
      stationClass: model.stationClass,
      elements: dialect.elements,
      sensors: new Sensors(site, this.zone),
      memory: factoryMemory(),
    };
  }

  report(time: Micros, now: Micros): Buffer[] {
    return this.sendFirst(this.model.routine(this.works, time), true, now);
  }

  /** 6.6.4.2: it repeats the last serial number. */
  keepAlive(now: Micros): Buffer[] {
    return this.framesOf(Func.keepAlive, this.bodyAt(now), Control.ETX);
  }

  receive(bytes: Buffer, now: Micros, route?: string): DeviceStep {
    const frame = this.wire.read(bytes, route);
    const { station, password } = this.address;
    const isAuthentic = frame.password === password || !frame.carrier.hasPassword;
    const isForUs = !frame.isUplink && frame.station === station && isAuthentic;
    return isForUs ? this.obey(frame, now) : { send: [] };
  }

  protected obey(frame: Frame, now: Micros): DeviceStep {
    const bytes = new ByteReader(this.dialect.protocol, bodyOf(frame));
    const body = bodyReader(frame.encoding, bytes, this.zone, this.dialect);
    const serial = body.serial();
    const centreTime = body.sendTime();

    if (frame.end === Control.ENQ) {
      if (frame.function === Func.setClock) this.clockError = centreTime - now;
      return { send: this.answer(frame, body, now) };
    }
    if (frame.end === Control.NAK) {
      const index = frame.packet?.index ?? 0;
      return { send: this.lastPackets.slice(index - 1, index).map((sent) => this.again(sent)) };
    }

    if (frame.function === Func.setPassword) {
      this.address.password = this.works.memory.nextPassword ?? this.address.password;
    }
    const released = frame.end === Control.EOT;
    const sent = this.sent.get(frame.function);
    if (sent?.serial !== serial) return { send: [], confirmed: false, released };

    const send = this.sendFirst(sent.rest.splice(0), sent.isRoutine, now);
    const isDone = send.length === 0;
    return { send, confirmed: isDone && sent.isRoutine, released: isDone && released };
  }

  /** ETB tells the centre that more will follow. A login is followed by more in any case. */
  private sendFirst([first, ...rest]: Uplink[], isRoutine: boolean, now: Micros): Buffer[] {
    if (!first) return [];

    const body = this.nextBody(now);
    first.write(body);
    this.sent.set(first.function, { serial: this.serial, rest, isRoutine });

    const promisesMore = rest.length > 0 && first.function !== this.dialect.login;
    return this.framesOf(first.function, body, promisesMore ? Control.ETB : Control.ETX);
  }

  private answer(frame: Frame, query: BodyReader, now: Micros): Buffer[] {
    const write = this.model.answers.get(frame.function);
    if (!write) return [];

    const reply = this.nextBody(now);
    const asked: Asked = { ...this.works, query, reply, more: [], now: now + this.clockError };
    write(asked);

    const rest = asked.more.map((more) => ({ function: frame.function, write: more }));
    this.sent.set(frame.function, { serial: this.serial, rest, isRoutine: false });
    const end = rest.length > 0 ? Control.ETB : Control.ETX;
    return this.framesOf(frame.function, reply, end, frame.carrier);
  }

  private nextBody(now: Micros): BodyWriter {
    this.serial = (this.serial % 0xffff) + 1;
    return this.bodyAt(now);
  }

  private bodyAt(now: Micros): BodyWriter {
    const { address, zone, dialect, serial } = this;
    return new BodyWriter(address.encoding, zone, dialect.spelling, serial, now + this.clockError);
  }

  private framesOf(
    func: number,
    writer: BodyWriter,
    end: number,
    carrier = this.wire.carrier,
  ): Buffer[] {
    const fields = { ...this.address, carrier, isUplink: true, function: func, end };
    const size = this.wire.packetBytes ?? PACKET_BYTES;
    const body = writer.toBytes();
    if (body.length <= size) return [buildFrame(fields, body)];

    const total = Math.ceil(body.length / size);
    this.lastPackets = Array.from({ length: total }, (_, at) => {
      const packet = { total, index: at + 1 };
      const part = body.subarray(at * size, packet.index * size);
      return buildFrame({ ...fields, packet, end: packet.index < total ? Control.ETB : end }, part);
    });
    return this.lastPackets;
  }

  /** 6.3.1.2: a packet sent again after a NAK ends in ETX. */
  private again(packet: Buffer): Buffer {
    const frame = this.wire.read(packet);
    return buildFrame({ ...frame, end: Control.ETX }, bodyOf(frame));
  }
}
