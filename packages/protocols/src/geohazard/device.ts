import { DAY, HOUR, MILLISECOND, type Micros } from '@thalweg/schemas';
import type { Device, DeviceOptions, DeviceStep } from '../device.ts';
import { clockDigits } from '../time-zone.ts';
import { buildBeidouPacket } from './beidou.ts';
import { encipher } from './beidou-cipher.ts';
import { Path } from './bindings.ts';
import {
  buildCommandText,
  type CommandText,
  isCommandText,
  type Parameters,
  readCommandText,
} from './command-text.ts';
import { buildDataPoint, buildFilePacket, Type } from './data-point.ts';
import { md5Of } from './firmware.ts';
import type { JsonObject } from './json.ts';
import { STATUS_ID } from './sensors.ts';
import type { Settings } from './settings.ts';
import { formatLocalTime } from './times.ts';

const SENSORS = ['L1_LF_1', 'L3_YL_1', 'L3_DB_1'];
/** Stands for a GET. */
const FETCH = Buffer.alloc(0);
const SUCCESS = { result: 'succ' };
const FAILURE = { result: 'fail' };

/** The two marks of a JPEG, around a comment that is long enough to need three packets. */
const PICTURE = Buffer.concat([
  Buffer.from('FFD8FFFE0502', 'hex'),
  Buffer.alloc(0x500, ' '),
  Buffer.from('FFD9', 'hex'),
]);
const FILE_PACKET_SIZE = 512;

const iso = (time: Micros): string => new Date(time / MILLISECOND).toISOString();
const rounded = (value: number): number => Number(value.toFixed(3));

/**
 * A slope station with a crack gauge, a rain gauge and a level gauge. The variants `beidou` and
 * `beidou-ciphered` report by short message.
 */
export class GeohazardDevice implements Device {
  readonly isOneWay: boolean;
  /** Its last two reports. One that is sent again must cover the same interval. */
  private reportTimes: Micros[] = [];
  private mode = '0';
  /** What commands have set, by command and sensor. */
  private readonly stored = new Map<string, Parameters>();
  private upgrade: { order: CommandText; parts: Buffer[] } | undefined;

  constructor(private readonly options: DeviceOptions<Settings>) {
    this.isOneWay = options.variant?.startsWith('beidou') ?? false;
  }

  report(time: Micros): Buffer[] {
    const { station } = this.options;
    const values = this.sample(time);
    if (!this.reportTimes.includes(time)) this.reportTimes = [...this.reportTimes.slice(-1), time];
    if (this.isOneWay) return this.shortMessage(values, time);

    const sensors = [...Object.entries(values), [STATUS_ID, this.status(time)] as const];
    const timed = sensors.map(([id, value]) => [id, { [iso(time)]: value }]);
    return [buildDataPoint(Type.timed, { [station]: Object.fromEntries(timed) })];
  }

  /** Over HTTP and CoAP, it asks for commands. */
  keepAlive(): Buffer[] {
    return [FETCH];
  }

  routeOf(frame: Buffer, transport: string): string {
    const isMqtt = transport.startsWith('mqtt');
    if (frame.length === 0) return this.upgrade ? Path.firmware : Path.command;
    if (!isCommandText(frame))
      return isMqtt ? '$dp' : frame[0] === Type.file ? Path.file : Path.data;
    if (!isMqtt) return Path.reply;

    const isRange = readCommandText(frame).name === 'supportsize';
    return isRange ? `$dr/${this.options.station}/supportsize` : '$dr';
  }

  /** `route` is the topic or the path that the frame came by. */
  receive(frame: Buffer, now: Micros, route = ''): DeviceStep {
    if (route === Path.firmware) return { send: this.install(frame) };
    if (route.endsWith('/firmware')) return { send: this.takePacket(frame) };
    if (!isCommandText(frame)) return { send: [] };

    const order = readCommandText(frame);
    const { apikey, key } = this.options.secrets ?? {};
    if (order.apikey !== (apikey ?? key)) return { send: [replyTo(order, FAILURE)] };

    if (order.name === 'upgrade') {
      this.upgrade = { order, parts: [] };
      const range = buildCommandText('supportsize', { range: '256,768', msgid: order.msgid });
      return { send: [route.startsWith('/') ? FETCH : range] };
    }
    const picture = order.name === 'getphoto' ? this.picture(now) : [];
    return { send: [...picture, replyTo(order, this.obey(order, now))] };
  }

  private obey({ name, parameters }: CommandText, now: Micros): Parameters {
    const sensor_id = parameters.get('sensor_id');
    if (sensor_id !== undefined && !SENSORS.includes(sensor_id)) return FAILURE;

    switch (name) {
      case 'reqtime':
        return { time: formatLocalTime(now, this.options.settings.timeZone) };
      case 'getstate':
        return { state: JSON.stringify(this.status(now)) };
      case 'getsensorID':
        return { sensor_id: SENSORS.join(',') };
      case 'sample':
        return { datastreams: JSON.stringify(this.sample(now)) };
      case 'setsensortime':
      case 'setsensorattr':
        this.stored.set(`${name} ${sensor_id}`, Object.fromEntries(parameters));
        return SUCCESS;
      case 'reqsensortime': {
        const usual = { sensor_id, sample_intv: 60, upload_intv: 3600, plus_intv: 300 };
        return this.stored.get(`setsensortime ${sensor_id}`) ?? usual;
      }
      case 'getsensorattr': {
        const usual = { sensor_id, threshold: 5, upper_limit: 1000, lower_limit: 0 };
        return this.stored.get(`setsensorattr ${sensor_id}`) ?? usual;
      }
      case 'setworkmode':
        this.mode = parameters.get('mode') ?? this.mode;
        return SUCCESS;
      case 'getworkmode':
        return { mode: this.mode };
      case 'getcmdversion':
        return { version: '1.1' };
      case 'settime':
      case 'reboot':
      case 'getphoto':
      case 'meteorologicalearlywarning':
      case 'broadcast':
        return SUCCESS;
      default:
        return FAILURE;
    }
  }

  private sample(time: Micros): Record<string, string> {
    const { site } = this.options;
    const rainSince = (start: Micros): number =>
      rounded(site.rainTotalMm(time) - site.rainTotalMm(start));

    const sinceReport = rainSince(this.reportTimes.findLast((one) => one < time) ?? time - HOUR);
    return {
      // The slope creeps as the rain adds up.
      L1_LF_1: `${rounded(10 + (site.rainTotalMm(time) % 10_000) / 100)}`,
      L3_YL_1: `${sinceReport},${rainSince(time - (time % DAY))}`,
      L3_DB_1: `14.5,${rounded(site.stageM(time))}`,
    };
  }

  private status(time: Micros): JsonObject {
    return {
      ext_power_volt: rounded(this.options.site.batteryV(time)),
      signal_4g: 27,
      sw_version: '1.0.1',
      sensor_state: Object.fromEntries(SENSORS.map((id) => [id, 0])),
    };
  }

  private shortMessage(values: Record<string, string>, time: Micros): Buffer[] {
    const { station: device, site, settings, variant } = this.options;
    const [crack = '', ...others] = Object.entries(values).map(
      ([id, list]) => id + list.replace(/(?:^|,)(-?)/g, (_, minus) => minus || '+'),
    );
    const packets = [
      [clockDigits(time, settings.timeZone).slice(0, 10), crack],
      [...others, site.batteryV(time).toFixed(1)],
    ].map((fields, index) => buildBeidouPacket({ device, count: 2, index: index + 1, fields }));
    return variant === 'beidou-ciphered' ? packets.map(encipher) : packets;
  }

  private picture(now: Micros): Buffer[] {
    const count = Math.ceil(PICTURE.length / FILE_PACKET_SIZE);
    const file = { device: this.options.station, sensor: 'L4_SP_1', suffix: 'jpg', at: iso(now) };

    return Array.from({ length: count }, (_, index) => {
      const content = PICTURE.subarray(index * FILE_PACKET_SIZE, (index + 1) * FILE_PACKET_SIZE);
      return buildFilePacket({ ...file, index, count, fileSize: PICTURE.length, content });
    });
  }

  /** Table D.4. */
  private takePacket(packet: Buffer): Buffer[] {
    if (!this.upgrade || packet.length < 6) return [];
    const [index, size, count] = [0, 2, 4].map((offset) => packet.readUInt16BE(offset));

    this.upgrade.parts.push(packet.subarray(6, 6 + Number(size)));
    return Number(index) + 1 === count ? this.install(Buffer.concat(this.upgrade.parts)) : [];
  }

  /** 8.6.16.1: it checks the image against the command. */
  private install(image: Buffer): Buffer[] {
    const order = this.upgrade?.order;
    this.upgrade = undefined;
    if (!order) return [];
    return [replyTo(order, md5Of(image) === order.parameters.get('md5') ? SUCCESS : FAILURE)];
  }
}

function replyTo({ name, msgid }: CommandText, parameters: Parameters): Buffer {
  return buildCommandText(name, { ...parameters, msgid });
}
