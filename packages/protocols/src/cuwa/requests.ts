import { MINUTE, type Micros, SECOND } from '@thalweg/schemas';
import { answerOf } from '../answer.ts';
import { meterEvent } from '../event.ts';
import { KeyUse } from '../meters/key-use.ts';
import { KeyRing } from '../meters/keys.ts';
import type { Question, Visits } from '../meters/visits.ts';
import type { Command, Outcome, Peer, Received } from '../protocol.ts';
import { COMMANDS, type Downlink } from './commands.ts';
import type { Seal } from './data-field.ts';
import { decode } from './decode.ts';
import { downlink, type Manner } from './downlink.ts';
import { Func, Result } from './frame.ts';
import { storeKey } from './registration.ts';

/** Set while the valve is not fully open by our command. */
export const VALVE_NOTE = 'valve_restricted';
/** 6.5.3, step 3: how long such a meter stays on at each wake. */
export const AWAKE_AFTER_VALVE = 7 * MINUTE;
const SEQUENCES = 0x8000;
const REFUSALS = ['', 'not registered', 'bad check', 'key expired'];

type Answer = Record<string, unknown>;

export interface Asked extends Question {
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

/** 7.3.4 to 7.3.7: the exchanges that the platform starts. */
export class Requests {
  constructor(
    private readonly peer: Peer,
    private readonly visits: Visits<Manner, Asked>,
  ) {}

  start(command: Command, manner: Manner, now: Micros): void {
    let nextSeal = command.arguments.cipher === 'none' ? undefined : manner.seal;
    const parts = (COMMANDS[command.name] as Downlink).write(command.arguments, {
      settings: manner.profile.settings,
      now,
      storeKey: (cipher, key) => {
        const stored = storeKey(this.peer, this.keysOf(manner), manner, key);
        nextSeal = { isLengthOutside: false, ...manner.seal, cipher, ...stored };
        return stored;
      },
    });
    if (typeof parts === 'string') {
      this.visits.settle(command, { state: 'failed', reason: parts }, now);
      return;
    }
    // Random, so that a late reply from an earlier visit settles nothing.
    const sequence = this.peer.random(2).readUInt16BE() % SEQUENCES;
    this.send(command, { sequence, rest: parts, answer: {}, nextSeal }, manner, now);
  }

  /** Takes an uplink that may be the reply to the open command. */
  takeReply(message: Received, manner: Manner, now: Micros): void {
    const { uplink, profile } = manner;
    const asked = this.visits.askedOf(uplink.station);
    if (asked?.function !== uplink.function) return;
    // The frames of a long reply may repeat the request's number, or count on from it.
    const step = (uplink.sequence - asked.sequence + SEQUENCES) % SEQUENCES;
    if (step > (asked.isContinued ? 1 : 0)) return;

    const { command, rest, nextSeal } = asked;
    if (uplink.result !== Result.ok) {
      const reason = `the meter answered: ${REFUSALS[uplink.result] ?? `result ${uplink.result}`}`;
      const isUntouched = Object.keys(asked.answer).length === 0;
      this.visits.settle(command, { state: isUntouched ? 'failed' : 'unknown', reason }, now);
      return;
    }

    const part = answerOf(message, meterEvent, (reply, event) => decode(reply, profile, event));
    const answer = merged(asked.answer, part);
    if (rest.length > 0) {
      const sequence = (asked.sequence + 1) % SEQUENCES;
      this.send(command, { sequence, rest, answer, nextSeal }, manner, now);
    } else if (uplink.isLast) {
      const outcome = outcomeOf(asked.function, answer);
      if (outcome.state === 'answered') this.remember(asked, manner, now);
      this.visits.settle(command, outcome, now);
    } else {
      Object.assign(asked, { sequence: uplink.sequence, answer, isContinued: true });
    }
  }

  private send(
    command: Command,
    progress: Pick<Asked, 'sequence' | 'rest' | 'answer' | 'nextSeal'>,
    manner: Manner,
    now: Micros,
  ): void {
    const [items = Buffer.alloc(0), ...rest] = progress.rest;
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
    this.visits.ask({ ...question, ...progress, rest, isContinued: false }, frame(now));
  }

  /** What later frames must know of a command that took effect. */
  private remember({ command, nextSeal: seal }: Asked, manner: Manner, now: Micros): void {
    const { name, station, arguments: given } = command;
    if (name === 'set-key') this.visits.changeManner(station, { ...manner, seal });
    if (name === 'factory-reset') this.keysOf(manner).forget();
    if (name === 'stay-awake') this.visits.keepAwake(station, now + Number(given.minutes) * MINUTE);

    if (name === 'set-valve' && given.position !== 'derust') {
      this.peer.note(station, VALVE_NOTE, isOpening(command) ? '' : 'yes');
      this.visits.keepAwake(station, isOpening(command) ? 0 : now + AWAKE_AFTER_VALVE);
    }
  }

  private keysOf({ uplink, profile }: Manner): KeyUse {
    return new KeyUse(this.peer, uplink.station, new KeyRing(profile.secrets));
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
