import { type Micros, SECOND } from '@thalweg/schemas';
import type { Command, Outcome, Peer } from '../protocol.ts';
import { OpenCommand, type Sent } from './open-command.ts';
import { NEVER, type Seat, type Session } from './session.ts';
import type { WakingMeterSettings } from './settings.ts';

/** Built when it is sent: it carries the time, and a command may have changed the key. */
type Ack<Manner> = (manner: Manner, now: Micros) => Buffer;

export interface Question extends Sent {
  /** Sends it again while it is unanswered. */
  repeat?: { frame: (now: Micros) => Buffer; every: Micros; next: Micros };
}

/**
 * A meter that has no closing frame, unlike a `Sleeper`. Each report has its own acknowledgement,
 * which may be held back so that the meter stays awake for its commands.
 *
 * `Manner` is what a downlink copies from the meter's last uplink, such as its key.
 */
export abstract class Visit<Manner, Asked extends Question> implements Session {
  protected readonly open: OpenCommand<Asked>;
  /** It is known to keep its radio on until then, acknowledged or not. */
  protected awakeUntil: Micros = 0;
  /** How long it listens, unless an acknowledgement sends it to sleep. */
  private until: Micros = 0;
  private heldAck: { frame: Ack<Manner>; deadline: Micros } | undefined;
  /** The last one was held until its deadline. Over CoAP it then had no response to go in. */
  private wasAckLate = false;

  constructor(
    protected readonly peer: Peer,
    protected readonly seat: Seat,
    protected manner: Manner,
  ) {
    this.open = new OpenCommand({ settle: seat.settle, wakeAt: () => this.setTimer() });
  }

  /** Sends a command, or settles it if that cannot be done. No other is open. */
  protected abstract start(command: Command, now: Micros): void;

  deliver(command: Command, now: Micros): void {
    if (!this.open.current) this.start(command, now);
    else this.seat.settle(command, { state: 'failed', reason: 'an earlier command is still open' });
  }

  wake(now: Micros): void {
    this.open.wake(now);

    const repeat = this.open.current?.repeat;
    if (repeat && now >= repeat.next) {
      repeat.next = now + repeat.every;
      this.peer.send(repeat.frame(now));
    }
    if (this.heldAck && now >= this.heldAck.deadline) {
      this.wasAckLate = true;
      this.release(now);
    }
    this.setTimer();
  }

  end(now: Micros): void {
    this.open.abandon('the link closed before an answer');
    this.release(now);
  }

  /** The meter has spoken, and listens for a while. */
  protected arrive(manner: Manner, { listenS }: WakingMeterSettings, now: Micros): void {
    this.manner = manner;
    this.until = now + listenS * SECOND;
  }

  /** Tells the edge that it may deliver commands. Call it last, once all replies are sent. */
  protected listen(now: Micros): void {
    this.peer.listening(this.seat.station, now, Math.max(this.until, this.awakeUntil));
  }

  protected acknowledge(frame: Ack<Manner>, settings: WakingMeterSettings, now: Micros): void {
    const { heldAck, wasAckLate, manner } = this;
    if (heldAck) this.peer.send(heldAck.frame(manner, now));
    this.heldAck = undefined;
    this.wasAckLate = false;

    if (settings.commandsGo === 'after-ack') {
      this.peer.send(frame(manner, now));
      return;
    }
    this.heldAck = { frame, deadline: now + settings.ackHoldS * SECOND };
    if (wasAckLate || !this.peer.hasCommands(this.seat.station)) this.release(now);
    else this.setTimer();
  }

  /** Sends a command, or its next step. */
  protected ask(asked: Asked, frame: Buffer): void {
    if (this.open.current) Object.assign(this.open.current, asked);
    else this.open.open(asked);

    this.peer.send(frame);
    this.setTimer();
  }

  /** Settles a command, sent or not. After the last one, the meter gets its acknowledgement. */
  protected settle(command: Command, outcome: Outcome, now: Micros): void {
    if (this.open.current?.command === command) this.open.settle(outcome);
    else this.seat.settle(command, outcome);

    if (!this.peer.hasCommands(this.seat.station)) this.release(now);
    this.setTimer();
  }

  /** A command sent after this would be lost, so it stays queued for the next wake. */
  private release(now: Micros): void {
    if (!this.heldAck) return;
    this.peer.send(this.heldAck.frame(this.manner, now));
    this.heldAck = undefined;
    this.until = 0;
    this.listen(now);
  }

  private setTimer(): void {
    const { deadline = NEVER, repeat } = this.open.current ?? {};
    this.seat.wakeAt(Math.min(deadline, repeat?.next ?? NEVER, this.heldAck?.deadline ?? NEVER));
  }
}
