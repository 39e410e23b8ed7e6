import { DAY, HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import type { Device, DeviceOptions, DeviceStep, Site } from '../device.ts';
import { type TimeZone, wallClock } from '../time-zone.ts';
import type { Settings } from './settings.ts';
import { readTimeWord, writeTimeWord } from './time.ts';

/** How long the simulated logger keeps its data. */
const MEMORY = 3 * DAY;

interface Channel {
  number: number;
  parameter: string;
  unit: string;
  /** As in a block's header. */
  kind: string;
  step: Micros;
  /** The digits of the value at a time, or of the interval that ends then. */
  digits(site: Site, time: Micros): string;
}

function floatDigits(value: number): string {
  const bytes = Buffer.alloc(4);
  bytes.writeFloatBE(value);
  return hexOf(bytes.readUInt32BE(), 8);
}

const QUARTER = 15 * MINUTE;

const CHANNELS: Channel[] = [
  {
    number: 1,
    parameter: 'Wasserstand',
    unit: 'cm',
    kind: 'K F',
    step: QUARTER,
    digits: (site, time) => floatDigits(Math.round(site.stageM(time) * 1000) / 10),
  },
  {
    number: 2,
    parameter: 'Niederschlag',
    unit: 'mm',
    kind: 'I,15 F',
    step: QUARTER,
    digits: (site, time) => {
      const fallen = site.rainTotalMm(time) - site.rainTotalMm(time - QUARTER);
      return floatDigits(Math.round(fallen * 10) / 10);
    },
  },
  {
    number: 3,
    parameter: 'Batterie',
    unit: 'ROH',
    kind: 'I,60 S',
    step: HOUR,
    digits: (site, time) => hexOf(Math.round(site.batteryV(time) * 100), 4),
  },
];

/** A logger of stage, rain and a raw battery value. It speaks only when asked. */
export class AdapDevice implements Device {
  readonly isOneWay = true;
  private readonly station: string;
  private readonly site: Site;
  private readonly zone: TimeZone;
  private clockError: Micros = 0;

  constructor({ station, site, settings }: DeviceOptions<Settings>) {
    this.station = station;
    this.site = site;
    this.zone = settings.timeZone;
  }

  report(): Buffer[] {
    return [];
  }

  keepAlive(): Buffer[] {
    return [];
  }

  receive(frame: Buffer, now: Micros): DeviceStep {
    const [request, ...words] = frame.toString('latin1').trim().split(/ +/);
    const clock = now + this.clockError;

    let lines: string[] = [];
    if (request === 'GEBER?') lines = this.sensorList(clock);
    if (request === 'DATEN') lines = this.data(words, clock);
    if (request === 'ZEIT') lines = this.setClock(words[0] ?? '', now);
    return { send: lines.length > 0 ? [Buffer.from(`${lines.join('\n')}\n`, 'latin1')] : [] };
  }

  private sensorList(clock: Micros): string[] {
    const lines = CHANNELS.map(({ number, parameter, unit, kind, step, digits }) => {
      const latest = clock - (clock % step);
      const period = [this.word(latest - MEMORY), this.word(latest)];
      const current = kind === 'K F' ? [digits(this.site, latest), this.word(latest)] : ['', ''];
      return [number, parameter, this.station, '', unit, ...period, '', ...current].join(';');
    });
    return ['GEBER', ...lines, 'ENDE'];
  }

  /** Like a real logger, it compares times by its wall clock. */
  private data([number, from = '', to = '']: string[], clock: Micros): string[] {
    const channel = CHANNELS.find((candidate) => candidate.number === Number(number));
    const isPoints = channel?.kind.startsWith('K');
    const times: Micros[] = [];

    for (let age = MEMORY; channel && age >= 0; age -= channel.step) {
      const time = clock - (clock % channel.step) - age;
      const start = this.zone.toWallClock(isPoints ? time : time - channel.step);
      const end = this.zone.toWallClock(time);
      if (start >= readTimeWord(from) && end <= readTimeWord(to)) times.push(time);
    }

    const [first, last] = [times[0], times.at(-1)];
    if (!channel || first === undefined || last === undefined) return [`BLOCKS ${number} 0`, ''];

    const period = [this.word(isPoints ? first : first - channel.step), this.word(last)];
    const values = times.map((time) => {
      const digits = channel.digits(this.site, time);
      return isPoints ? `${this.word(time)} ${digits}` : digits;
    });
    const header = `BLOCK ${times.length} ${channel.kind} ${period.join(' ')}`;
    return [`BLOCKS ${number} 1`, header, ...values, ''];
  }

  private setClock(digits: string, now: Micros): string[] {
    const [, year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = (
      digits.match(/../g) ?? []
    ).map(Number);
    const wall = wallClock(year, month, day, hour, minute, second);
    if (Number.isNaN(wall)) return [];

    this.clockError = wall - this.zone.toWallClock(now);
    return ['\x06'];
  }

  private word(time: Micros): string {
    return writeTimeWord(time, this.zone);
  }
}
