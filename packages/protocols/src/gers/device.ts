import { DAY, HOUR, type Micros } from '@thalweg/schemas';
import type { Device, DeviceOptions, DeviceStep, Site } from '../device.ts';
import { Fault } from '../fault.ts';
import { KeyRing } from '../meters/keys.ts';
import { Backlog, lastWhole } from '../meters/site.ts';
import { type ByteOrder, type MeterReader, MeterWriter } from '../meters/wire.ts';
import { clockOf } from './clock.ts';
import { itemsOf, openData, RESULTS, sealData, Tag } from './data-field.ts';
import { DENSE_RUN, valuesOf, writeReport } from './device-report.ts';
import { buildUplink, Func, isUplinkAt, readDownlink, replyTo } from './frame.ts';
import { PARAMETERS, type Radix, wireId } from './parameters.ts';
import type { Settings } from './settings.ts';

/** The defaults of table A.3 for DN15, as a command would give them. */
const FACTORY: Record<string, unknown> = {
  flow_high_m3h: '3.125',
  flow_high_min: 30,
  reverse_flow_m3h: '0.040',
  reverse_flow_min: 30,
  immediate_alarms: ['magnetic_tamper'],
  server: '127.0.0.1:5701',
  apn: 'nbiot',
  stagger: { from: '2026-01-01T00:00+08:00', to: '2026-01-01T08:00+08:00', step_s: 10 },
  report_interval_h: 24,
  retries: 2,
  battery_low_v: '3.00',
  dense_start_hour: 0,
  valve: 'open',
  retry_gap_min: 2,
  record_interval_min: 30,
  dense_interval_min: 5,
};
const FIXED = ['retry_gap_min', 'record_interval_min', 'dense_interval_min'];

/**
 * A house meter with a valve. It encrypts if it has a key, and sends the days that it missed.
 * The variants are `big-endian` and `decimal-ids`.
 */
export class GersDevice implements Device {
  private readonly station: string;
  private readonly site: Site;
  private readonly settings: Settings;
  private readonly order: ByteOrder;
  private readonly radix: Radix;
  private readonly backlog = new Backlog();
  /** The parameters that were set, as they came. */
  private readonly memory = new Map<string, Buffer>();
  private key: Buffer | undefined;
  private denseFrom: Micros | undefined;

  constructor({ station, site, settings, secrets = {}, variant }: DeviceOptions<Settings>) {
    this.station = station;
    this.site = site;
    this.settings = settings;
    this.order = variant === 'big-endian' ? 'big' : 'little';
    this.radix =
      variant === 'decimal-ids' || settings.parameterIds === 'decimal' ? 'decimal' : 'hex';
    this.key = new KeyRing(secrets).newest?.key;
  }

  /** 5.2: the totals are those of the last whole hour. */
  report(time: Micros): Buffer[] {
    const hour = lastWhole(HOUR, time, this.settings.timeZone);
    this.backlog.begin(hour);
    return [this.reportOf(hour)];
  }

  /** It sleeps between reports. */
  keepAlive(): Buffer[] {
    return [];
  }

  receive(bytes: Buffer, now: Micros): DeviceStep {
    if (isUplinkAt(bytes)) return { send: [] };
    const { settings, key } = this;
    const packet = readDownlink(bytes, settings);
    const opened = openData(packet, new KeyRing({ key: key?.toString('hex') }), settings);
    if (opened instanceof Fault) return { send: [] };

    const [item] = itemsOf(opened.plain, this.order, settings);
    const reply = (items: Buffer): DeviceStep => {
      const func = replyTo(packet.function, settings.replyCodes);
      return { send: [this.frameOf(func, items, key, packet.mid)] };
    };

    if (packet.function === Func.query) return reply(this.describe(now));
    if (packet.function === Func.set) {
      const result = item?.tag === Tag.parameters ? this.obey(item.value, now) : 'bad_message';
      return reply(Buffer.of(Tag.result, RESULTS.indexOf(result)));
    }

    const isAck = packet.function === replyTo(Func.report, settings.replyCodes);
    if (!isAck || item?.value.u8() !== 0) return { send: [] };
    const { confirmed, next } = this.backlog.acknowledge();
    if (next === undefined) return { send: [], confirmed, released: true };
    return { send: [this.reportOf(next)], confirmed };
  }

  private reportOf(time: Micros): Buffer {
    const { site, settings, order, denseFrom: from } = this;
    const isRunDue = from !== undefined && from + DENSE_RUN <= time && time <= from + DAY;
    const isValveOpen = this.memory.get('valve')?.[0] !== 0;

    const meter = { site, settings, order, isValveOpen, denseFrom: isRunDue ? from : undefined };
    return this.frameOf(Func.report, writeReport(meter, time), this.key);
  }

  /** 8.3. It takes all the values or none. */
  private obey(values: MeterReader, now: Micros): (typeof RESULTS)[number] {
    const taken = new Map<string, Buffer>();
    while (values.remaining > 0) {
      const id = values.u8();
      const parameter = PARAMETERS.find((known) => wireId(known, this.radix) === id);
      if (!parameter || FIXED.includes(parameter.name)) return 'unsupported';

      const start = values.position;
      parameter.form.read(values, clockOf(this.settings));
      taken.set(parameter.name, values.bytes.subarray(start, values.position));
    }

    for (const [name, value] of taken) this.memory.set(name, value);
    this.key = taken.get('key') ?? this.key;
    const hour = taken.get('dense_start_hour')?.[0];
    if (hour !== undefined) {
      this.denseFrom = lastWhole(DAY, now + DAY, this.settings.timeZone) + hour * HOUR;
    }
    return 'done';
  }

  /** Table 3. */
  private describe(now: Micros): Buffer {
    const { order, settings, station } = this;
    const clock = clockOf(settings);

    const identity = valuesOf({ order, settings });
    identity.u8(0).text(15, `46000${station.slice(-10)}`);
    identity.u8(1).hex(station.slice(-14));
    clock.write(identity.u8(2), now);
    identity.u8(3).uint(2, 365).u8(4).u8(1);

    const values = valuesOf({ order, settings });
    for (const parameter of PARAMETERS) {
      const { name, form } = parameter;
      const kept = name === 'key' ? (this.key ?? Buffer.alloc(16)) : this.memory.get(name);
      values.u8(wireId(parameter, this.radix));
      if (kept) values.bytes(kept);
      else form.write(values, form.schema.parse(FACTORY[name]), clock);
    }

    const items = new MeterWriter(order).tlv(Tag.identity, identity.toBytes());
    return items.tlv(Tag.parameters, values.toBytes()).toBytes();
  }

  private frameOf(func: number, items: Buffer, key: Buffer | undefined, mid = '0000'): Buffer {
    const { station, order, settings } = this;
    const scale = 10 ** settings.radioDecimals;
    const radio = { rsrp: -89 * scale, snr: 12 * scale, coverage: 0, csq: 18 };
    const data = sealData(items, order, key, settings);

    const uplink = { station, function: func, radio, isEncrypted: !!key, order, data, mid };
    return buildUplink(uplink, settings);
  }
}
