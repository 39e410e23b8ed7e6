import type { Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { SessionLink } from '../meters/session.ts';
import type { StationProfile } from '../protocol.ts';
import {
  Afn,
  buildFrame,
  Control,
  Fn,
  type Frame,
  isUplink,
  parseStation,
  readFrame,
  Seq,
} from './frame.ts';
import { JoyoSession } from './session.ts';
import type { Settings } from './settings.ts';

/** The centre's side: it confirms logins, heartbeats and reports, and passes on commands. */
export class JoyoLink extends SessionLink<Settings, JoyoSession> {
  /** On a serial line nobody logs in (6.3.1), and the centre may speak first. */
  open(station: string | undefined, now: Micros): void {
    for (const wired of station === undefined ? this.peer.settings.terminals : [station]) {
      const profile = this.peer.admit(wired);
      if (!(profile instanceof Fault)) this.terminal(wired, profile, now).keepListening(now);
    }
  }

  receive(bytes: Buffer, now: Micros): void {
    const frame = readFrame(bytes);
    if (!isUplink(frame)) {
      this.peer.count('downlink');
      return;
    }

    const message = { station: frame.station, bytes, secrets: [] };
    const profile = this.admit(frame);
    if (profile instanceof Fault) {
      this.peer.reject(profile, message);
      this.deny(frame);
      return;
    }

    const kind = emptyKind(frame);
    if (kind) this.peer.count(kind);
    else this.peer.publish(message);

    if (!this.peer.answerable) return;
    this.terminal(frame.station, profile, now).receive(frame, message, profile, now);
  }

  private admit({ station }: Frame): StationProfile<Settings> | Fault {
    if (parseStation(station)) return this.peer.admit(station);
    return new Fault('joyo.address', 'expected a terminal address from 1 to 65535, found 0');
  }

  private terminal(station: string, profile: StationProfile<Settings>, now: Micros): JoyoSession {
    return this.sessionOf(station, now, (seat) => new JoyoSession(this.peer, seat, profile));
  }

  private deny(frame: Frame): void {
    if (!this.peer.answerable || frame.afn === Afn.confirm) return;
    const denial = { control: Control.confirmation, afn: Afn.confirm, seq: Seq.single, fn: Fn.no };
    this.peer.send(buildFrame({ ...frame, ...denial }));
  }
}

/** The name under which a frame that holds no data is counted. */
function emptyKind({ afn, fn, control, data }: Frame): string | undefined {
  if (data.remaining > 0) return undefined;
  if (afn === Afn.confirm || control === Control.noData) return 'confirmation';
  if (afn === Afn.link && fn === Fn.login) return 'login';
  return afn === Afn.link && fn === Fn.heartbeat ? 'keep_alive' : undefined;
}
