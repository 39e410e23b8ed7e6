import { type HydroEvent, type Micros, type RawMessage, SECOND } from '@thalweg/schemas';
import { answerOf } from '../answer.ts';
import { hexOf } from '../bytes/hex.ts';
import { hydroEvent } from '../event.ts';
import type { Command, Received } from '../protocol.ts';
import { BodyWriter } from './body-writer.ts';
import type { Sender } from './dialect.ts';
import type { Downlink } from './downlink.ts';
import { type Address, Control, type Frame, sendFrame } from './frame.ts';
import { Func } from './functions.ts';
import { OpenCommands } from './open-commands.ts';

/** 6.3.2.3. Only a command that changes nothing is ever sent again. */
const SENDS_OF_A_QUERY = 3;
/** An answer shows this many records. All of them are in the events. */
const MAX_RECORDS_SHOWN = 200;

interface Open {
  command: Command;
  downlink: Downlink;
  address: Address;
  sender: Sender;
  sends: number;
  deadline: Micros;
  /** The reply so far, where it ended in ETB and promised more. */
  answer?: Record<string, unknown>;
  /** As JSON, so that a frame which comes twice counts once. */
  records: Set<string>;
}

export type DecodeReply = (reply: RawMessage, event: HydroEvent) => void;

/** Mode M4 (6.3.1.2): the centre asks, and the station replies with the same function. */
export class Queries extends OpenCommands<Open> {
  /** `address` is the one that the station last used. */
  start(command: Command, address: Address, sender: Sender, now: Micros): void {
    const downlink = sender.dialect.commands[command.name] as Downlink;
    const records = new Set<string>();
    const open = { command, downlink, address, sender, sends: 0, deadline: 0, records };

    // Until the station uses it, either password may be the one in force (6.6.4.23).
    if (downlink.function === Func.setPassword && sender.secrets.password !== undefined) {
      const passwords = {
        password: hexOf(address.password, 4),
        nextPassword: String(command.arguments.password),
      };
      this.peer.rotate(command.station, passwords);
    }

    this.begin(open, () => this.send(open, now));
  }

  /** Puts off the deadline: a packet of the reply has come. */
  notePacket(frame: Frame, now: Micros): void {
    const open = this.askedBy(frame);
    if (open) this.wait(open, now);
  }

  /** Settles the open command, if this uplink is its reply. */
  noteUplink(last: Frame, message: Received, decode: DecodeReply, now: Micros): void {
    const open = this.askedBy(last);
    if (!open) return;

    const { collects } = open.downlink;
    const isLast = last.end !== Control.ETB;
    const answer = answerOf(message, hydroEvent, (reply, event) => {
      decode(reply, event);
      for (const { name, value } of event.properties) {
        if (name === collects && open.records.size < MAX_RECORDS_SHOWN) open.records.add(value);
      }
    });

    const fault = answer.fault ?? open.answer?.fault;
    const records = [...open.records].map((record) => JSON.parse(record));
    open.answer = collects ? { records, complete: isLast, ...(fault ? { fault } : {}) } : answer;

    if (answer.succeeded === false) {
      this.settle(open, { state: 'failed', reason: 'the station reports that the command failed' });
    } else if (isLast) {
      this.settle(open, { state: 'answered', answer: open.answer });
    } else {
      this.wait(open, now);
    }
  }

  wake(now: Micros): void {
    for (const open of this.open.values()) {
      if (open.deadline > now) continue;

      const mayRepeat = open.downlink.effect === 'read' && open.sends < SENDS_OF_A_QUERY;
      if (mayRepeat && !open.answer) this.send(open, now);
      else this.giveUp(open, `no answer within ${open.sender.settings.answerWaitS} s`);
    }
  }

  end(): void {
    for (const open of this.open.values()) this.giveUp(open, 'the link closed before an answer');
  }

  private askedBy(frame: Frame): Open | undefined {
    const open = this.open.get(frame.station);
    return open?.downlink.function === frame.function ? open : undefined;
  }

  /** 6.6.2.4: what the centre starts has serial number 0. */
  private send(open: Open, now: Micros): void {
    const { address, downlink, command } = open;
    const { settings, dialect } = open.sender;
    const body = new BodyWriter(address.encoding, settings.timeZone, dialect.spelling, 0, now);
    downlink.write(body, command.arguments, hexOf(address.password, 4));

    const query = { isUplink: false, function: downlink.function, end: Control.ENQ };
    sendFrame(this.peer, { ...address, ...query, repeats: open.sends }, body.toBytes());
    open.sends++;
    this.wait(open, now);
  }

  private wait(open: Open, now: Micros): void {
    open.deadline = now + open.sender.settings.answerWaitS * SECOND;
  }

  private giveUp(open: Open, reason: string): void {
    const { downlink, answer } = open;
    if (answer) this.settle(open, { state: 'answered', answer });
    else this.settle(open, { state: downlink.effect === 'read' ? 'failed' : 'unknown', reason });
  }
}
