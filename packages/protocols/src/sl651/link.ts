import { HOUR, MINUTE, type Micros, SECOND } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import type { Command, Link, Peer, StationProfile } from '../protocol.ts';
import { messageOf } from './assembly.ts';
import { confirmation, readHead } from './confirmation.ts';
import { type Address, Control, type Frame, readFrame } from './frame.ts';
import { Func } from './functions.ts';
import { Queries } from './queries.ts';
import { Reassembly } from './reassembly.ts';
import type { Settings } from './settings.ts';

/** Table 10: how long ESC keeps a station online. */
const ONLINE = 10 * MINUTE;
/** After EOT a station may hang up. One that is still there after this long has stayed. */
const HANG_UP = 2 * SECOND;
/** One link can be a relay's, and speak for this many stations. */
const MAX_STATIONS = 1000;

/** The centre's side of 6.3: it takes reports, confirms them, and passes on commands. */
export class Sl651Link implements Link {
  // Most links never need these two, and an edge holds tens of thousands of links.
  private reassembly: Reassembly | undefined;
  private queries: Queries | undefined;
  /** A downlink repeats the encoding, centre and password of the station's last uplink. */
  private readonly addresses = new Map<string, Address>();
  private clockSetAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly peer: Peer<Settings>) {}

  receive(bytes: Buffer, now: Micros): void {
    const frame = readFrame(bytes);
    if (!frame.isUplink) {
      this.peer.count('downlink');
      return;
    }

    const profile = this.authenticate(frame);
    if (profile instanceof Fault) {
      this.peer.reject(profile, messageOf([frame]));
    } else if (frame.function === Func.keepAlive) {
      // 6.6.4.2: it gets no answer.
      this.peer.count('keep_alive');
      this.noteListening(frame, now, now);
    } else if (frame.packet) {
      this.reassembly ??= new Reassembly(this.peer);
      this.queries?.notePacket(frame, now);
      const frames = this.reassembly.add(frame, frame.packet, profile.settings, now);
      if (frames) this.accept(frames, profile.settings, now);
      this.setTimer();
    } else {
      this.accept([frame], profile.settings, now);
    }
  }

  deliver(command: Command, now: Micros): void {
    const address = this.addresses.get(command.station);
    const profile = this.peer.admit(command.station);
    if (!address || profile instanceof Fault) {
      this.peer.settle(command, {
        state: 'failed',
        reason: 'the link no longer serves the station',
      });
      return;
    }
    this.queries ??= new Queries(this.peer);
    this.queries.start(command, address, profile, now);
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

  private authenticate({ station, password }: Frame): StationProfile<Settings> | Fault {
    const profile = this.peer.admit(station);
    if (profile instanceof Fault || profile.secrets.password === undefined) return profile;

    const { password: current, nextPassword: next } = profile.secrets;
    if (password === Number.parseInt(current, 16)) return profile;
    if (next === undefined || password !== Number.parseInt(next, 16)) {
      return new Fault('sl651.password', 'expected the registered password, found another');
    }
    this.peer.rotate(station, { password: next });
    return profile;
  }

  private accept(frames: Frame[], settings: Settings, now: Micros): void {
    const message = messageOf(frames);
    this.peer.publish(message);
    if (!this.peer.answerable) return;

    const last = frames.at(-1) as Frame;
    const { serial, sentAt = now } = readHead(frames[0] as Frame, settings.timeZone);
    this.queries?.noteUplink(last, message, now);
    const isSettingClock = this.checkClock(last, sentAt, settings, now);

    const end = this.endMark(last, isSettingClock || settings.stayOnline);
    if (settings.confirm) {
      this.peer.send(
        confirmation(last, { serial, end, packet: last.packet }, settings.timeZone, now),
      );
    }

    // While a station has more to send, it does not listen.
    const isReady = end === Control.ESC && last.end === Control.ETX;
    this.noteListening(last, isReady ? now : now + HANG_UP, now);
  }

  /** 6.3.2.4, and table 10 for ACK, which mode M3 does not have. */
  private endMark({ end, packet, station }: Frame, keepOnline: boolean): number {
    if (end === Control.ETB) return packet ? Control.ESC : Control.ACK;

    const isWanted =
      keepOnline || this.peer.hasCommands(station) || this.queries?.isOpenFor(station);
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

  private noteListening(frame: Frame, from: Micros, now: Micros): void {
    const { encoding, centre, station, password } = frame;
    if (this.addresses.size >= MAX_STATIONS && !this.addresses.has(station)) return;

    this.addresses.set(station, { encoding, centre, station, password });
    this.peer.listening(station, from, now + ONLINE);
  }

  private setTimer(): void {
    const never = Number.POSITIVE_INFINITY;
    const deadline = Math.min(this.reassembly?.deadline ?? never, this.queries?.deadline ?? never);
    if (deadline < never) this.peer.wakeAt(deadline);
  }
}
