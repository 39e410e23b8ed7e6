import type { Micros, Quantity } from '@thalweg/schemas';
import { measure } from '../event.ts';
import { type Decimal, scaled } from '../meters/decimal.ts';
import { Id } from './frame.ts';
import type { Readings } from './readings.ts';
import {
  readPresentState,
  readRecordedEvents,
  readSoftwareVersion,
  readStatusWords,
  readUltrasonicState,
} from './status.ts';
import type { ViewshineReader } from './values.ts';

/** A data id whose values are readings or states. A report holds many of them in a row. */
export interface Measured {
  id: number;
  /** Its smallest size. */
  size: number;
  read(readings: Readings, time: Micros): void;
}

function single(
  id: number,
  quantity: Quantity,
  size: number,
  value: (body: ViewshineReader) => Decimal | null,
): Measured {
  const meaning = measure(id.toString(16).toUpperCase(), quantity);
  return { id, size, read: (readings, time) => readings.keep(meaning, time, value(readings.body)) };
}

/** Without a sign, a meter that has run backwards further than forwards would show four million m3. */
export function readTotals(readings: Readings, time: Micros): void {
  const { body } = readings;
  const start = body.skip(12);
  const [net, forward, reverse] = [0, 4, 8].map((at) => body.bytes.readUInt32LE(start + at)) as [
    number,
    number,
    number,
  ];
  const isBelowZero = reverse > forward && net === 2 ** 32 + forward - reverse;

  body.position = start;
  readings.keep(NET, time, isBelowZero ? scaled(body.int(4), 3) : body.volume());
  MEASURED.forward.read(readings, time);
  MEASURED.reverse.read(readings, time);
}

/** 90FF. An ultrasonic meter gives the same three totals again, to the millilitre. */
function readVolumeBlock(readings: Readings, time: Micros): void {
  const { body } = readings;
  if (body.remaining === 12) {
    readTotals(readings, time);
    return;
  }
  if (body.remaining !== 36) {
    throw body.fault('length', `expected totals of 12 or 36 bytes, found ${body.remaining}`);
  }
  body.named('totals in litres', body.take(12));
  for (const item of [MEASURED.fine_net, MEASURED.fine_forward, MEASURED.fine_reverse]) {
    item.read(readings, time);
  }
}

const NET = measure('9010', 'volume_net');
const RSRP = measure('1300.1', 'signal_power');
const SNR = measure('1300.2', 'signal_to_noise');
const COVERAGE = measure('1300.4', 'coverage_level');
const CSQ = measure('1300.5', 'signal_level');
const NO_SIGNAL = 99;

/** 1300. */
function readSignal(readings: Readings, time: Micros): void {
  const { body } = readings;
  readings.keep(RSRP, time, scaled(body.int(2), 1));
  readings.keep(SNR, time, scaled(body.int(2), 1));
  readings.property('cell', time, { id: body.uint(4) });
  readings.keep(COVERAGE, time, String(body.u8()));
  const csq = body.u8();
  readings.keep(CSQ, time, csq === NO_SIGNAL ? null : String(csq));
}

const PRICE = measure('2306.3', 'unit_price');
const VOLUME_LEFT = measure('2306.4', 'volume_remaining');
const MONEY_LEFT = measure('2306.4', 'balance');

/** 2306. While prepayment is off, its figures are no readings. */
function readPrepayment(readings: Readings, time: Micros): void {
  const { body, report } = readings;
  const enabled = body.named('prepayment', body.u8() !== 0);
  const isMoney = body.named('is in money', body.u8() !== 0);
  const decimals = isMoney ? body.settings.moneyDecimals : 3;
  const price = body.named('price', scaled(body.uint(2), 2));
  const remaining = body.named('remaining', scaled(body.int(4), decimals));
  const warning = body.named('warning', scaled(body.uint(4), decimals));

  const unit = isMoney ? 'money' : 'volume';
  report.property('prepayment', time, { enabled, unit, price, remaining, warning });
  if (enabled) report.reading(isMoney ? MONEY_LEFT : VOLUME_LEFT, time, remaining);
  if (enabled && isMoney) report.reading(PRICE, time, price);
}

/** Appendices 3 and 4, by the names that the command `read` takes. */
export const MEASURED = {
  net: single(0x9010, 'volume_net', 4, (body) => body.volume()),
  forward: single(0x9011, 'volume_forward', 4, (body) => body.volume()),
  reverse: single(0x9012, 'volume_reverse', 4, (body) => body.volume()),
  fine_net: single(0x9013, 'volume_net', 8, (body) => body.fineVolume()),
  fine_forward: single(0x9014, 'volume_forward', 8, (body) => body.fineVolume()),
  fine_reverse: single(0x9015, 'volume_reverse', 8, (body) => body.fineVolume()),
  totals: { id: 0x90ff, size: 12, read: readVolumeBlock },

  flow: single(0x1000, 'flow_rate', 4, (body) => scaled(body.int(4), 3)),
  meter_temperature: single(0x1200, 'meter_temperature', 2, (body) => scaled(body.int(2), 1)),
  battery: single(0x1201, 'supply_voltage', 2, (body) => scaled(body.uint(2), 2)),
  // A thousandth of a MPa is a kPa.
  pressure: single(0x1210, 'water_pressure', 2, (body) => String(body.int(2))),
  water_temperature: single(0x1211, 'water_temperature', 2, (body) => scaled(body.int(2), 1)),
  velocity: single(0x1213, 'velocity', 4, (body) => scaled(body.uint(4), 3)),
  sound_speed: single(0x1214, 'sound_speed', 4, (body) => scaled(body.uint(4), 3)),
  signal: { id: 0x1300, size: 10, read: readSignal },

  present_state: { id: 0x1501, size: 2, read: readPresentState },
  recorded_events: { id: 0x1502, size: 2, read: readRecordedEvents },
  software_version: { id: 0x1503, size: 2, read: readSoftwareVersion },
  ultrasonic_state: { id: 0x1504, size: 2, read: readUltrasonicState },
  status: {
    id: 0x15ff,
    size: 6,
    read: (readings, time) => readStatusWords(readings, time, readings.body.remaining / 2),
  },
  prepayment: { id: Id.prepayment, size: 12, read: readPrepayment },
} satisfies Record<string, Measured>;
