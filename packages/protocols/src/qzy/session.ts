import { MILLISECOND, type Micros, SECOND } from '@thalweg/schemas';
import { answerOf } from '../answer.ts';
import { toHex } from '../bytes/hex.ts';
import { meterEvent } from '../event.ts';
import { Fault } from '../fault.ts';
import type { Sent } from '../meters/open-command.ts';
import type { Seat } from '../meters/session.ts';
import { Sleeper } from '../meters/sleeper.ts';
import type { Command, Outcome, Peer, Received, StationProfile } from '../protocol.ts';
import { ACCOUNT_NOTE, closingFigures, NO_FIGURES, readAccount } from './account.ts';
import type { Authenticated } from './authenticate.ts';
import { COMMANDS, type Downlink } from './commands.ts';
import { decode } from './decode.ts';
import { closingContent, messageIdAt, type Recipient, response } from './downlinks.ts';
import { buildFrame, type Frame, hasResponseCode } from './frame.ts';
import { describeResponse, Func, isHistory, isKeyChange, isReport, Response } from './functions.ts';
import { adoptPendingKey } from './key-change.ts';
import { type Context, noteBalance, prepare, type Request, sealed } from './requests.ts';
import type { Settings } from './settings.ts';
import { type Summary, summarise } from './summary.ts';
import { TopUps } from './top-ups.ts';

/** A frame that has been authenticated and published. */
export interface Uplink {
  frame: Frame;
  opened: Authenticated;
  message: Received;
  profile: StationProfile<Settings>;
}

interface Asked extends Sent {
  request: Request;
  context: Context;
  /** Of back-fill: the numbers of the frames so far, and how many readings they held. */
  frameNumbers: Set<number>;
  readingCount: number;
}

type Answer = Record<string, unknown>;

/** In the reply of 6.6.1, after the code and the meter's number. */
const NEW_VERSION_AT = 11;

/** 4.1 (4): registration, the report in parts, commands, and the closing frame. */
export class QzySession extends Sleeper<Settings, Asked> {
  private address: string;
  private to: Recipient;
  /** Of the latest whole report. */
  private summary: Summary | undefined;
  /** The report that the closing frame has yet to acknowledge. */
  private unclosed: Received | undefined;
  private lastRequestAt: Micros = 0;
  private lastRequestId = '';

  constructor(peer: Peer<Settings>, seat: Seat, first: Uplink) {
    super(peer, seat, first.profile);
    this.address = first.frame.address;
    this.to = this.recipientOf(first);
  }

  hasAsked({ isResponse, address, messageId }: Frame): boolean {
    return isResponse && address === this.address && messageId === this.lastRequestId;
  }

  receive(uplink: Uplink, now: Micros): void {
    const { frame } = uplink;
    const asked = this.hasAsked(frame) ? this.open.current : undefined;
    this.profile = uplink.profile;
    this.address = frame.address;
    this.to = this.recipientOf(uplink);

    if (asked) this.noteReply(asked, uplink, now);
    else if (frame.function === Func.register) this.register(frame);
    else if (isReport(frame.function)) this.notePart(uplink, now);
    else if (isHistory(frame.function) && !frame.isResponse) this.notePart(uplink, now);
  }

  deliver(command: Command, now: Micros): void {
    const { peer, summary, to } = this;
    const profile = peer.admit(this.seat.station);
    if (!summary || profile instanceof Fault || this.open.current) {
      peer.settle(command, { state: 'failed', reason: 'the meter is not ready for a command' });
      return;
    }

    const context = { peer, profile, to, summary };
    const request = prepare(command, context);
    if ('state' in request) {
      this.finishUnsent(command, request, now);
      return;
    }
    const { effect } = COMMANDS[command.name] as Downlink;
    const deadline = this.answerDeadline(now);
    this.begin({
      command,
      effect,
      deadline,
      request,
      context,
      frameNumbers: new Set(),
      readingCount: 0,
    });
    this.send(request, now);
  }

  /** 6.1.2. It also sets the meter's clock. */
  protected release(now: Micros): void {
    const { peer, summary, unclosed, to } = this;
    this.unclosed = undefined;
    if (!summary || !unclosed) return;

    let figures = closingFigures(summary, readAccount(peer.recall(to.meter, ACCOUNT_NOTE)), now);
    if (figures instanceof Fault && to.settings.withoutAccount === 'zeros') figures = NO_FIGURES;

    if (figures instanceof Fault) peer.reject(figures, unclosed);
    else this.send(sealed(Func.close, closingContent(to, figures, now), to), now);
  }

  private recipientOf({ opened: { key, version }, profile }: Uplink): Recipient {
    return { meter: this.seat.station, signer: { key, version }, settings: profile.settings };
  }

  private register(frame: Frame): void {
    this.abandon('the meter registered again before an answer');
    this.awaitReport();
    this.peer.send(response(frame, Response.ok, this.to));
  }

  /** No closing frame may go out while parts are missing. */
  private awaitReport(): void {
    this.unclosed = undefined;
    this.onlineUntil = 0;
    this.stopListening();
  }

  private notePart({ frame, opened, message }: Uplink, now: Micros): void {
    const { settings } = this.profile;
    const summary = summarise(frame.function, opened.content, settings);
    if (summary && settings.confirmParts) this.peer.send(response(frame, Response.ok, this.to));
    if (!summary?.isLast) {
      this.awaitReport();
      return;
    }

    this.summary = { ...summary, credit: summary.credit ?? this.summary?.credit };
    this.unclosed = message;
    this.onlineUntil = now + settings.onlineS * SECOND;
    if (summary.credit) this.topUps()?.reconcile(summary.credit);
    this.takeTurn(now);
  }

  private noteReply(asked: Asked, uplink: Uplink, now: Micros): void {
    const { frame, opened, message, profile } = uplink;
    const code = hasResponseCode(frame, opened.content) ? toHex(opened.content, 0, 2) : Response.ok;
    if (code !== Response.ok) {
      this.finish(this.refusal(asked, code), now);
      return;
    }

    const answer = answerOf(message, meterEvent, (reply, event) =>
      decode({ ...reply, received_at: now }, profile, event),
    );
    const func = asked.request.function;
    if (isHistory(func)) {
      this.noteHistory(asked, uplink, answer, now);
      return;
    }
    if (asked.request.topUp) {
      this.finish(this.noteTopUp(asked.request.topUp, answer), now);
      return;
    }

    if (isKeyChange(func)) this.noteKeyChange(uplink);
    if (func === Func.setBalance) noteBalance(asked.command, asked.context);
    this.finish({ state: 'answered', answer }, now);
  }

  /** A meter also refuses a top-up that it has credited before, so a resent one stays in doubt. */
  private refusal({ request: { topUp } }: Asked, code: string): Outcome {
    const reason = `the meter answered ${describeResponse(code)}`;
    if (topUp && !topUp.isFirstSending) {
      return { state: 'unknown', reason: `${reason}; it may have credited an earlier sending` };
    }
    if (topUp) this.topUps()?.refused(topUp.order.serial);
    return { state: 'failed', reason };
  }

  /** The MAC does not cover the message id, so only the serial shows which order is meant. */
  private noteTopUp({ order }: NonNullable<Request['topUp']>, answer: Answer): Outcome {
    const { serial } = (answer.top_up ?? {}) as { serial?: string };
    if (serial !== order.serial) {
      return { state: 'unknown', reason: "the meter's reply does not name the serial" };
    }
    this.topUps()?.credited(order.serial);
    if (this.summary) this.summary.credit = { count: order.count, total: order.total };
    return { state: 'answered', answer };
  }

  /** The link has already adopted the new key, unless the old one signed the reply. */
  private noteKeyChange({ opened, profile }: Uplink): void {
    if (opened.source === 'pending') return;
    const version = opened.content[NEW_VERSION_AT] ?? opened.version;
    const key = adoptPendingKey(this.peer, this.seat.station, profile, version);
    if (key) this.to = { ...this.to, signer: { key, version } };
  }

  /** 6.3.3: the meter sends every frame unasked. A gap in their numbers is told. */
  private noteHistory(asked: Asked, { frame, opened }: Uplink, answer: Answer, now: Micros): void {
    const summary = summarise(frame.function, opened.content, this.profile.settings);
    const { isLast = true, frameNumber = 0 } = summary ?? {};
    if (!asked.frameNumbers.has(frameNumber)) {
      asked.readingCount += Number(answer.reading_count ?? 0);
    }
    asked.frameNumbers.add(frameNumber);
    if (!isLast) {
      this.open.extend(this.answerDeadline(now));
      return;
    }

    const frames = asked.frameNumbers.size;
    const counts = {
      reading_count: asked.readingCount,
      frames,
      missing_frames: Math.max(frameNumber - frames, 0),
    };
    this.finish({ state: 'answered', answer: { ...answer, ...counts } }, now);
  }

  private topUps(): TopUps | undefined {
    const ledger = TopUps.of(this.peer, this.seat.station);
    return ledger instanceof Fault ? undefined : ledger;
  }

  private send({ function: func, data, isEncrypted }: Request, now: Micros): void {
    const { settings } = this.to;
    this.lastRequestAt = Math.max(now, this.lastRequestAt + MILLISECOND);
    this.lastRequestId = messageIdAt(this.lastRequestAt, settings.timeZone);

    const names = { function: func, address: this.address, messageId: this.lastRequestId };
    const head = { ...names, isUplink: false, isResponse: false, isEncrypted };
    this.peer.send(buildFrame(head, data, settings));
  }
}
