import { DAY, HOUR, type Micros } from '@thalweg/schemas';
import type { Site } from '../device.ts';
import { Billing } from './events.ts';
import { HOURS } from './readings.ts';
import { latestFreeze } from './report.ts';
import type { Settings } from './settings.ts';
import type { QzyWriter } from './values.ts';

/** A cubic metre, or a yuan, in the units of the wire. */
const WHOLE = 10_000;
/** 3.500 yuan per m3, in thousandths. */
const PRICE = 3500;

/** The measuring and the bookkeeping of a simulated meter, written as chapter 6 lays them out. */
export class GasMeter {
  /** As field 4 of 6.3.1: it starts open. */
  valveControl = 1;
  hasHours = true;
  topUps = 0;
  bought = 0;
  /** What the back office last said remains. */
  officeBalance = 0;
  /** Fields 16 to 19 of 6.3.1, and then the prices and the volumes of the tiers. */
  tariff: Buffer;
  /** For the next report. */
  events: { time: Micros; code: string }[] = [];
  private baseUnits = 0;

  constructor(
    private readonly site: Site,
    private readonly settings: Settings,
    readonly isCorrected: boolean,
    readonly billing: number,
  ) {
    const version = settings.valueOrder === 'big' ? '0001' : '0100';
    const tiers = '00003500'.repeat(5) + '99999999'.repeat(4);
    this.tariff = Buffer.from(`${version}122026010120260101${tiers}`, 'hex');
  }

  /** Its credit is never used up, so that a test can tell what was credited. */
  get balance(): number {
    const billsItself =
      this.billing === Billing.volumeInMeter || this.billing === Billing.moneyInMeter;
    return billsItself ? this.bought : this.officeBalance;
  }

  setRegister(units: number, now: Micros): void {
    this.baseUnits += units - this.register(now);
  }

  /** 6.3.1 and 6.3.2, after the meter's number. */
  writeReport(out: QzyWriter, time: Micros, events: GasMeter['events'], isLast: boolean): void {
    const freeze = latestFreeze(time, this.settings);
    out.dateTime(time).u8(this.valveControl).u8(0).u8(this.billing).u8(Number(this.hasHours));
    out.digits(1, 20).int(2, 12).u8(0).uint(4, 1).uint(2, 2).uint(2, 3);
    out.hex('0860000000000001').text(20, '89860000000000000001').bytes(this.tariff.subarray(0, 11));

    const isAmount = this.settings.previousDay === 'amount';
    this.writeVolume(out, this.register(time));
    this.writeVolume(out, this.register(freeze) - (isAmount ? this.register(freeze - DAY) : 0));
    out.uint(4, Math.round(this.use(time - HOUR, time) / 100));
    this.writeState(out, time, freeze);

    this.writeStatus(out);
    out.u8(Number(isLast)).u8(events.length);
    for (const event of events) out.dateTime(event.time).hex(event.code);
  }

  /** The replies of 6.3.3 and 6.3.4, after the meter's number. */
  writeHistory(out: QzyWriter, freezes: Micros[], frameNumber: number, isLast: boolean): void {
    out.u8(this.valveControl).u8(this.billing).u8(Number(this.hasHours));
    this.writeStatus(out);
    out.u8(Number(isLast)).uint(2, frameNumber).u8(freezes.length);

    for (const freeze of freezes) {
      this.writeVolume(out.dateTime(freeze), this.register(freeze));
      this.writeState(out, freeze, freeze);
    }
    out.u8(0);
  }

  private register(time: Micros): number {
    return Math.max(Math.round(this.site.volumeM3(time) * WHOLE) + this.baseUnits, 0);
  }

  private use(from: Micros, to: Micros): number {
    return Math.max(this.register(to) - this.register(from), 0);
  }

  /** Its gas is at twice the standard pressure. */
  private writeVolume(out: QzyWriter, working: number): void {
    if (this.isCorrected) out.amount(2 * working);
    out.amount(working);
  }

  /** From the balance to the hours. */
  private writeState(out: QzyWriter, time: Micros, freeze: Micros): void {
    const hasPrice =
      this.billing === Billing.moneyInMeter || this.billing === Billing.moneyInOffice;
    out.amount(this.balance).uint(2, this.topUps).amount(this.bought);
    out
      .digits(4, hasPrice ? PRICE : 0)
      .amount(0)
      .amount(0);

    if (this.isCorrected) {
      const isSignLast = this.settings.valueOrder === 'reversed';
      out
        .hex(isSignLast ? '' : '00')
        .mixed(2, 20, 1, 0)
        .hex(isSignLast ? '00' : '');
      out
        .mixed(2, 202, 2, 650)
        .uint(4, WHOLE)
        .uint(4, 2 * WHOLE)
        .uint(2, 43_000)
        .u8(0);
    }

    const centivolts = Math.round(this.site.batteryV(time) * 100);
    out
      .mixed(1, Math.floor(centivolts / 100), 1, centivolts % 100)
      .mixed(1, 90, 1, 0)
      .hex('FFFFFFFF');

    for (let hour = 1; this.hasHours && hour <= HOURS; hour++) {
      const end = freeze - DAY + hour * HOUR;
      const isRegister = this.settings.hourlyValues === 'registers';
      out.amount(isRegister ? this.register(end) : this.use(end - HOUR, end));
    }
  }

  private writeStatus(out: QzyWriter): void {
    const status = Buffer.alloc(6);
    const bit = this.settings.valveShutBit;
    if (bit !== undefined && this.valveControl !== 1) status[bit >> 3] = 1 << (bit & 7);
    out.bytes(status);
  }
}
