import type { Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { KeyUse } from '../meters/key-use.ts';
import { KeyRing } from '../meters/keys.ts';
import { SessionLink } from '../meters/session.ts';
import type { Received, StationProfile } from '../protocol.ts';
import { type Opened, openData } from './data-field.ts';
import { Func, imeiOf, isUplinkAt, readUplink, UPLINK_DATA_AT, type Uplink } from './frame.ts';
import type { Settings } from './settings.ts';
import { GersVisit } from './visit.ts';

/** The platform's side of clauses 6 and 7. It finds out whose frame it has, and checks its key. */
export class GersLink extends SessionLink<Settings, GersVisit> {
  receive(bytes: Buffer, now: Micros): void {
    if (!isUplinkAt(bytes)) {
      this.peer.count('downlink');
      return;
    }
    const profile = this.peer.admit(imeiOf(bytes));
    const uplink = readUplink(
      bytes,
      profile instanceof Fault ? this.peer.settings : profile.settings,
    );
    const message = messageOf(bytes, uplink);
    if (profile instanceof Fault) {
      this.peer.reject(profile, message);
      return;
    }

    const opened = this.authenticate(uplink, profile);
    if (opened instanceof Fault) {
      this.peer.reject(opened, message);
      return;
    }
    this.peer.publish(message);
    if (!this.peer.answerable) return;

    const manner = { order: uplink.order, key: opened.key?.key, profile };
    const visit = this.sessionOf(
      uplink.station,
      now,
      (seat) => new GersVisit(this.peer, seat, manner),
    );
    visit.receive(uplink, message, manner, now);
  }

  private authenticate(uplink: Uplink, profile: StationProfile<Settings>): Opened | Fault {
    const keys = new KeyUse(this.peer, uplink.station, new KeyRing(profile.secrets));
    const opened = openData(uplink, keys.ring, profile.settings);
    if (opened instanceof Fault) return opened;

    const refusal = keys.admit('gers', opened.key?.version, profile.settings.strictKeys);
    return refusal ?? opened;
  }
}

/** 8.2.1: the reply to a query holds the key. Any uplink but a report or an alarm may be one. */
function messageOf(bytes: Buffer, { station, function: func, data }: Uplink): Received {
  const isOpen = func === Func.report || func === Func.alarm || data.length === 0;
  return {
    station,
    bytes,
    secrets: isOpen ? [] : [{ offset: UPLINK_DATA_AT, length: data.length }],
  };
}
