import { type Micros, SECOND } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import type { Command } from '../protocol.ts';
import { type Address, bodyOf, Control, type Frame, sendFrame } from '../sl651/frame.ts';
import { OpenCommands } from '../sl651/open-commands.ts';
import {
  CAUSES,
  type ControlBody,
  type ControlForm,
  type ControlObject,
  causeName,
  controlForm,
  readControl,
  writeControl,
} from './control-body.ts';
import { type ControlCommand, describeObject } from './control-commands.ts';
import { ControlFunc } from './functions.ts';
import type { Settings } from './settings.ts';

interface Open {
  command: Command;
  address: Address;
  form: ControlForm;
  objects: ControlObject[];
  /** `accepted`: the station has confirmed the execution, and not yet reported its end. */
  stage: 'selected' | 'executed' | 'accepted';
  deadline: Micros;
}

/**
 * 6.5.2: select, check back, execute. Nothing is executed unless the station has repeated exactly
 * what was selected, and no frame is ever sent again.
 */
export class Controls extends OpenCommands<Open> {
  start(
    command: Command,
    definition: ControlCommand,
    address: Address,
    settings: Settings,
    now: Micros,
  ): void {
    const open: Open = {
      command,
      address,
      form: controlForm(definition.function, address, settings),
      objects: definition.objectsOf(command.arguments, settings),
      stage: 'selected',
      deadline: now + settings.answerWaitS * SECOND,
    };

    this.begin(open, () => this.send(open, CAUSES.control, true));
  }

  /** Takes a control message from a station. */
  noteUplink(frames: Frame[], now: Micros): void {
    // A check-back that comes too late must not be executed, even if the timer is later still.
    this.wake(now);

    const [first] = frames as [Frame];
    const open = this.open.get(first.station);
    if (open?.form.function !== first.function) return;

    const reply = readReply(frames, open.form);
    if (reply?.cause === CAUSES.cancelled) return;
    if (open.stage === 'selected') this.checkBack(open, reply, now);
    else if (reply) this.follow(open, reply);
  }

  wake(now: Micros): void {
    for (const open of this.open.values()) {
      if (open.deadline > now) continue;

      const { answerWaitS, controlWaitS } = open.form.settings;
      if (open.stage === 'selected') this.cancel(open, `no check-back within ${answerWaitS} s`);
      else this.leaveUnknown(open, `no end was reported within ${controlWaitS} s`);
    }
  }

  end(): void {
    for (const open of this.open.values()) {
      if (open.stage === 'selected') this.abandon(open, 'the link closed before the check-back');
      else this.leaveUnknown(open, 'the link closed before an end was reported');
    }
  }

  private checkBack(open: Open, reply: ControlBody | undefined, now: Micros): void {
    if (reply && isRefusal(reply)) {
      this.settle(open, { state: 'failed', reason: refusalText('selection', reply) });
    } else if (reply?.cause === CAUSES.finished) {
      const reason = 'the station reported an end before it had confirmed the selection';
      this.send(open, CAUSES.cancel, true);
      this.settle(open, { state: 'unknown', reason });
    } else if (reply?.cause !== CAUSES.confirmed || !repeats(reply, open)) {
      this.cancel(open, 'the check-back differs from the selection');
    } else {
      open.stage = 'executed';
      open.deadline = now + open.form.settings.controlWaitS * SECOND;
      this.send(open, CAUSES.control, false);
    }
  }

  private follow(open: Open, reply: ControlBody): void {
    if (isRefusal(reply)) {
      const { function: func } = open.form;
      const hasNotMoved =
        open.stage === 'executed' &&
        reply.cause !== CAUSES.finished &&
        func !== ControlFunc.setPoint;
      this.settle(open, {
        state: hasNotMoved ? 'failed' : 'unknown',
        reason: refusalText('execution', reply),
      });
    } else if (repeats(reply, open) && reply.cause === CAUSES.finished) {
      const { function: func, settings } = open.form;
      const objects = reply.objects.map((object) => describeObject(func, object, settings));
      this.settle(open, { state: 'answered', answer: { objects } });
    } else if (repeats(reply, open) && !reply.objects.some(({ isSelect }) => isSelect)) {
      open.stage = 'accepted';
    }
  }

  private cancel(open: Open, reason: string): void {
    this.send(open, CAUSES.cancel, true);
    this.abandon(open, reason);
  }

  /** A set-point has no bit S/E, so a station may have taken its selection for the execution. */
  private abandon(open: Open, reason: string): void {
    const state = open.form.function === ControlFunc.setPoint ? 'unknown' : 'failed';
    this.settle(open, { state, reason: `${reason}; no execution was sent` });
  }

  private leaveUnknown(open: Open, reason: string): void {
    const how = open.stage === 'accepted' ? 'confirmed' : 'sent';
    this.settle(open, { state: 'unknown', reason: `the execution was ${how}, but ${reason}` });
  }

  private send({ address, form, objects }: Open, cause: number, isSelect: boolean): void {
    const marked = objects.map((object) => ({ ...object, isSelect }));
    const body = writeControl({ cause, station: address.station, objects: marked }, form);
    sendFrame(
      this.peer,
      { ...address, isUplink: false, function: form.function, end: Control.ENQ },
      body,
    );
  }
}

/** What is wrong with one that cannot be read is the decoder's to report. */
function readReply(frames: Frame[], form: ControlForm): ControlBody | undefined {
  try {
    return readControl(new ByteReader('slt812', Buffer.concat(frames.map(bodyOf))), form);
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}

function isRefusal({ cause, isNegative }: ControlBody): boolean {
  return (
    isNegative === true || (cause >= CAUSES.unknown_function && cause <= CAUSES.unknown_object)
  );
}

function refusalText(step: string, { cause }: ControlBody): string {
  if (cause === CAUSES.finished) return 'the station reports that the execution went wrong';
  const why = cause === CAUSES.confirmed ? '' : `: ${causeName(cause).replace('_', ' ')}`;
  return `the station refused the ${step}${why}`;
}

/** Table G.31 shows no bit S/E in a reply, so that is not compared. */
function repeats(reply: ControlBody, { address, objects }: Open): boolean {
  return (
    !reply.isTest &&
    reply.station === address.station &&
    reply.objects.length === objects.length &&
    reply.objects.every(
      (found, index) =>
        found.address === objects[index]?.address && found.value === objects[index].value,
    )
  );
}
