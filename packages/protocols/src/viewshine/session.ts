import { type Micros, SECOND } from '@thalweg/schemas';
import { answerOf } from '../answer.ts';
import { meterEvent } from '../event.ts';
import { Fault } from '../fault.ts';
import type { Sent } from '../meters/open-command.ts';
import type { Seat } from '../meters/session.ts';
import { Sleeper } from '../meters/sleeper.ts';
import type { Command, Outcome, Peer, Received, StationProfile } from '../protocol.ts';
import { COMMANDS, type Downlink } from './commands.ts';
import { decode } from './decode.ts';
import { ANY_ADDRESS, buildFrame, type Frame, Func, type Head, Id } from './frame.ts';
import { ALREADY_UPGRADED, verdictOf } from './replies.ts';
import { judgeClock, Reason } from './report.ts';
import { prepare, type Request } from './requests.ts';
import type { Settings } from './settings.ts';
import { Upgrade } from './upgrade.ts';
import { ViewshineReader } from './values.ts';

/** A frame that the link has published or counted. */
export interface Uplink {
  frame: Frame;
  message: Received;
  profile: StationProfile<Settings>;
}

interface Asked extends Sent {
  request: Request;
  /** What the pages of the reply have held so far. */
  pages: number;
  readingCount: number;
  log: unknown[];
}

const NO_DATA = Buffer.alloc(0);
const NO_ERROR = Buffer.alloc(2);
/** 65,535 records fill this many pages of 48. A meter that promises more is looping. */
const MAX_PAGES = 1366;

/** 5.2 to 5.5: registration, the report, commands one at a time, and the closing frame. */
export class ViewshineSession extends Sleeper<Settings, Asked> {
  /** Of the latest uplink, which every downlink follows. */
  private head: Pick<Head, 'address' | 'version' | 'serial'>;
  private lastReply: Buffer = NO_DATA;
  private isOwedClosing = false;
  /** The one being served. */
  private upgrade: Upgrade | undefined;

  constructor(peer: Peer<Settings>, seat: Seat, { frame, profile }: Uplink) {
    super(peer, seat, profile);
    this.head = { address: seat.station, version: frame.version, serial: frame.serial };
  }

  /** Whether a frame under an address that is not this meter's can be its reply. */
  mayAnswerAs({ id, address }: Frame): boolean {
    const request = this.open.current?.request;
    return request?.id === id && (address === ANY_ADDRESS || address === request.newAddress);
  }

  receive(uplink: Uplink, now: Micros): void {
    const { frame, profile } = uplink;
    this.profile = profile;
    this.head = { address: this.head.address, version: frame.version, serial: frame.serial };

    if (frame.function === Func.report) {
      if (frame.isEncrypted && !profile.settings.releaseEncrypted) return;
      if (frame.id === Id.register) this.register();
      if (frame.id === Id.report) this.noteReport(uplink, now);
    } else if (frame.id === Id.firmware) {
      this.serveFirmware(uplink, now);
    } else {
      this.noteReply(uplink, now);
    }
  }

  deliver(command: Command, now: Micros): void {
    const profile = this.peer.admit(this.seat.station);
    if (profile instanceof Fault || this.open.current) {
      this.peer.settle(command, {
        state: 'failed',
        reason: 'the meter is not ready for a command',
      });
      return;
    }
    const request = prepare(command, this.peer, profile, now);
    if ('state' in request) {
      this.finishUnsent(command, request, now);
      return;
    }

    const { effect } = COMMANDS[command.name] as Downlink;
    const deadline = request.upgrade ? this.upgradeDeadline(now) : this.answerDeadline(now);
    this.upgrade = request.upgrade;
    this.begin({ command, effect, deadline, request, pages: 0, readingCount: 0, log: [] });
    this.send(request);
  }

  /** 5.3. */
  protected release(): void {
    this.leaveUpgrade();
    if (this.isOwedClosing) this.send({ function: Func.write, id: Id.close, data: NO_DATA });
    this.isOwedClosing = false;
  }

  protected override abandon(reason: string): void {
    const pages = this.open.current?.pages ?? 0;
    const { served, bytes } = this.upgrade?.summary ?? {};
    this.leaveUpgrade();

    if (bytes !== undefined) {
      super.abandon(`${reason}, after ${served} of ${bytes} bytes. It is resumed at the next wake`);
    } else {
      super.abandon(pages > 0 ? `${reason}, after ${pages} pages, which are stored` : reason);
    }
  }

  private register(): void {
    this.abandon('the meter registered again before an answer');
    this.isOwedClosing = false;
    this.stopListening();
    this.send({ function: Func.report, id: Id.register, data: NO_ERROR });
  }

  /** 5.4, notes 1 and 4: the answer is a command or the closing frame, or in a window nothing. */
  private noteReport(uplink: Uplink, now: Micros): void {
    const { frame, profile } = uplink;
    if (!frame.isEncrypted && frame.data[0] === Reason.window) {
      this.onlineUntil = now + profile.settings.windowS * SECOND;
    }
    this.isOwedClosing = now >= this.onlineUntil;

    // 5.17: the report is the only answer that `report-now` gets.
    if (this.open.current?.request.id === Id.reportNow) {
      this.finish({ state: 'answered', answer: this.answerIn(uplink, now) }, now);
    } else if (!this.open.current) {
      const requested = [this.checkClock(frame, now), this.checkUpgrade()];
      this.takeTurn(now, requested.includes(true));
    }
  }

  /** A clock that cannot be read, or that betrays another style of date, is not overwritten. */
  private checkClock({ data, isEncrypted }: Frame, now: Micros): boolean {
    const { settings } = this.profile;
    if (settings.setClockAfterS === 0 || isEncrypted || data.length < 8) return false;

    const { time, betterStyle } = judgeClock(new ViewshineReader(data, settings, 1), now);
    if (betterStyle || !(Math.abs(time - now) > settings.setClockAfterS * SECOND)) return false;
    this.peer.request(this.seat.station, 'set-clock');
    return true;
  }

  /** Queued commands go first: one of them may cancel or replace the upgrade. */
  private checkUpgrade(): boolean {
    const { peer, seat } = this;
    const unfinished = Upgrade.unfinished(peer, seat.station);
    if (!(unfinished instanceof Upgrade) || peer.hasCommands(seat.station)) return false;
    if (!unfinished.tryAgain(this.profile.settings)) return false;
    peer.request(seat.station, 'resume-upgrade');
    return true;
  }

  /** 5.16. A meter may also go on by itself in a later conversation, with no command open. */
  private serveFirmware({ frame, message }: Uplink, now: Micros): void {
    if (frame.isEncrypted) return;
    const upgrade =
      this.upgrade ??
      Upgrade.unfinished(this.peer, this.seat.station) ??
      new Fault('viewshine.upgrade', 'expected no request for firmware, as none is on offer');
    if (upgrade instanceof Upgrade) this.upgrade = upgrade;

    const chunk = upgrade instanceof Fault ? upgrade : upgrade.chunk(frame.data);
    if (chunk instanceof Fault) {
      this.peer.reject(chunk, message);
      return;
    }

    this.send({ function: Func.upgrade, id: Id.firmware, data: chunk });
    this.stopListening();
    if (this.open.current) this.open.extend(this.upgradeDeadline(now));
    else this.seat.wakeAt(this.upgradeDeadline(now));
  }

  /** The MID pairs nothing, so a reply is known by its data id. A datagram can come twice. */
  private noteReply(uplink: Uplink, now: Micros): void {
    const { frame, message } = uplink;
    if (message.bytes.equals(this.lastReply)) return;
    this.lastReply = Buffer.from(message.bytes);

    const asked = this.open.current;
    if (frame.id === Id.upgrade) this.endUpgrade();
    if (asked && isReplyTo(asked.request, frame)) {
      const outcome = this.outcomeOf(asked, uplink, now);
      if (outcome) this.finish(outcome, now);
    } else if (frame.id === Id.upgrade) {
      this.isOwedClosing = now >= this.onlineUntil;
      this.takeTurn(now);
    }
  }

  /** Undefined while there are more pages to come. */
  private outcomeOf(asked: Asked, uplink: Uplink, now: Micros): Outcome | undefined {
    const { frame } = uplink;
    const { request, effect } = asked;
    const verdict = frame.isEncrypted ? undefined : verdictOf(frame);
    if (!verdict) {
      const reason = `the meter's reply is ${frame.isEncrypted ? 'encrypted' : 'too short'}`;
      return { state: effect === 'read' ? 'failed' : 'unknown', reason };
    }

    const isDone = asked.command.name === 'resume-upgrade' && verdict.code === ALREADY_UPGRADED;
    if (verdict.error && !isDone) {
      const stored = asked.pages > 0 ? `, after ${asked.pages} pages, which are stored` : '';
      return { state: 'failed', reason: `the meter answered that ${verdict.error}${stored}` };
    }
    if (request.upgrade) return { state: 'answered', answer: request.upgrade.summary };
    if (request.newAddress) this.head.address = request.newAddress;

    const answer = addPage(asked, this.answerIn(uplink, now));
    if (!frame.hasMore) return { state: 'answered', answer };
    if (asked.pages >= MAX_PAGES) {
      return { state: 'answered', answer: { ...answer, has_more: true } };
    }

    this.send({ function: Func.readNext, id: request.id, data: NO_DATA });
    this.open.extend(this.answerDeadline(now));
    return undefined;
  }

  private answerIn({ message, profile }: Uplink, now: Micros): Record<string, unknown> {
    return answerOf(message, meterEvent, (reply, event) =>
      decode({ ...reply, received_at: now }, profile, event),
    );
  }

  /** 5.15: the verdict on the file has come, good or bad. */
  private endUpgrade(): void {
    Upgrade.forget(this.peer, this.seat.station);
    this.upgrade = undefined;
  }

  private leaveUpgrade(): void {
    this.upgrade?.save();
    this.upgrade = undefined;
  }

  private upgradeDeadline(now: Micros): Micros {
    return now + this.profile.settings.upgradeWaitS * SECOND;
  }

  private send({ function: func, id, data, address = this.head.address }: Request): void {
    const marks = { isUplink: false, hasMore: false, isEncrypted: false };
    const head = { ...this.head, ...marks, address, function: func, id };
    this.peer.send(buildFrame(head, data, this.profile.settings));
  }
}

function isReplyTo(request: Request, { id, function: func }: Frame): boolean {
  return id === request.id && (func === request.function || func === Func.readNext);
}

/** The answer so far: the latest page, with the counts and the log entries of them all. */
function addPage(asked: Asked, page: Record<string, unknown>): Record<string, unknown> {
  asked.pages++;
  asked.readingCount += Number(page.reading_count ?? 0);
  if (Array.isArray(page.log)) asked.log.push(...page.log);

  return {
    ...page,
    ...(asked.pages > 1 && { pages: asked.pages }),
    ...(asked.readingCount > 0 && { reading_count: asked.readingCount }),
    ...(asked.log.length > 0 && { log: asked.log }),
  };
}
