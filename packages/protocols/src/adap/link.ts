import { DAY, type Micros, SECOND } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import type { Command, Link, Outcome, Peer, Received } from '../protocol.ts';
import { readData } from './blocks.ts';
import { COMMANDS } from './commands.ts';
import { Dialogue, type Question, type Reply, type Steps } from './dialogue.ts';
import { kindAt } from './frame.ts';
import { Lines } from './lines.ts';
import { placeBlocks } from './placing.ts';
import { readSensorList } from './sensor-list.ts';
import type { Settings } from './settings.ts';

/** The station of a capture whose sensor list names no place. */
const UNNAMED = 'unnamed';

export function parseStation(text: string): string | undefined {
  const name = text.trim();
  return /^[^\p{Cc}/]{1,64}$/u.test(name) ? name : undefined;
}

interface Running {
  command: Command;
  steps: Steps<Outcome>;
  question?: Question;
  deadline: Micros;
}

/** One call to a logger, or a capture of one. It publishes answers, and feeds the dialogue. */
export class AdapLink implements Link {
  /** ADAP has no address. The station is the one that was called. */
  private called: string | undefined;
  /** The latest sensor list, and the place that it names. */
  private list: Buffer = Buffer.alloc(0);
  private place = UNNAMED;
  private running: Running | undefined;
  private now: Micros = 0;

  constructor(private readonly peer: Peer<Settings>) {}

  open(station: string | undefined, now: Micros): void {
    this.called = station;
    if (station !== undefined) this.peer.listening(station, now, now + DAY);
  }

  deliver(command: Command, now: Micros): void {
    const profile = this.peer.admit(command.station);
    if (profile instanceof Fault) {
      this.peer.settle(command, { state: 'failed', reason: profile.message });
      return;
    }

    this.now = now;
    this.called = command.station;
    const dialogue = new Dialogue(this.peer, command.station, profile.settings, () => this.now);
    this.running = { command, steps: dialogue.run(command), deadline: now };
    this.advance(this.running);
  }

  receive(frame: Buffer, now: Micros): void {
    this.now = now;
    const kind = kindAt(frame);
    let reply: Reply = { kind: 'acknowledgement' };

    if (kind === 'sensor_list' || kind === 'blocks') reply = this.takeAnswer(frame, kind);
    else this.peer.count(kind ?? 'request');

    const { running } = this;
    if (running && running.question?.answeredBy === kind) this.advance(running, reply);
  }

  wake(now: Micros): void {
    this.now = now;
    const { running } = this;
    if (!running || now < running.deadline) return;

    const reason = `no whole answer within ${running.question?.waitS} s`;
    this.advance(running, { kind: 'silence', reason });
  }

  end(): void {
    if (!this.running) return;
    const { command } = this.running;
    const isHarmless = COMMANDS[command.name as keyof typeof COMMANDS].effect === 'read';
    const reason = 'the line closed before the logger had answered';

    this.running = undefined;
    this.peer.settle(command, { state: isHarmless ? 'failed' : 'unknown', reason });
  }

  private advance(running: Running, reply?: Reply): void {
    const step = reply ? running.steps.next(reply) : running.steps.next();
    if (step.done) {
      this.running = undefined;
      this.peer.settle(running.command, step.value);
      return;
    }

    running.question = step.value;
    running.deadline = this.now + step.value.waitS * SECOND;
    this.peer.send(Buffer.from(`${step.value.line}\n`));
    this.peer.wakeAt(running.deadline);
  }

  /** The edge reads every value here, for only it can ask again. */
  private takeAnswer(frame: Buffer, kind: 'sensor_list' | 'blocks'): Reply {
    const bytes = kind === 'blocks' ? Buffer.concat([this.list, frame]) : frame;
    try {
      return kind === 'blocks' ? this.takeData(bytes) : this.takeList(bytes);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.peer.reject(error, this.messageOf(bytes));
      return { kind: 'damaged', reason: error.message };
    }
  }

  private takeList(bytes: Buffer): Reply {
    const sensors = readSensorList(new Lines(bytes));
    this.list = Buffer.from(bytes);
    this.place = parseStation(sensors[0]?.place ?? '') ?? UNNAMED;

    this.admit();
    this.peer.publish(this.messageOf(bytes));
    return { kind: 'sensor_list', sensors };
  }

  private takeData(bytes: Buffer): Reply {
    const settings = this.admit();
    const lines = new Lines(bytes);
    if (this.list.length > 0) readSensorList(lines);

    const { sensor, blocks } = readData(lines, settings);
    const placed = placeBlocks(blocks, settings.timeZone, this.now);
    if (blocks.some(({ values }) => values.length > 0)) this.peer.publish(this.messageOf(bytes));
    else this.peer.count('no_data');
    return { kind: 'blocks', sensor, blocks: placed };
  }

  private admit(): Settings {
    const profile = this.peer.admit(this.called ?? this.place);
    if (profile instanceof Fault) throw profile;
    return profile.settings;
  }

  private messageOf(bytes: Buffer): Received {
    return { station: this.called ?? this.place, bytes, secrets: [] };
  }
}
