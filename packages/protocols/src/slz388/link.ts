import { type Micros, SECOND } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import type { Command, Link, Outcome, Peer, Received } from '../protocol.ts';
import { Asking } from './commands.ts';
import { CONTROL_FORMS, writeClockAnswer } from './control.ts';
import { ACK, buildPacket, isBareText, NAK, type Packet, readPacket } from './packet.ts';
import { partsOf } from './parts.ts';
import type { Settings } from './settings.ts';

/** A transfer is held in memory until its last packet. */
export const MAX_TRANSFER_BYTES = 1024 * 1024;

function messageOf(packets: readonly Packet[]): Received {
  const { sender } = packets[0] as Packet;
  return { station: sender, bytes: Buffer.concat(packets.map(({ bytes }) => bytes)), secrets: [] };
}

/** The receiver's side of chapter 4, and the asker's where this centre has made the connection. */
export class Slz388Link implements Link {
  /** The `*` packets so far. Their sender keeps them until its last packet is acknowledged. */
  private transfer: Packet[] = [];
  private transferBytes = 0;
  private asked: Asking | undefined;

  constructor(private readonly peer: Peer<Settings>) {}

  receive(bytes: Buffer, now: Micros): void {
    this.waitFrom(now);
    if (this.asked) this.takeAnswer(this.asked, bytes, now);
    else if (bytes.length === 1) this.peer.count('reply');
    else this.takePacket(readPacket(bytes), now);
  }

  /** A node listens for nothing on its own connections, so this comes only on a call of ours. */
  deliver(command: Command, now: Micros): void {
    const profile = this.peer.admit(command.station);
    if (this.asked || profile instanceof Fault) {
      this.peer.settle(command, { state: 'failed', reason: 'the link cannot take the command' });
      return;
    }

    this.asked = new Asking(command, profile.settings, this.peer, now);
    this.waitFrom(now);
  }

  /** 4.3.5, 4.4.4 and 4.5.4. */
  wake(): void {
    this.giveUp(`nothing came for ${this.peer.settings.replyWaitS} s`);
    this.peer.close();
  }

  end(): void {
    this.giveUp('the connection closed');
  }

  private takePacket(packet: Packet, now: Micros): void {
    const settings = this.admit(packet);
    if (settings instanceof Fault) {
      this.peer.reject(settings, messageOf([packet]));
      this.discard('a packet was refused');
      this.peer.close();
      return;
    }

    const { kind, sender, data } = packet;
    if (kind === 'more' || kind === 'final') {
      this.takeRecords(packet);
    } else if (!kind || !CONTROL_FORMS[kind].test(data.toString('latin1'))) {
      const reason = 'expected the text of 3.7 before this flag, found other text';
      this.peer.reject(new Fault('slz388.packet', reason), messageOf([packet]));
      this.peer.send(NAK);
    } else if (kind === 'clock') {
      const answer = writeClockAnswer(data, now, settings.timeZone) as string;
      this.peer.count('clock');
      this.peer.send(buildPacket(sender, 'clock', answer));
    } else if (kind === 'lastSerial') {
      this.finish(packet);
    } else {
      this.peer.publish(messageOf([packet]));
      this.peer.send(ACK);
    }
  }

  /** 5.1.1: a packet from an address that is not in the list ends the connection. */
  private admit(packet: Packet): Settings | Fault {
    const { sender, kind } = packet;
    const { senders } = this.peer.settings;
    if (!kind) return new Fault('slz388.flag', 'expected a flag within 1024 bytes, found none');
    if (senders.length > 0 && !senders.includes(sender)) {
      return new Fault('slz388.sender', `expected an address of the list, found ${sender}`);
    }

    // The rest of a packet that was cut in the wrong place must not be acknowledged as a whole.
    const [first] = this.transfer;
    if (first ? first.sender !== sender : senders.length === 0 && isBareText(packet)) {
      return new Fault('slz388.sender', "expected the sender's address, found other bytes");
    }

    const profile = this.peer.admit(sender);
    return profile instanceof Fault ? profile : profile.settings;
  }

  private takeRecords(packet: Packet): void {
    const size = this.transferBytes + packet.bytes.length;
    if (size > MAX_TRANSFER_BYTES) {
      const reason = `expected a transfer of at most ${MAX_TRANSFER_BYTES} bytes, found more`;
      this.refuse(new Fault('slz388.too_large', reason), packet);
    } else if (packet.kind === 'final') {
      this.finish(packet);
    } else if (this.peer.hold(size)) {
      this.transfer.push(packet);
      this.transferBytes = size;
      this.peer.send(ACK);
    } else {
      this.peer.count('no_room');
      this.peer.send(NAK);
    }
  }

  /** 4.3.4: a final packet or a last serial saves what has come. */
  private finish(last: Packet): void {
    const parts = partsOf([...this.transfer, last]);
    if (parts instanceof Fault) {
      this.refuse(parts, last);
      return;
    }

    if (parts.length === 0) this.peer.count('empty_transfer');
    for (const part of parts) this.peer.publish(messageOf(part));
    this.forget();
    this.peer.send(ACK);
  }

  /** Without its last ACK, the sender keeps the whole transfer (4.3.5). */
  private refuse(fault: Fault, last: Packet): void {
    this.peer.reject(fault, messageOf([...this.transfer, last]));
    this.forget();
    this.peer.close();
  }

  /** 4.4.3 and 4.5.3: the asker hangs up once it has its answer. */
  private takeAnswer(asking: Asking, reply: Buffer, now: Micros): void {
    const outcome = asking.take(reply, now);
    if (!outcome) return;
    this.settle(outcome);
    this.peer.close();
  }

  private giveUp(why: string): void {
    this.discard(why);
    this.settle({ state: 'failed', reason: why });
  }

  /** 4.3.5: a partial transfer gives no readings. Its sender sends all of it again. */
  private discard(why: string): void {
    if (this.transfer.length === 0) return;
    const reason = `expected a final packet after ${this.transfer.length} others, but ${why}`;
    this.peer.reject(new Fault('slz388.partial', reason), messageOf(this.transfer));
    this.forget();
  }

  private forget(): void {
    this.transfer = [];
    this.transferBytes = 0;
    this.peer.hold(0);
  }

  private settle(outcome: Outcome): void {
    if (this.asked) this.peer.settle(this.asked.command, outcome);
    this.asked = undefined;
  }

  private waitFrom(now: Micros): void {
    this.peer.wakeAt(now + this.peer.settings.replyWaitS * SECOND);
  }
}
