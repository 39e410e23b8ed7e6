import { MINUTE, type Micros, SECOND } from '@thalweg/schemas';
import { answerOf } from '../answer.ts';
import { meterEvent } from '../event.ts';
import { KeyUse } from '../meters/key-use.ts';
import { KeyRing } from '../meters/keys.ts';
import { type Question, Visit } from '../meters/visit.ts';
import type { Command, Outcome, Received } from '../protocol.ts';
import { COMMANDS, type Downlink } from './commands.ts';
import type { Seal } from './data-field.ts';
import { decode } from './decode.ts';
import { downlink, type Manner, NO_ITEMS } from './downlink.ts';
import { Func, Result } from './frame.ts';
import { storeKey } from './registration.ts';

/** Set while the valve is not fully open by our command. */
const VALVE_NOTE = 'valve_restricted';
/** 6.5.3, step 3: how long such a meter stays on at each wake. */
const AWAKE_AFTER_VALVE = 7 * MINUTE;
const SEQUENCES = 0x8000;
const REFUSALS = ['', 'not registered', 'bad check', 'key expired'];

type Answer = Record<string, unknown>;

interface Asked extends Question {
  function: number;
  sequence: number;
  /** The last frame of the reply promised more. */
  isContinued: boolean;
  /** The items of the frames that are still to be sent. */
  rest: Buffer[];
  /** What the replies have said so far. */
  answer: Answer;
  /** How the meter encrypts if it obeys. */
  nextSeal: Seal | undefined;
}

/** 7.3.3 to 7.3.7 with one meter: its reports, and the exchanges that the platform starts. */
export class CuwaVisit extends Visit<Manner, Asked> {
  /** Takes an uplink that the link has published. */
  receive(message: Received, manner: Manner, now: Micros): void {
    const { station, function: func, isLast } = manner.uplink;
    const { settings } = manner.profile;

    this.arrive(manner, settings, now);
    if (this.peer.recall(station, VALVE_NOTE)) this.awakeUntil = now + AWAKE_AFTER_VALVE;

    const ack = ({ seal }: Manner, time: Micros): Buffer =>
      downlink({ ...manner, seal }, NO_ITEMS, time);
    if (func !== Func.report) this.takeReply(message, now);
    else if (isLast) this.acknowledge(ack, settings, now);
    else this.peer.send(ack(manner, now));

    // While a meter has more to send, it does not listen.
    if (isLast) this.listen(now);
  }

  protected start(command: Command, now: Micros): void {
    const { manner } = this;
    let nextSeal = command.arguments.cipher === 'none' ? undefined : manner.seal;
    const parts = (COMMANDS[command.name] as Downlink).write(command.arguments, {
      settings: manner.profile.settings,
      now,
      storeKey: (cipher, key) => {
        const stored = storeKey(this.peer, this.keys, manner, key);
        nextSeal = { isLengthOutside: false, ...manner.seal, cipher, ...stored };
        return stored;
      },
    });
    if (typeof parts === 'string') {
      this.settle(command, { state: 'failed', reason: parts }, now);
      return;
    }
    // Random, so that a late reply from an earlier visit settles nothing.
    const sequence = this.peer.random(2).readUInt16BE() % SEQUENCES;
    this.send(command, { sequence, rest: parts, answer: {}, nextSeal }, now);
  }

  /** Takes an uplink that may be the reply to the open command. */
  private takeReply(message: Received, now: Micros): void {
    const { uplink, profile } = this.manner;
    const asked = this.open.current;
    if (asked?.function !== uplink.function) return;
    // The frames of a long reply may repeat the request's number, or count on from it.
    const step = (uplink.sequence - asked.sequence + SEQUENCES) % SEQUENCES;
    if (step > (asked.isContinued ? 1 : 0)) return;

    const { command, rest, nextSeal } = asked;
    if (uplink.result !== Result.ok) {
      const reason = `the meter answered: ${REFUSALS[uplink.result] ?? `result ${uplink.result}`}`;
      const isUntouched = Object.keys(asked.answer).length === 0;
      this.settle(command, { state: isUntouched ? 'failed' : 'unknown', reason }, now);
      return;
    }

    const part = answerOf(message, meterEvent, (reply, event) => decode(reply, profile, event));
    const answer = merged(asked.answer, part);
    if (rest.length > 0) {
      const sequence = (asked.sequence + 1) % SEQUENCES;
      this.send(command, { sequence, rest, answer, nextSeal }, now);
    } else if (uplink.isLast) {
      const outcome = outcomeOf(asked.function, answer);
      if (outcome.state === 'answered') this.remember(asked, now);
      this.settle(command, outcome, now);
    } else {
      Object.assign(asked, { sequence: uplink.sequence, answer, isContinued: true });
    }
  }

  private send(
    command: Command,
    progress: Pick<Asked, 'sequence' | 'rest' | 'answer' | 'nextSeal'>,
    now: Micros,
  ): void {
    const { manner } = this;
    const [items = NO_ITEMS, ...rest] = progress.rest;
    const { settings } = manner.profile;
    const { function: func, effect } = COMMANDS[command.name] as Downlink;
    const fields = { function: func, sequence: progress.sequence, isLast: rest.length === 0 };
    const frame = (time: Micros): Buffer => downlink(manner, items, time, fields);

    // 6.5.3, step 4.
    const every = settings.repeatOpenS * SECOND;
    const isRepeated = every > 0 && command.name === 'set-valve' && isOpening(command);
    const repeat = isRepeated ? { frame, every, next: now + every } : undefined;

    const deadline = now + settings.answerWaitS * SECOND;
    const question = { command, effect, deadline, repeat, function: func };
    this.ask({ ...question, ...progress, rest, isContinued: false }, frame(now));
  }

  /** What later frames must know of a command that took effect. */
  private remember({ command, nextSeal: seal }: Asked, now: Micros): void {
    const { name, station, arguments: given } = command;
    if (name === 'set-key') this.manner = { ...this.manner, seal };
    if (name === 'factory-reset') this.keys.forget();
    if (name === 'stay-awake') this.awakeUntil = now + Number(given.minutes) * MINUTE;

    if (name === 'set-valve' && given.position !== 'derust') {
      this.peer.note(station, VALVE_NOTE, isOpening(command) ? '' : 'yes');
      this.awakeUntil = isOpening(command) ? 0 : now + AWAKE_AFTER_VALVE;
    }
  }

  private get keys(): KeyUse {
    return new KeyUse(this.peer, this.seat.station, new KeyRing(this.manner.profile.secrets));
  }
}

function isOpening(command: Command): boolean {
  return command.arguments.position === 'open';
}

function merged(before: Answer, part: Answer): Answer {
  const answer = { ...before, ...part };
  if (before.pass_through && part.pass_through) {
    answer.pass_through = `${before.pass_through}${part.pass_through}`;
  }
  if (before.results && part.results) answer.results = { ...before.results, ...part.results };
  return answer;
}

function outcomeOf(func: number, answer: Answer): Outcome {
  if (func === Func.history && answer.history === 'bad_time') {
    return { state: 'failed', reason: 'the meter answered: bad_time' };
  }
  if (func !== Func.set) return { state: 'answered', answer };

  // Table A.7 has a result for each parameter.
  const results = Object.entries(answer.results ?? {});
  const refused = results.filter(([, result]) => result !== 'done');
  if (results.length > 0 && refused.length === 0) return { state: 'answered', answer };

  const said = results.map(([name, result]) => `${name} ${result}`).join(', ') || 'no result';
  const isUntouched = results.length > 0 && refused.length === results.length;
  return { state: isUntouched ? 'failed' : 'unknown', reason: `the meter answered: ${said}` };
}
