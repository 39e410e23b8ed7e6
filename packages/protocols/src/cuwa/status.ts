import type { Quantity } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { measure } from '../event.ts';
import type { Valve } from '../meters/alarms.ts';
import { type Decimal, scaled } from '../meters/decimal.ts';
import { time as timeForm } from '../meters/forms.ts';
import { fileSignalPower } from '../meters/radio.ts';
import type { MeterReader } from '../meters/wire.ts';
import { celsius, type Decoding, fact, type Row, readTable } from './decoding.ts';
import { clockOf } from './parameters.ts';
import type { Item } from './tlv.ts';

const VALVES: Valve[] = ['shut', 'open', 'half_open', 'fault'];

const text = (value: MeterReader): string => value.text(value.remaining);
/** Addresses and versions: each byte in decimal. */
const dotted = (value: MeterReader): string => value.rest().join('.');
/** Fifteen digits in eight bytes. */
const identifier = (value: MeterReader): string => value.hex(8).replace(/^0/, '');

/** Table A.3 (基础信息). */
export function readIdentity(item: Item, decoding: Decoding): void {
  const rows = {
    1: fact(decoding, 'identity_code', undefined, text),
    2: fact(decoding, 'imsi', 8, identifier),
    3: fact(decoding, 'imei', 8, identifier),
    4: fact(decoding, 'hardware_version', 2, dotted),
    5: fact(decoding, 'software_version', 3, dotted),
  };
  readTable(item, rows, decoding);
}

/** Table A.5 (设备状态). */
export function readStatus(item: Item, decoding: Decoding): void {
  const { report, settings, time } = decoding;
  let isScaleRight = true;

  const reading = (
    quantity: Quantity,
    size: number,
    read: (value: MeterReader) => Decimal | null,
    channel = '',
  ): Row => ({
    size,
    read: (value, code) =>
      report.reading(measure(code, quantity, channel), time, value.named(quantity, read(value))),
  });
  const voltage = (channel: string): Row =>
    reading('supply_voltage', 2, (value) => value.measured(2, 2), channel);
  const count = (name: string, size: number): Row =>
    fact(decoding, name, size, (value) => value.uint(size));

  const signalLevel = (value: MeterReader): Decimal | null => {
    const csq = value.u8();
    // 99 is a modem's word for "not known".
    return csq === 99 ? null : String(csq);
  };
  const signalPower = (value: MeterReader, code: string): void => {
    const sent = value.named('signal_power', value.int(2));
    const what = measure(code, 'signal_power');
    isScaleRight = fileSignalPower(report, what, time, sent, settings.radioDecimals);
  };
  const signalToNoise = (value: MeterReader): Decimal | null => {
    const snr = scaled(value.int(2), settings.radioDecimals);
    return isScaleRight ? snr : null;
  };
  const valve = (value: MeterReader, code: string): void => {
    const sent = value.named('valve', value.u8());
    const state = VALVES[sent];
    if (state) report.valve(state);
    report.status(code, time, hexOf(sent, 2), state ? [`valve_${state}`] : []);
  };

  const rows = new Map<number, Row>([
    [0x01, fact(decoding, 'started_at', 6, (value) => timeForm.read(value, clockOf(settings)))],
    [0x02, count('days_running', 2)],
    [0x03, reading('signal_level', 1, signalLevel)],
    [0x04, { size: 2, read: signalPower }],
    [0x05, reading('signal_to_noise', 2, signalToNoise)],
    [0x06, reading('coverage_level', 1, (value) => value.measured(1, 0))],
    [0x07, count('cell_id', 4)],
    [0x08, count('physical_cell_id', 2)],
    [0x09, count('uplinks', 4)],
    [0x0a, count('uplinks_succeeded', 4)],
    [0x0b, fact(decoding, 'ip_address', 4, dotted)],
    [0x0c, voltage('')],
    [0x0d, voltage('solar')],
    [0x0e, voltage('sensor')],
    [0x0f, reading('meter_current', 2, (value) => value.measured(2, 3))],
    [0x10, reading('meter_temperature', 2, celsius)],
    [0x11, reading('air_temperature', 2, celsius)],
    [0x12, fact(decoding, 'position', 8, readPosition)],
    [0x13, fact(decoding, 'identity_code', undefined, text)],
    [0x14, { size: 1, read: valve }],
    [0x15, reading('conductivity', 2, (value) => value.measured(2, 0))],
    [0x16, fact(decoding, 'gateway', 4, dotted)],
    [0x17, fact(decoding, 'netmask', 4, dotted)],
    [0x18, { size: 2, read: (value, code) => report.status(code, time, vendorWord(value)) }],
  ]);
  readTable(item, Object.fromEntries(rows), decoding);
}

function readPosition(value: MeterReader): object {
  return { longitude: value.float(), latitude: value.float() };
}

function vendorWord(value: MeterReader): string {
  return value.named("vendor's status", value.hex(2));
}
