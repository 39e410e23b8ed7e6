import type { ByteRange, Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { KeyRing } from '../meters/keys.ts';
import { SessionLink } from '../meters/session.ts';
import type { Received, StationProfile } from '../protocol.ts';
import { authenticate } from './authenticate.ts';
import { response } from './downlinks.ts';
import { DATA_AT, type Frame, meterOf, readFrame } from './frame.ts';
import { Func, Response } from './functions.ts';
import { adoptPendingKey, retiredKeyFault } from './key-change.ts';
import { BLANK_KEY, split } from './seal.ts';
import { QzySession } from './session.ts';
import type { Settings } from './settings.ts';

/** 6.2.2: after the code, the meter's number and the user name. */
const PASSWORD = { offset: 31, length: 20 };

/** The centre's side of 4.1. It finds out whose frame it has, and checks its MAC. */
export class QzyLink extends SessionLink<Settings, QzySession> {
  receive(bytes: Buffer, now: Micros): void {
    const frame = readFrame(bytes);
    if (!frame.isUplink) {
      this.peer.count('downlink');
      return;
    }

    const station = this.senderOf(frame);
    const message = { station, bytes, secrets: secretsOf(frame) };
    const profile = this.peer.admit(station);
    if (profile instanceof Fault) {
      this.refuse(frame, message, profile);
      return;
    }

    const opened = authenticate(frame, station, profile);
    if (opened instanceof Fault) {
      this.refuse(frame, message, opened, profile);
      return;
    }
    const retired = retiredKeyFault(this.peer, station, profile, opened);
    if (retired) {
      this.refuse(frame, message, retired, profile);
      return;
    }

    if (opened.source === 'pending') adoptPendingKey(this.peer, station, profile, opened.version);
    this.peer.publish(message);
    if (!this.peer.answerable) return;

    const uplink = { frame, opened, message, profile };
    const session = this.sessionOf(station, now, (seat) => new QzySession(this.peer, seat, uplink));
    session.receive(uplink, now);
  }

  /** An encrypted reply hides its meter's number, but it repeats the id of its command. */
  private senderOf(frame: Frame): string {
    if (frame.isEncrypted) {
      const asker = [...this.sessions].find(([, session]) => session.hasAsked(frame));
      return asker?.[0] ?? frame.address;
    }
    const content = split(frame.data)?.content;
    return (content && meterOf(frame, content)) ?? frame.address;
  }

  /** Only a registration can be told that it has failed. */
  private refuse(
    frame: Frame,
    message: Received,
    fault: Fault,
    profile?: StationProfile<Settings>,
  ): void {
    this.peer.reject(fault, message);
    if (frame.function !== Func.register || !this.peer.answerable) return;

    const key = new KeyRing(profile?.secrets ?? {}).newest?.key ?? BLANK_KEY;
    const signer = { key, version: split(frame.data)?.version ?? 0 };
    const code = profile ? Response.refused : Response.unknownMeter;
    const settings = profile?.settings ?? this.peer.settings;
    this.peer.send(response(frame, code, { meter: message.station, signer, settings }));
  }
}

/** Equal blocks of ECB look the same, so an encrypted password is masked too. */
function secretsOf({ function: func, isEncrypted, data }: Frame): ByteRange[] {
  if (func !== Func.readServers) return [];
  if (isEncrypted) return [{ offset: DATA_AT, length: data.length }];

  const length = Math.min(PASSWORD.length, data.length - PASSWORD.offset);
  return length > 0 ? [{ offset: DATA_AT + PASSWORD.offset, length }] : [];
}
