import { DAY, formatTime, HOUR, type Micros } from '@thalweg/schemas';
import type { Command, Outcome, Peer } from '../protocol.ts';
import { calendarOf } from '../time-zone.ts';
import { period, position } from './commands.ts';
import type { PlacedBlock } from './placing.ts';
import { notePosition, recallPosition } from './position.ts';
import type { SensorInfo } from './sensor-list.ts';
import type { Settings } from './settings.ts';
import { outsideRepeatedHour, readingsOfClock, writeTimeWord } from './time.ts';

/** 3.1: the logger has ten seconds to acknowledge, and the time is sent up to three more times. */
const CLOCK_WAIT_S = 10;
const CLOCK_RETRIES = 3;

/** Where neither the logger nor a setting says how far back its data goes. */
const DEFAULT_BACKFILL = 31 * DAY;

export type Reply =
  | { kind: 'sensor_list'; sensors: SensorInfo[] }
  | { kind: 'blocks'; sensor: number; blocks: PlacedBlock[] }
  | { kind: 'acknowledgement' }
  | { kind: 'damaged' | 'silence'; reason: string };

export interface Question {
  line: string;
  answeredBy: 'sensor_list' | 'blocks' | 'acknowledgement';
  waitS: number;
}

/** Steps of a call. Each `yield` sends a line, and goes on when its reply has been published. */
export type Steps<Result> = Generator<Question, Result, Reply>;

/** The logger no longer answers, so the call is over. */
class Unanswered extends Error {}

/** What one call has read of one sensor. */
interface Progress {
  values: number;
  position?: string;
  error?: string;
}

/** The caller's side (Rufer) of sections 2.4 to 3.1, for one command. */
export class Dialogue {
  constructor(
    private readonly peer: Peer<Settings>,
    private readonly station: string,
    private readonly settings: Settings,
    private readonly now: () => Micros,
  ) {}

  *run({ name, arguments: given }: Command): Steps<Outcome> {
    try {
      if (name === 'set-clock') return yield* this.setClock();

      const sensors = yield* this.listSensors();
      if (name === 'poll') return yield* this.poll(sensors);
      if (name === 'fetch') return yield* this.fetch(sensors, given);
      if (name === 'set-position') return this.setPosition(sensors, given);
      return { state: 'answered', answer: { sensors: sensors.map(summaryOf) } };
    } catch (error) {
      if (error instanceof Unanswered) return { state: 'failed', reason: error.message };
      throw error;
    }
  }

  /** 2.4. */
  private *listSensors(): Steps<SensorInfo[]> {
    const { retries, answerWaitS: waitS } = this.settings;
    for (let attempt = 0; ; attempt++) {
      const reply = yield { line: 'GEBER?', answeredBy: 'sensor_list', waitS };
      if (reply.kind === 'sensor_list') return reply.sensors;
      if (attempt === retries) throw new Unanswered(`GEBER?: ${reasonOf(reply)}`);
    }
  }

  /** A sensor whose data stays damaged keeps its position, and does not hold up the others. */
  private *poll(sensors: SensorInfo[]): Steps<Outcome> {
    const read: Record<number, Progress> = {};
    for (const sensor of sensors) {
      const remember = (time: Micros): void =>
        notePosition(this.peer, this.station, sensor.number, time);
      const from = recallPosition(this.peer, this.station, sensor.number) ?? this.firstTime(sensor);
      read[sensor.number] = yield* this.readPeriod(sensor, from, this.lastTime(sensor), remember);
    }

    if (!this.settings.setClock) return outcomeOf(read, {});
    const clock = yield* this.setClock();
    return outcomeOf(read, { clock_set: clock.state === 'answered' });
  }

  private *fetch(sensors: SensorInfo[], given: unknown): Steps<Outcome> {
    const { sensor: number, from, to } = period.parse(given);
    const chosen = choose(sensors, number);
    if (chosen.length === 0) return noSuchSensor(number);

    const read: Record<number, Progress> = {};
    for (const sensor of chosen) {
      const start = Math.max(from, this.oldestTime(sensor) ?? from);
      const end = Math.min(to, this.lastTime(sensor));
      read[sensor.number] = yield* this.readPeriod(sensor, start, end);
    }
    return outcomeOf(read, {});
  }

  private setPosition(sensors: SensorInfo[], given: unknown): Outcome {
    const { sensor: number, from } = position.parse(given);
    const numbers = choose(sensors, number).map((sensor) => sensor.number);
    if (numbers.length === 0) return noSuchSensor(number);

    for (const sensor of numbers) notePosition(this.peer, this.station, sensor, from);
    return { state: 'answered', answer: { sensors: numbers, position: formatTime(from) } };
  }

  /** 3.1. Each try has the time of its own sending. */
  private *setClock(): Steps<Outcome> {
    for (let attempt = 0; attempt <= CLOCK_RETRIES; attempt++) {
      const digits = calendarOf(this.now(), this.settings.timeZone).toFormat('yyyyMMddHHmmss');
      const line = `ZEIT ${digits}`;
      const reply = yield { line, answeredBy: 'acknowledgement', waitS: CLOCK_WAIT_S };
      if (reply.kind === 'acknowledgement')
        return { state: 'answered', answer: { set_to: digits } };
    }
    return {
      state: 'unknown',
      reason: `no acknowledgement of ZEIT, sent ${CLOCK_RETRIES + 1} times`,
    };
  }

  /**
   * Reads window after window. Each starts at the last good value of the one before, so that no
   * interval falls between two, and a gap is seen with the value before it.
   */
  private *readPeriod(
    { number: sensor }: SensorInfo,
    start: Micros,
    end: Micros,
    remember?: (position: Micros) => void,
  ): Steps<Progress> {
    const window = this.settings.windowH * HOUR;
    const progress: Progress = { values: 0 };

    for (let from = start; from < end; ) {
      const to = Math.min(from + window, end);
      const blocks = yield* this.readWindow(sensor, from, to);
      if (typeof blocks === 'string') return { ...progress, error: blocks };

      const samples = blocks.flatMap((block) => block.samples).filter(({ time }) => time > from);
      const lastGood = samples.findLast(({ value }) => typeof value === 'number')?.time;
      progress.values += samples.length;
      from = Math.min(lastGood ?? (to < end ? from + window / 2 : from), to);

      // A fast clock may be set back, and then stamp new values before those already read.
      const position = Math.min(from, this.now());
      remember?.(position);
      if (remember) progress.position = formatTime(position);
      if (to === end) break;
    }
    return progress;
  }

  /** 2.5. Returns the reason if every try went wrong. */
  private *readWindow(sensor: number, from: Micros, to: Micros): Steps<PlacedBlock[] | string> {
    const { timeZone: zone, retries, answerWaitS: waitS } = this.settings;
    const [start, end] = [outsideRepeatedHour(from, -1, zone), outsideRepeatedHour(to, 1, zone)];
    const line = `DATEN ${sensor} ${writeTimeWord(start, zone)} ${writeTimeWord(end, zone)}`;

    for (let attempt = 0; ; attempt++) {
      const reply = yield { line, answeredBy: 'blocks', waitS };
      if (reply.kind === 'blocks' && reply.sensor === sensor && meets(reply.blocks, start, end)) {
        return reply.blocks;
      }

      // Nothing ties an answer to its question, and a late one would pass for the next window's.
      // Whatever is still on its way comes before the answer to this.
      if (reply.kind !== 'damaged') yield* this.listSensors();
      if (attempt === retries) return `${line}: ${reasonOf(reply)}`;
    }
  }

  private oldestTime({ from }: SensorInfo): Micros | undefined {
    return from === undefined ? undefined : this.settings.timeZone.toUtc(from);
  }

  private firstTime(sensor: SensorInfo): Micros {
    const { backfillDays } = this.settings;
    const oldest = this.oldestTime(sensor);
    if (backfillDays === undefined) return oldest ?? this.now() - DEFAULT_BACKFILL;
    return Math.max(oldest ?? 0, this.now() - backfillDays * DAY);
  }

  /** No later than tomorrow, whatever a wrong clock says. */
  private lastTime({ to }: SensorInfo): Micros {
    if (to === undefined) return this.now();
    return Math.min(Math.max(...readingsOfClock(to, this.settings.timeZone)), this.now() + DAY);
  }
}

function meets(blocks: PlacedBlock[], start: Micros, end: Micros): boolean {
  return blocks.length === 0 || blocks.some(({ from, to }) => to >= start && from <= end);
}

function reasonOf(reply: Reply): string {
  return 'reason' in reply ? reply.reason : 'the answer is to another question';
}

function choose(sensors: SensorInfo[], number: number | undefined): SensorInfo[] {
  return sensors.filter((sensor) => number === undefined || sensor.number === number);
}

function noSuchSensor(number: number | undefined): Outcome {
  return { state: 'failed', reason: `the logger lists no sensor ${number ?? 'at all'}` };
}

function summaryOf({ number, parameter, place, subplace, unit }: SensorInfo): object {
  return { number, parameter, place, subplace, unit };
}

function outcomeOf(sensors: Record<number, Progress>, more: object): Outcome {
  const errors = Object.values(sensors).flatMap(({ error }) => error ?? []);
  if (errors.length > 0) return { state: 'failed', reason: errors.join('; ') };
  return { state: 'answered', answer: { sensors, ...more } };
}
