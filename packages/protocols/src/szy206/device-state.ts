import { HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import type { Site } from '../device.ts';
import { PARAMETERS, Unit } from './commands.ts';
import { recordsOf } from './device-sensors.ts';
import { slotsOf, VOLUME } from './flow.ts';
import { MAX_DATA_BYTES } from './frame.ts';
import { Afn, DONE } from './functions.ts';
import { PRESSURE_KIND, readHistoryHead } from './history.ts';
import { numberIn, readerOf, wordOf, writeNumber, writeWord } from './numbers.ts';
import { TOP_UP } from './parameters.ts';
import type { Dialect } from './settings.ts';
import { readClock, writeClock } from './stamp.ts';
import { MODES, type Mode, StatusBit } from './status.ts';

/** The bytes of each parameter as it leaves the factory. Lists are empty. */
const FACTORY = new Map<number, Buffer>([
  [Afn.topUp, Buffer.alloc(4)],
  [Afn.setRemainderAlarm, Buffer.alloc(3)],
  [Afn.setQualityUpper, Buffer.alloc(5)],
  [Afn.setQualityLower, Buffer.alloc(5)],
  [Afn.setRelayPreamble, Buffer.alloc(1)],
  [Afn.setRelaySwitching, Buffer.alloc(1)],
  [Afn.setPolledTypes, writeWord(0b111, 2)],
  [Afn.setReporting, Buffer.from(`0700${'6000'.repeat(3)}${'0000'.repeat(11)}`, 'hex')],
  [Afn.setChannels, Buffer.from(`02${'00'.repeat(7)}01${'00'.repeat(7)}`, 'hex')],
]);

/** The marks of a JPEG around 2,500 bytes, which takes three parts. It shows nothing. */
const PICTURE = Buffer.of(0xff, 0xd8, ...Buffer.alloc(2500, 0x55), 0xff, 0xd9);

/** What fits into the 255 parts of one reply, at the largest record. */
const MAX_STORED = Math.floor((254 * MAX_DATA_BYTES) / 9);

/** What a simulated station remembers, and how each command changes it. */
export class DeviceState {
  mode: Mode = 'compatible';
  clockError: Micros = 0;
  private parameters = new Map(FACTORY);
  private remainderM3 = 0;
  private readonly statusBits = new Set<number>([StatusBit.pumpStopped, StatusBit.doorShut]);

  constructor(
    readonly dialect: Dialect,
    private readonly site: Site,
    public password: Buffer,
  ) {}

  /** No alarm, and the status word. */
  get words(): Buffer {
    const status = wordOf([...this.statusBits]) | MODES.indexOf(this.mode);
    return Buffer.concat([writeWord(0, 2), writeWord(status, 2)]);
  }

  /** The data types that `set-reporting` has switched on, from 1 to C. */
  get reportedTypes(): number[] {
    const mask = (this.parameters.get(Afn.setReporting) as Buffer).readUInt16LE();
    return Array.from({ length: 12 }, (_, bit) => bit + 1).filter(
      (code) => (mask >> (code - 1)) & 1,
    );
  }

  /** Carries out a command that came with the right password, and returns its reply's data. */
  obey(afn: number, data: Buffer, now: Micros): Buffer {
    const first = data[0] ?? 0;

    switch (afn) {
      case Afn.setAddress:
        this.dialect.station = data.toString('hex').toUpperCase();
        break;
      case Afn.setClock:
        this.clockError = readClock(readerOf(data), this.dialect.settings.timeZone) - now;
        break;
      case Afn.setMode:
        this.mode = MODES[first] ?? this.mode;
        break;
      case Afn.topUp:
        this.remainderM3 += numberIn(data, TOP_UP) ?? 0;
        break;
      case Afn.setPassword:
        this.password = data;
        break;
      case Afn.enableCard:
      case Afn.disableCard:
        this.setBit(StatusBit.card, afn === Afn.enableCard);
        return Buffer.of(DONE);
      case Afn.enableQuota:
      case Afn.disableQuota:
        this.setBit(StatusBit.quota, afn === Afn.enableQuota);
        return Buffer.of(DONE);
      case Afn.reset:
        if (first === 0x02) this.parameters = new Map(FACTORY);
        return Buffer.of(DONE);
      case Afn.start:
      case Afn.stop:
        if ((first & 0xf0) === Unit.pump) this.setBit(StatusBit.pumpStopped, afn === Afn.stop);
        return Buffer.of(Unit.done | (first & 0x0f));
    }
    this.parameters.set(afn, data);
    return data;
  }

  /** The data of the reply to a query. Undefined if the function is none. */
  answer(afn: number, type: number, data: Buffer, now: Micros): Buffer | undefined {
    const clock = now + this.clockError;
    const { set = -1 } = PARAMETERS.find(({ query }) => query === afn) ?? {};
    const stored = this.parameters.get(set) ?? Buffer.alloc(0);

    switch (afn) {
      case Afn.queryLive:
        return Buffer.concat([...recordsOf(type, this.site, now, this.dialect), this.words]);
      case Afn.queryHistory:
        return this.history(data, clock);
      case Afn.queryStoredReports:
        return data;
      case Afn.queryPicture:
        return PICTURE;
      case Afn.queryStatus:
        return this.words;
      case Afn.queryEvents:
        return Buffer.alloc(64);
      case Afn.queryPumpMotor:
        return Buffer.of(220, 220, 220, 12, 12, 12);
      case Afn.queryAddress:
        return Buffer.from(this.dialect.station, 'hex');
      case Afn.queryClock:
        return writeClock(clock, this.dialect.settings.timeZone);
      case Afn.queryMode:
        return Buffer.of(MODES.indexOf(this.mode));
      case Afn.queryTopUp:
      case Afn.queryRemainderAlarm:
        return Buffer.concat([stored, writeNumber(this.remainderM3, VOLUME)]);
      case Afn.queryLevelLimits:
      case Afn.queryPressureLimits:
      case Afn.queryFlowLimits:
        return Buffer.concat([stored, this.words]);
      case Afn.queryRelaySwitching:
        return Buffer.of(...stored, 0);
      default:
        return set < 0 ? undefined : stored;
    }
  }

  /** A record for each interval up to the end of the period. Those still to come are blank. */
  private history(request: Buffer, clock: Micros): Buffer {
    const { dialect } = this;
    const { type, sensor, from, to } = readHistoryHead(readerOf(request), dialect);
    const kind = (request[0] as number) >> 4;
    const code = kind >= PRESSURE_KIND ? 0xf : kind + 1;
    const storesVolumes = type.name === 'flow' && dialect.settings.flowSlots === undefined;
    const slot = storesVolumes ? slotsOf(dialect).indexOf('volume') : sensor - 1;

    const step = (dialect.settings.storeIntervalMin ?? HOUR / MINUTE) * MINUTE;
    const count = Math.min(Math.floor((to - from) / step) + 1, MAX_STORED);
    const records = Array.from({ length: count }, (_, index) => {
      const time = from + index * step;
      const record = time <= clock ? recordsOf(code, this.site, time, dialect)[slot] : undefined;
      return record ?? Buffer.alloc(type.size, 0xff);
    });
    return Buffer.concat([request, ...records]);
  }

  private setBit(bit: number, isSet: boolean): void {
    if (isSet) this.statusBits.add(bit);
    else this.statusBits.delete(bit);
  }
}
