import type { Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { SessionLink } from '../meters/session.ts';
import { ANY_ADDRESS, buildFrame, type Frame, Id, readFrame } from './frame.ts';
import { ErrorBit } from './replies.ts';
import { secretsOf } from './secrets.ts';
import { ViewshineSession } from './session.ts';
import type { Settings } from './settings.ts';

/** The centre's side of chapter 5. It finds out whose frame it has, and stores it. */
export class ViewshineLink extends SessionLink<Settings, ViewshineSession> {
  receive(bytes: Buffer, now: Micros): void {
    const frame = readFrame(bytes);
    if (!frame.isUplink) {
      this.peer.count('downlink');
      return;
    }

    const station = this.senderOf(frame);
    const message = { station, bytes, secrets: secretsOf(frame) };
    const profile =
      station === ANY_ADDRESS
        ? new Fault('viewshine.address', "expected a meter's address, found the wildcard")
        : this.peer.admit(station);
    if (profile instanceof Fault) {
      this.peer.reject(profile, message);
      if (frame.id === Id.register && this.peer.answerable) this.refuse(frame);
      return;
    }

    // An upgrade makes hundreds of these, and they say nothing but an offset.
    if (frame.id === Id.firmware && !frame.isEncrypted) this.peer.count('firmware_request');
    else this.peer.publish(message);
    if (!this.peer.answerable) return;

    const uplink = { frame, message, profile };
    const session = this.sessionOf(
      station,
      now,
      (seat) => new ViewshineSession(this.peer, seat, uplink),
    );
    session.receive(uplink, now);
  }

  /** The replies of 5.7 to 5.9 may come from the wildcard, or from the address just given. */
  private senderOf(frame: Frame): string {
    const isAboutAddress = frame.id === Id.address || frame.id === Id.customNumber;
    if (!isAboutAddress || this.sessions.has(frame.address)) return frame.address;

    const askers = [...this.sessions].filter(([, session]) => session.mayAnswerAs(frame));
    return askers.length === 1 ? (askers[0]?.[0] as string) : frame.address;
  }

  private refuse(frame: Frame): void {
    const head = { ...frame, isUplink: false, hasMore: false, isEncrypted: false };
    this.peer.send(buildFrame(head, Buffer.of(ErrorBit.other, 0), this.peer.settings));
  }
}
