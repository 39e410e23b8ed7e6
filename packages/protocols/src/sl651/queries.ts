import { type Micros, SECOND } from '@thalweg/schemas';
import { answerOf } from '../answer.ts';
import { hexOf } from '../bytes/hex.ts';
import { hydroEvent } from '../event.ts';
import type { Command, Outcome, Peer, Received, StationProfile } from '../protocol.ts';
import { BodyWriter } from './body-writer.ts';
import { COMMANDS, type Downlink } from './commands.ts';
import { decode } from './decode.ts';
import { type Address, buildFrame, Control, type Frame } from './frame.ts';
import { Func } from './functions.ts';
import type { Settings } from './settings.ts';

/** 6.3.2.3. Only a command that changes nothing is ever sent again. */
const SENDS_OF_A_QUERY = 3;

interface Open {
  command: Command;
  downlink: Downlink;
  address: Address;
  profile: StationProfile<Settings>;
  sends: number;
  deadline: Micros;
  /** The reply so far, where it ended in ETB and promised more. */
  answer?: Record<string, unknown>;
}

/** Mode M4 (6.3.1.2): the centre asks, and the station replies with the same function. */
export class Queries {
  private readonly open = new Map<string, Open>();

  constructor(private readonly peer: Peer<Settings>) {}

  get deadline(): Micros {
    return Math.min(...[...this.open.values()].map(({ deadline }) => deadline));
  }

  isOpenFor(station: string): boolean {
    return this.open.has(station);
  }

  /** `address` is the one that the station last used. */
  start(command: Command, address: Address, profile: StationProfile<Settings>, now: Micros): void {
    const downlink = COMMANDS[command.name] as Downlink;
    const open = { command, downlink, address, profile, sends: 0, deadline: 0 };
    this.open.set(command.station, open);

    // Until the station uses it, either password may be the one in force (6.6.4.23).
    if (downlink.function === Func.setPassword && profile.secrets.password !== undefined) {
      const next = String(command.arguments.password);
      this.peer.rotate(command.station, {
        password: hexOf(address.password, 4),
        nextPassword: next,
      });
    }
    this.send(open, now);
  }

  /** Puts off the deadline: a packet of the reply has come. */
  notePacket(frame: Frame, now: Micros): void {
    const open = this.askedBy(frame);
    if (open) this.wait(open, now);
  }

  /** Settles the open command, if this uplink is its reply. */
  noteUplink(last: Frame, message: Received, now: Micros): void {
    const open = this.askedBy(last);
    if (!open) return;

    open.answer = answerOf(message, hydroEvent, (reply, event) =>
      decode(reply, open.profile, event),
    );
    if (last.end === Control.ETB) this.wait(open, now);
    else this.settle(open, '');
  }

  wake(now: Micros): void {
    for (const open of this.open.values()) {
      if (open.deadline > now) continue;

      const mayRepeat = open.downlink.effect === 'read' && open.sends < SENDS_OF_A_QUERY;
      if (mayRepeat && !open.answer) this.send(open, now);
      else this.settle(open, `no answer within ${open.profile.settings.answerWaitS} s`);
    }
  }

  end(): void {
    for (const open of this.open.values()) this.settle(open, 'the link closed before an answer');
  }

  private askedBy(frame: Frame): Open | undefined {
    const open = this.open.get(frame.station);
    return open?.downlink.function === frame.function ? open : undefined;
  }

  /** 6.6.2.4: what the centre starts has serial number 0. */
  private send(open: Open, now: Micros): void {
    const { address, downlink, command, profile } = open;
    const body = new BodyWriter(address.encoding, profile.settings.timeZone, 0, now);
    downlink.write(body, command.arguments, hexOf(address.password, 4));

    const fields = { ...address, isUplink: false, function: downlink.function, end: Control.ENQ };
    this.peer.send(buildFrame(fields, body.toBytes()));
    open.sends++;
    this.wait(open, now);
  }

  private wait(open: Open, now: Micros): void {
    open.deadline = now + open.profile.settings.answerWaitS * SECOND;
  }

  private settle({ command, downlink, answer }: Open, whyUnanswered: string): void {
    const outcome: Outcome = answer
      ? { state: 'answered', answer }
      : { state: downlink.effect === 'read' ? 'failed' : 'unknown', reason: whyUnanswered };
    this.open.delete(command.station);
    this.peer.settle(command, outcome);
  }
}
