import { MINUTE, type Micros, SECOND } from '@thalweg/schemas';
import { toHex } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import type { Command, Outcome, Peer, StationProfile } from '../protocol.ts';
import { confirmation, linkTestAnswer } from './confirmation.ts';
import { type Frame, messageOf } from './frame.ts';
import { Afn, isDataReport, isSelfReport, LinkTest } from './functions.ts';
import { dialectsOf, layoutOf } from './layout.ts';
import { KnownMode, modeGivenBy } from './modes.ts';
import { Parts } from './parts.ts';
import { Query } from './query.ts';
import type { Dialect, Settings } from './settings.ts';
import { modeOf } from './status.ts';

/** How long a confirmation waits for a command. A station waits about a minute (notes 2.6). */
const HOLD = 5 * SECOND;
const NEVER = Number.POSITIVE_INFINITY;

/** The replies that can be long enough to be split. Any other, sent back, could be a command. */
const LONG_REPLIES: readonly number[] = [
  Afn.queryPicture,
  Afn.queryLive,
  Afn.queryHistory,
  Afn.queryStoredReports,
];

/** The centre's conversation with one station. A relay's link has several. */
export class StationTalk {
  readonly parts: Parts;
  query: Query | undefined;
  private readonly mode: KnownMode;
  /** The edition of its last report, for confirming what does not show one. */
  private lastDialect: Dialect | undefined;
  /** A report whose confirmation is the one way to reach the station (notes 2.7). */
  private held: { report: Frame; dialect: Dialect; deadline: Micros } | undefined;

  constructor(
    private readonly peer: Peer<Settings>,
    private readonly station: string,
    declareSize: () => boolean,
  ) {
    this.parts = new Parts(peer, station, declareSize);
    this.mode = new KnownMode(peer, station);
  }

  get deadline(): Micros {
    const { parts, query, held } = this;
    return Math.min(parts.deadline, query?.deadline ?? NEVER, held?.deadline ?? NEVER);
  }

  receive(frame: Frame, settings: Settings, now: Micros): void {
    this.release(now);
    if (frame.afn === Afn.linkTest) this.takeLinkTest(frame, settings);
    else if (frame.partsLeft === undefined) this.takeMessage([frame], settings, now);
    else this.takePart(frame, settings, now);

    const isLeaving = frame.afn === Afn.linkTest && frame.data[0] === LinkTest.logout;
    const isSending = (frame.partsLeft ?? 1) > 1;
    if (isLeaving || isSending) this.stopListening();
    else this.listen(settings, now);
  }

  /** A station in self-report mode hears nothing but confirmations. */
  listen(settings: Settings, now: Micros): void {
    if (this.held) this.peer.listening(this.station, now, this.held.deadline);
    else if (this.mode.current === 'self-report') this.stopListening();
    else this.peer.listening(this.station, now, now + settings.onlineMin * MINUTE);
  }

  deliver(command: Command, profile: StationProfile<Settings>, now: Micros): void {
    const query = this.query
      ? 'the station has not yet answered an earlier command'
      : Query.of(command, profile, now);

    if (typeof query === 'string') {
      this.peer.settle(command, { state: 'failed', reason: query });
      this.release(now);
      return;
    }
    this.query = query;
    this.release(now);
    this.peer.send(query.nextTry(now));
  }

  wake(now: Micros): void {
    if (this.held && this.held.deadline <= now) this.release(now);
    if (this.parts.deadline <= now) this.parts.abandon();

    const { query } = this;
    if (!query || query.deadline > now) return;
    if (query.mayRepeat) {
      this.peer.send(query.nextTry(now));
      return;
    }
    const hint = this.mode.current === 'self-report' ? '; it is in self-report mode' : '';
    this.settle(query.unanswered(`the station did not answer in time${hint}`));
  }

  end(): void {
    this.parts.abandon();
    if (this.query) this.settle(this.query.unanswered('the link closed before an answer'));
  }

  /** Settles the open command, if this message is its reply. */
  takeReply(frames: readonly Frame[], now: Micros, sampledAt?: Micros): void {
    const { query } = this;
    if (!query?.isAnsweredBy(frames[0] as Frame, sampledAt)) return;

    const outcome = query.outcomeOf(frames, now);
    if (outcome.state === 'answered' && frames[0]?.afn === Afn.setPassword) {
      const { password, keys = password } = query.command.arguments;
      this.peer.rotate(this.station, { password: String(keys) });
    }
    this.settle(outcome);
  }

  private takeLinkTest(frame: Frame, settings: Settings): void {
    const [kind] = Object.entries(LinkTest).find(([, code]) => code === frame.data[0]) ?? [];
    if (kind === undefined || frame.data.length !== 1) {
      const reason = `expected F0, F1 or F2, found ${toHex(frame.data) || 'nothing'}`;
      this.peer.reject(new Fault('szy206.link_test', reason), messageOf([frame]));
      return;
    }
    this.peer.count(kind);
    if (this.peer.answerable && settings.confirm) this.peer.send(linkTestAnswer(frame, settings));
  }

  private takePart(part: Frame, settings: Settings, now: Micros): void {
    const isLong = isSelfReport(part.afn) || LONG_REPLIES.includes(part.afn);
    if (!isLong || part.partsLeft === 0) {
      const reason = 'expected part 1 to 255 of a report, a picture or stored values';
      this.peer.reject(new Fault('szy206.part', `${reason}, found another`), messageOf([part]));
      return;
    }

    if (this.query?.isAnsweredBy(part)) this.query.waitForRest(now);
    const result = this.parts.add(part, settings, now);
    if (result === 'kept') this.confirm(part, this.dialectOf(part, settings), now);
    else if (result !== 'refused') this.takeMessage(result, settings, now);
  }

  private takeMessage(frames: readonly Frame[], settings: Settings, now: Micros): void {
    this.peer.publish(messageOf(frames));
    if (!this.peer.answerable) return;

    const last = frames.at(-1) as Frame;
    const sampledAt = this.learnFrom(frames, settings, now);
    const dialect = this.dialectOf(last, settings);

    const isWhole = last.partsLeft === undefined;
    const mustShowMode = isDataReport(last.afn) || (isSelfReport(last.afn) && isWhole);

    if (mustShowMode && this.mode.current === undefined) {
      // Any mode in a confirmation might be a change.
      this.peer.count('unconfirmed');
    } else if (isSelfReport(last.afn) && this.isAwaited()) {
      this.held = { report: last, dialect, deadline: now + HOLD };
    } else if (isSelfReport(last.afn) || !isWhole) {
      this.confirm(last, dialect, now);
    }
    this.takeReply(frames, now, sampledAt);
  }

  /** Notes the mode and the edition that a message shows. Returns its stamp, if it has one. */
  private learnFrom(frames: readonly Frame[], settings: Settings, now: Micros): Micros | undefined {
    const { afn, data } = frames[0] as Frame;
    const mode = modeGivenBy(afn, data);
    // A voltage may be a stored report, so it tells the mode only where nothing else has.
    const isNews = afn !== Afn.voltageReport || this.mode.current === undefined;
    if (mode && isNews) this.mode.observe(mode, now);
    if (!isDataReport(afn) && afn !== Afn.queryLive) return undefined;

    const layout = layoutOf(frames, settings, now);
    if (layout instanceof Fault) return undefined;

    // Without a stamp, the length of live values may fit either edition.
    const sampledAt = layout.stamp?.time;
    if (layout.stamp) this.lastDialect = layout.dialect;
    const isPast = sampledAt !== undefined && sampledAt < now;
    this.mode.observe(modeOf(layout.status), isPast ? sampledAt : now);
    return sampledAt;
  }

  private dialectOf({ afn }: Frame, settings: Settings): Dialect {
    const [first, guessed2021] = dialectsOf(this.station, settings);
    if (!guessed2021) return first;

    const isOf2021 = afn === Afn.voltageReport || afn === Afn.pictureReport;
    return isOf2021 ? guessed2021 : { ...first, edition: (this.lastDialect ?? first).edition };
  }

  private stopListening(): void {
    this.peer.listening(this.station, 0, 0);
  }

  private isAwaited(): boolean {
    const isDeaf = this.mode.current === 'self-report';
    return isDeaf && !this.query && this.peer.hasCommands(this.station);
  }

  private release(now: Micros): void {
    const { held } = this;
    if (!held) return;
    this.held = undefined;
    this.confirm(held.report, held.dialect, now);
    this.listen(held.dialect.settings, now);
  }

  /** A report that crosses `set-mode` gets the new mode, or its confirmation would undo it. */
  private confirm(uplink: Frame, dialect: Dialect, now: Micros): void {
    if (!this.peer.answerable || !dialect.settings.confirm) return;
    const mode = this.query?.newMode ?? this.mode.current ?? 'compatible';
    this.peer.send(confirmation(uplink, mode, dialect, now));
  }

  private settle(outcome: Outcome): void {
    const { command } = this.query as Query;
    this.query = undefined;
    this.peer.settle(command, outcome);
  }
}
