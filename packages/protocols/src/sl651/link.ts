import {
  HOUR,
  type HydroEvent,
  MINUTE,
  type Micros,
  type RawMessage,
  SECOND,
} from '@thalweg/schemas';
import type { Envelope } from '../bindings.ts';
import { hexOf } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import type { Command, Link, Peer, StationProfile } from '../protocol.ts';
import { messageOf } from './assembly.ts';
import { confirm, readHead, wouldCommand } from './confirmation.ts';
import type { Dialect, Sender } from './dialect.ts';
import {
  type Address,
  addressOf,
  type Carrier,
  Control,
  type Frame,
  isFrom,
  type Packet,
} from './frame.ts';
import { Func } from './functions.ts';
import { checkPassword } from './password.ts';
import { Queries } from './queries.ts';
import { Reassembly } from './reassembly.ts';
import { doubtAbout, type Heard, refusalOf } from './refusal.ts';
import type { FamilySettings } from './settings.ts';

/** Table 10: how long ESC keeps a station online. */
const ONLINE = 10 * MINUTE;
/** After EOT a station may hang up. One that is still there after this long has stayed. */
const HANG_UP = 2 * SECOND;
/** One link can be a relay's, and speak for this many stations. */
const MAX_STATIONS = 1000;
const NEVER = Number.POSITIVE_INFINITY;

type LinkSettings = FamilySettings & { requireLogin?: boolean };

/** What a link needs of its protocol. */
export interface Standard<Settings> {
  /** Reads what `Link.receive` is given. */
  read(bytes: Buffer, peer: Peer<Settings>, envelope?: Envelope): Frame | Fault;
  dialectOf(settings: Settings, carrier: Carrier): Dialect;
  decode(message: RawMessage, station: StationProfile<Settings>, event: HydroEvent): void;
}

/** The centre's side of 6.3: it takes reports, confirms them, and passes on commands. */
export class Sl651Link<Settings extends LinkSettings> implements Link {
  // Most links never need these two, and an edge holds tens of thousands of links.
  private reassembly: Reassembly | undefined;
  private queries: Queries | undefined;
  private readonly heard = new Map<string, Heard>();
  private clockSetAt = Number.NEGATIVE_INFINITY;

  constructor(
    protected readonly peer: Peer<Settings>,
    private readonly standard: Standard<Settings>,
  ) {}

  receive(bytes: Buffer, now: Micros, envelope?: Envelope): void {
    const frame = this.standard.read(bytes, this.peer, envelope);
    if (frame instanceof Fault) {
      const secrets = bytes.length > 0 ? [{ offset: 0, length: bytes.length }] : [];
      this.peer.reject(frame, {
        station: envelope?.station ?? '',
        bytes,
        secrets,
        route: envelope?.route,
      });
      return;
    }
    if (!frame.isUplink) {
      this.peer.count('downlink');
      return;
    }

    const sender = this.senderOf(frame);
    if (sender instanceof Fault) {
      this.peer.reject(sender, messageOf([frame], undefined));
      return;
    }
    const refusal = checkPassword(this.peer, frame, sender) ?? this.checkLogin(frame, sender);
    if (refusal) {
      this.peer.reject(refusal, messageOf([frame], sender.dialect));
    } else if (frame.function === Func.keepAlive) {
      // 6.6.4.2: it gets no answer.
      this.peer.count('keep_alive');
      this.noteListening(frame, sender, now, now);
    } else if (frame.packet) {
      this.gather(frame, frame.packet, sender, now);
    } else {
      this.accept([frame], sender, now);
    }
  }

  deliver(command: Command, now: Micros): void {
    const heard = this.heard.get(command.station);
    const sender = heard && this.senderOf(heard.address);
    if (!heard || !sender || sender instanceof Fault) {
      this.fail(command, 'the link no longer serves the station');
      return;
    }

    const doubt = doubtAbout(sender, heard);
    if (doubt) this.fail(command, doubt);
    else if (this.isBusy(command.station)) this.fail(command, 'an earlier command is still open');
    else this.start(command, heard.address, sender, now);
    this.setTimer();
  }

  wake(now: Micros): void {
    this.reassembly?.wake(now);
    this.queries?.wake(now);
    this.setTimer();
  }

  end(): void {
    this.reassembly?.end();
    this.queries?.end();
  }

  protected get deadline(): Micros {
    return Math.min(this.reassembly?.deadline ?? NEVER, this.queries?.deadline ?? NEVER);
  }

  protected isBusy(station: string): boolean {
    return this.queries?.isOpenFor(station) ?? false;
  }

  protected start(command: Command, address: Address, sender: Sender<Settings>, now: Micros): void {
    const refusal = refusalOf(command, sender, address);
    if (refusal) {
      this.fail(command, refusal);
      return;
    }
    this.queries ??= new Queries(this.peer);
    this.queries.start(command, address, sender, now);
  }

  /** Takes one packet of several. */
  protected gather(frame: Frame, packet: Packet, sender: Sender<Settings>, now: Micros): void {
    this.reassembly ??= new Reassembly(this.peer);
    this.queries?.notePacket(frame, now);
    const frames = this.reassembly.add(frame, packet, sender, now);
    if (frames) this.accept(frames, sender, now);
    this.setTimer();
  }

  /** How many packets the unfinished message has that this frame would continue. */
  protected openTotal(frame: Frame): number | undefined {
    return this.reassembly?.totalFor(frame);
  }

  /** Takes a whole message. */
  protected accept(frames: Frame[], sender: Sender<Settings>, now: Micros): void {
    const { settings, dialect } = sender;
    const last = frames.at(-1) as Frame;
    const message = messageOf(frames, dialect);
    this.peer.publish(message);

    // EOT after a login would send the station offline before it has reported.
    const isLogin = last.function === dialect.login;
    let isReady = false;
    if (this.peer.answerable) {
      const { serial, sentAt = now } = readHead(frames[0] as Frame, sender);
      this.queries?.noteUplink(
        last,
        message,
        (reply, event) => this.standard.decode(reply, sender, event),
        now,
      );
      const isSettingClock = this.checkClock(last, sentAt, settings, now);

      const end = this.endMark(last, isLogin || isSettingClock || settings.stayOnline);
      if (settings.confirm && last.end !== Control.EOT && !wouldCommand(last, serial)) {
        confirm(this.peer, last, { serial, end, packet: last.packet }, sender, now);
      }
      // While a station has more to send, it does not listen.
      isReady = end === Control.ESC && last.end === Control.ETX && !isLogin;
    }
    this.noteListening(last, sender, isReady ? now : now + HANG_UP, now);
  }

  protected setTimer(): void {
    const { deadline } = this;
    if (deadline < NEVER) this.peer.wakeAt(deadline);
  }

  private senderOf({ station, carrier }: Address): Sender<Settings> | Fault {
    const profile = this.peer.admit(station);
    if (profile instanceof Fault) return profile;

    const { registered, settings, secrets, sensors } = profile;
    return {
      registered,
      settings,
      secrets,
      sensors,
      dialect: this.standard.dialectOf(settings, carrier),
    };
  }

  private fail(command: Command, reason: string): void {
    this.peer.settle(command, { state: 'failed', reason });
  }

  private checkLogin(frame: Frame, { dialect, settings }: Sender<Settings>): Fault | undefined {
    const { login } = dialect;
    if (login === undefined || frame.function === login) return undefined;
    if (this.heard.get(frame.station)?.hasLoggedIn) return undefined;

    // A recording may start in the middle of a connection.
    if (settings.requireLogin && this.peer.answerable) {
      const reason = `expected the login ${hexOf(login, 2)} first, found ${hexOf(frame.function, 2)}`;
      return new Fault(`${dialect.protocol}.login`, reason);
    }
    this.peer.count('before_login');
    return undefined;
  }

  /** 6.3.2.4, and table 10 for ACK, which mode M3 does not have. */
  private endMark({ end, packet, station }: Frame, keepOnline: boolean): number {
    if (end === Control.ETB) return packet ? Control.ESC : Control.ACK;

    const isWanted = keepOnline || this.peer.hasCommands(station) || this.isBusy(station);
    return isWanted ? Control.ESC : Control.EOT;
  }

  /** At most once an hour, so that a station which ignores the command is not kept online by it. */
  private checkClock(frame: Frame, sentAt: Micros, settings: Settings, now: Micros): boolean {
    const tolerance = settings.setClockAfterS * SECOND;
    if (tolerance === 0 || Math.abs(sentAt - now) <= tolerance) return false;
    if (frame.function === Func.setClock || now < this.clockSetAt + HOUR) return false;

    this.clockSetAt = now;
    this.peer.request(frame.station, 'set-clock');
    return true;
  }

  private noteListening(frame: Frame, { dialect }: Sender, from: Micros, now: Micros): void {
    const { carrier, station, function: func } = frame;
    let heard = this.heard.get(station);
    if (!heard) {
      if (this.heard.size >= MAX_STATIONS) return;
      heard = { address: addressOf(frame), foreignFunction: undefined, hasLoggedIn: false };
      this.heard.set(station, heard);
    }

    if (!isFrom(heard.address, frame)) heard.address = addressOf(frame);
    if (!dialect.uplinks.has(func)) heard.foreignFunction = func;
    if (func === dialect.login) heard.hasLoggedIn = true;
    if (carrier.takesCommands) this.peer.listening(station, from, now + ONLINE);
  }
}
