import { MINUTE, type Micros, SECOND } from '@thalweg/schemas';
import { answerOf } from '../answer.ts';
import { meterEvent } from '../event.ts';
import { OpenCommand, type Sent } from '../meters/open-command.ts';
import type { Seat, Session } from '../meters/session.ts';
import { MeterWriter } from '../meters/wire.ts';
import type { Command, Peer, Received, StationProfile } from '../protocol.ts';
import { COMMANDS, type Downlink } from './commands.ts';
import { decode } from './decode.ts';
import { Afn, buildFrame, Control, Fn, type Frame, type HeaderForm, Seq } from './frame.ts';
import type { Settings } from './settings.ts';

interface Asked extends Sent {
  downlink: Downlink;
  /** False while `set-clock` waits for the minute to turn. */
  isSent: boolean;
  /** In all the frames of the reply so far. */
  readingCount: number;
}

/** One terminal. A confirmation names nothing, so only one command is ever open. */
export class JoyoSession implements Session {
  private readonly open: OpenCommand<Asked>;
  private header: HeaderForm;
  private isFnAsPrinted = false;
  private isAlwaysListening = false;

  constructor(
    private readonly peer: Peer<Settings>,
    private readonly seat: Seat,
    private profile: StationProfile<Settings>,
  ) {
    this.open = new OpenCommand(seat);
    this.header = profile.settings.header;
  }

  /** Takes an uplink that the link has published or counted. */
  receive(frame: Frame, message: Received, profile: StationProfile<Settings>, now: Micros): void {
    this.profile = profile;
    this.header = frame.header;
    // FA says nothing of how the terminal writes the others.
    if (frame.fn !== Fn.pressureLimits) this.isFnAsPrinted = frame.isFnAsPrinted;

    const isUnprompted = frame.afn === Afn.link || frame.afn === Afn.report;
    const asks = (frame.seq & Seq.confirm) !== 0 && frame.afn !== Afn.confirm;
    if (asks || (isUnprompted && profile.settings.confirmAll)) {
      const answer = { control: Control.confirmation, afn: Afn.confirm, seq: Seq.single };
      const style = { fn: Fn.yes, isFnAsPrinted: this.writesAsPrinted(Fn.yes) };
      this.peer.send(buildFrame({ ...frame, ...answer, ...style }));
    }

    if (!isUnprompted) this.noteReply(frame, message, now);
    if (this.isAlwaysListening) return;
    this.peer.listening(this.seat.station, now, now + profile.settings.onlineS * SECOND);
  }

  /** The centre has opened the line, so the terminal hears it for as long as that lasts. */
  keepListening(now: Micros): void {
    this.isAlwaysListening = true;
    this.peer.listening(this.seat.station, now, Number.MAX_SAFE_INTEGER);
  }

  deliver(command: Command, now: Micros): void {
    const downlink = COMMANDS[command.name] as Downlink;
    const { clockOnMinute } = this.profile.settings;
    const mustWait = downlink.afn === Afn.control && clockOnMinute && now % MINUTE > SECOND;
    const deadline = Math.ceil(now / MINUTE) * MINUTE;

    // Until it is sent, a command has had no more effect than a read.
    const asked: Asked = {
      command,
      downlink,
      effect: 'read',
      deadline,
      isSent: false,
      readingCount: 0,
    };
    if (!mustWait) asked.deadline = this.answerDeadline(now);
    if (this.open.open(asked) && !mustWait) this.send(asked, now);
  }

  wake(now: Micros): void {
    const asked = this.open.current;
    if (asked && !asked.isSent) this.send(asked, now);
    else this.open.wake(now);
  }

  end(): void {
    this.open.abandon('the link closed before an answer');
  }

  private send(asked: Asked, now: Micros): void {
    const { settings } = this.profile;
    const { afn, fn, effect, write } = asked.downlink;
    const data = new MeterWriter('little');
    write(data, asked.command.arguments, settings, Math.round(now / MINUTE) * MINUTE);

    const isOrder = effect !== 'read';
    const head = {
      header: this.header,
      control: isOrder ? Control.order : Control.request,
      station: this.seat.station,
      master: settings.masterAddress << 1,
      afn,
      seq: isOrder ? Seq.single | Seq.confirm : Seq.single,
      fn,
      isFnAsPrinted: this.writesAsPrinted(fn),
    };
    this.peer.send(buildFrame(head, data.toBytes()));

    asked.isSent = true;
    asked.effect = effect;
    this.open.extend(this.answerDeadline(now));
  }

  private noteReply(frame: Frame, message: Received, now: Micros): void {
    const asked = this.open.current;
    if (!asked?.isSent) return;

    const isAskedFor = frame.afn === asked.downlink.afn && frame.fn === asked.downlink.fn;
    const isVerdict = frame.afn === Afn.confirm;
    if ((isVerdict && frame.fn === Fn.no) || (isAskedFor && frame.control === Control.noData)) {
      const reason = asked.effect === 'read' ? 'has no such data' : 'refused the command';
      this.open.settle({ state: 'failed', reason: `the terminal ${reason}` });
    } else if (isVerdict && frame.fn === Fn.yes && asked.effect !== 'read') {
      this.open.settle({ state: 'answered', answer: {} });
    } else if (isAskedFor && asked.effect === 'read') {
      this.noteData(asked, frame, message, now);
    }
  }

  /** 4.3.1: each frame of a reply stands alone. The last one ends the command. */
  private noteData(asked: Asked, frame: Frame, message: Received, now: Micros): void {
    const answer = answerOf(message, meterEvent, (reply, event) =>
      decode({ ...reply, received_at: now }, this.profile, event),
    );
    asked.readingCount += Number(answer.reading_count ?? 0);
    if (asked.readingCount > 0) answer.reading_count = asked.readingCount;

    if (frame.seq & Seq.last) this.open.settle({ state: 'answered', answer });
    else this.open.extend(this.answerDeadline(now));
  }

  private writesAsPrinted(fn: number): boolean {
    const { functionCodes } = this.profile.settings;
    if (functionCodes === 'auto') return this.isFnAsPrinted;
    if (functionCodes === 'numbers-and-FA') return fn === Fn.pressureLimits;
    return functionCodes === 'bytes';
  }

  private answerDeadline(now: Micros): Micros {
    return now + this.profile.settings.answerWaitS * SECOND;
  }
}
