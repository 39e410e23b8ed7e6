import { type Micros, SECOND } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import type { Device, DeviceOptions, DeviceStep, Site } from '../device.ts';
import { Type } from './binary.ts';
import { buildFrame, openFrame } from './binary-frame.ts';
import { readControl } from './decode.ts';
import { encrypt, keyOf } from './encryption.ts';
import { isText } from './frame.ts';
import { type Mant, Port, pair, Service } from './mant.ts';
import { identity, OUTPUTS } from './output.ts';
import { Order } from './parameters.ts';
import { Control, Report, readSet } from './reports.ts';
import { RAIN_SENSOR } from './sensors.ts';
import type { Settings } from './settings.ts';
import { stampOf } from './time.ts';
import { type Element, enter, readElements, readExtensible, writeElement } from './tlv.ts';
import { NUMBER_FORMATS, writeNumber } from './values.ts';

const DEFAULT_RECEIVER = 9000;
const REPEATER = 9100;
const DESTINATION_TYPE = 25;
const STAGE_SENSOR = 7;
const BATTERY_SENSOR = 8;

/** The simulated bucket. A site's rain comes in these steps. */
const MM_PER_TIP = 0.1;
/** 2.3: a report lists the tips of at most 255 seconds. */
const TIP_PERIOD_S = 240;
const MAX_TIPS = 100;

/** Defaults of IND API figure 2-1, by type. */
const FACTORY: [number, number[]][] = [
  [Type.version, [1]],
  [DESTINATION_TYPE, pair(1)],
  [26, [0]],
  [40, [1]],
  [64, [7]],
  [72, [0x00, 0x3a, 0x98]],
  [74, [0x00, 0x03, 0xe8]],
];

/** A river station with a rain gauge, and the receiver that hears it through one repeater. */
export class Alert2Device implements Device {
  readonly isOneWay = true;
  private readonly source: number;
  private readonly site: Site;
  private readonly receiver: number;
  private readonly print: (typeof OUTPUTS)[keyof typeof OUTPUTS];
  private readonly key: Buffer | undefined;
  private configuration = new Map(FACTORY);
  private saved = new Map(FACTORY);
  private sent = 0;
  /** What SET has done: to the rain count, and to the sensors that are outputs. */
  private countOffset = 0;
  private readonly outputs = new Map<number, number>();

  constructor({ station, site, settings, secrets, variant = 'prefixed' }: DeviceOptions<Settings>) {
    this.source = Number(station);
    this.site = site;
    this.receiver = settings.receiverAddress ?? DEFAULT_RECEIVER;
    this.print = OUTPUTS[variant as keyof typeof OUTPUTS] ?? OUTPUTS.prefixed;
    this.key = keyOf(secrets?.key ?? settings.keys[0] ?? '');
  }

  /** The receiver stamps it a second later, as in its log, however late the host takes it. */
  report(time: Micros): Buffer[] {
    return [this.transmit([...this.rainReport(time), ...this.suiteReport(time)], time)];
  }

  keepAlive(): Buffer[] {
    return [];
  }

  receive(frame: Buffer, now: Micros): DeviceStep {
    if (isText(frame)) return { send: [] };
    return { send: readElements(openFrame(frame).body).flatMap((one) => this.obey(one, now)) };
  }

  private obey({ type, value }: Element, now: Micros): Buffer[] {
    switch (type) {
      case Type.selfReport:
        return this.relay(value.rest(), now);
      case Order.display:
        return [this.display([readExtensible(value)])];
      case Order.returnAll:
        return [this.display([...this.configuration.keys()])];
      case Order.save:
        this.saved = new Map(this.configuration);
        return [];
      case Order.reset:
      case Order.recall:
        this.configuration = new Map(type === Order.reset ? FACTORY : this.saved);
        return [];
      default:
        this.configuration.set(type, [...value.rest()]);
        return [];
    }
  }

  private display(types: number[]): Buffer {
    const values = types.map((type) => writeElement(type, this.configuration.get(type) ?? []));
    return buildFrame(
      'ALERT2B',
      ...identity(this.receiver),
      writeElement(Order.displayed, ...values),
    );
  }

  /** The receiver sends a PDU over the air, and the station obeys it if it is the destination. */
  private relay(bytes: Buffer, now: Micros): Buffer[] {
    if (this.configuration.get(DESTINATION_TYPE)?.join() !== pair(this.source).join()) return [];

    const pdu = new ByteReader('alert2', bytes);
    readControl(pdu);
    const type = pdu.u8();
    const report = enter(pdu, readExtensible(pdu));

    if (type === Report.get) {
      const asked = [...report.rest()];
      const sensors = asked.length > 0 ? asked : [RAIN_SENSOR, STAGE_SENSOR];
      return [
        this.transmit(
          sensors.flatMap((sensor) => this.reportOf(sensor, now)),
          now,
        ),
      ];
    }
    for (const [sensor, value] of Object.entries(type === Report.set ? readSet(report) : {})) {
      if (Number(sensor) === RAIN_SENSOR) this.countOffset += Number(value) - this.countAt(now);
      else this.outputs.set(Number(sensor), Number(value));
    }
    return [];
  }

  private reportOf(sensor: number, time: Micros): number[] {
    if (sensor === RAIN_SENSOR) return this.rainReport(time, 0);
    if (sensor === STAGE_SENSOR || sensor === BATTERY_SENSOR) return this.suiteReport(time);

    const value = bytesOf(this.outputs.get(sensor) ?? 0, NUMBER_FORMATS.f64);
    return [Report.general, 10, sensor, NUMBER_FORMATS.f64, ...value];
  }

  /** Figure 2-7. */
  private rainReport(time: Micros, periodS = TIP_PERIOD_S): number[] {
    const ages: number[] = [];
    for (let ageS = periodS - 20; ageS >= 0; ageS -= 20) {
      const then = time - ageS * SECOND;
      const tips = this.countAt(then) - this.countAt(then - 20 * SECOND);
      ages.push(...Array<number>(Math.min(Math.max(tips, 0), MAX_TIPS)).fill(ageS));
    }

    const count = bytesOf(this.countAt(time) >>> 0, NUMBER_FORMATS.u32);
    const body = [RAIN_SENSOR, NUMBER_FORMATS.u32, ...count, ...ages.slice(-MAX_TIPS)];
    return [Report.tippingBucket, body.length, ...body];
  }

  /** Figure 2-10, with stage and battery. */
  private suiteReport(time: Micros): number[] {
    const stage = bytesOf(Math.round(this.site.stageM(time) * 1000), NUMBER_FORMATS.i24);
    const battery = bytesOf(Math.round(this.site.batteryV(time) * 10), NUMBER_FORMATS.u8);
    return [Report.metricSuite, 5, 0b1100_0000, ...stage, ...battery];
  }

  private countAt(time: Micros): number {
    return Math.round(this.site.rainTotalMm(time) / MM_PER_TIP) + this.countOffset;
  }

  private transmit(reports: number[], time: Micros): Buffer {
    const control = ((this.sent % 7) << 4) | Control.stamped;
    const plain: Mant = {
      version: 0,
      service: Service.bestEffort,
      wantsStamp: false,
      port: Port.selfReporting,
      isEncrypted: false,
      reserved: 0,
      isAcknowledgement: false,
      hasAddedHeader: false,
      hopLimit: 1,
      source: this.source,
      destination: undefined,
      pduId: undefined,
      path: [REPEATER],
      payload: Buffer.from([control, ...pair(stampOf(time)), ...reports]),
    };
    const mant = this.key ? encrypt(plain, this.key, this.sent) : plain;
    this.sent++;
    return this.print({ receiver: this.receiver, time: time + SECOND, mant });
  }
}

function bytesOf(value: number, format: number): Buffer {
  return writeNumber(value, format) ?? Buffer.alloc(format & 15);
}
