import type { Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { KeyUse } from '../meters/key-use.ts';
import { KeyRing } from '../meters/keys.ts';
import { SessionLink } from '../meters/session.ts';
import type { Received, StationProfile } from '../protocol.ts';
import { type Opened, openData } from './data-field.ts';
import { downlink, NO_ITEMS } from './downlink.ts';
import { DATA_AT, DOWNLINK, type Frame, Func, Result, readFrame } from './frame.ts';
import { PictureAssembly, picturePartsOf } from './picture-assembly.ts';
import { acceptRegistration, REGISTRATION_FAILED } from './registration.ts';
import type { Settings } from './settings.ts';
import { CuwaVisit } from './visit.ts';

/** The result code that tells a meter how to recover from each refusal. */
const RESULT_OF_FAULT = new Map<string, number>([
  ['cuwa.no_key', Result.keyExpired],
  ['cuwa.key', Result.keyExpired],
  ['cuwa.old_key', Result.keyExpired],
  ['cuwa.plain', Result.notRegistered],
]);

/** The platform's side of 6.5. It checks each frame's key, registers meters, and joins pictures. */
export class CuwaLink extends SessionLink<Settings, CuwaVisit> {
  private pictures: PictureAssembly | undefined;

  receive(bytes: Buffer, now: Micros): void {
    const frame = readFrame(bytes, this.peer.settings.timeZone);
    if (frame.function & DOWNLINK) {
      this.peer.count('downlink');
      return;
    }
    const message = messageOf(bytes, frame);
    const profile = this.peer.admit(frame.station);
    if (profile instanceof Fault) {
      this.refuse(profile, message, frame, Result.notRegistered, now);
      return;
    }

    const keys = new KeyUse(this.peer, frame.station, new KeyRing(profile.secrets));
    const opened = authenticate(frame, keys, profile.settings);
    if (opened instanceof Fault) {
      const result = RESULT_OF_FAULT.get(opened.code) ?? Result.badCheck;
      // It is kept for a later release that can read it. The meter is not told that it arrived.
      if (opened.code === 'cuwa.sm2') this.peer.publish(message);
      else this.refuse(opened, message, frame, result, now, profile);
      return;
    }

    this.peer.publish(message);
    if (frame.function === Func.report) this.collectPicture(bytes, frame, opened, profile);
    if (!this.peer.answerable) return;

    const { data: _, ...uplink } = frame;
    const manner = { uplink, seal: opened.seal, profile };
    if (frame.function === Func.register) {
      // Commands wait for the report that follows, which shows the key that the meter now has.
      this.peer.send(downlink(manner, acceptRegistration(this.peer, keys, manner), now));
      return;
    }
    const visit = this.sessionOf(
      frame.station,
      now,
      (seat) => new CuwaVisit(this.peer, seat, manner),
    );
    visit.receive(message, manner, now);
  }

  override end(now: Micros): void {
    super.end(now);
    this.pictures?.end();
  }

  /** The refusal goes in the clear: the meter's key is what is in doubt. */
  private refuse(
    fault: Fault,
    message: Received,
    uplink: Frame,
    result: number,
    now: Micros,
    { settings }: { settings: Settings } = this.peer,
  ): void {
    this.peer.reject(fault, message);
    const isRequest = uplink.function === Func.register || uplink.function === Func.report;
    if (!isRequest || !this.peer.answerable) return;

    const profile = { registered: false, settings, secrets: {}, sensors: [] };
    const items = uplink.function === Func.register ? REGISTRATION_FAILED : NO_ITEMS;
    this.peer.send(downlink({ uplink, seal: undefined, profile }, items, now, { result }));
  }

  private collectPicture(
    bytes: Buffer,
    { station }: Frame,
    { items }: Opened,
    { settings }: StationProfile<Settings>,
  ): void {
    const parts = picturePartsOf(items, settings.timeZone);
    if (parts.length === 0) return;
    this.pictures ??= new PictureAssembly(this.peer);
    this.pictures.add(station, bytes, parts);
  }
}

function authenticate(frame: Frame, keys: KeyUse, settings: Settings): Opened | Fault {
  const opened = openData(frame, keys.ring);
  if (opened instanceof Fault) return opened;
  if (opened.seal || frame.function !== Func.register) {
    return keys.admit('cuwa', opened.ringVersion, settings.strictKeys) ?? opened;
  }

  // Whoever registers in the clear is handed a key, and can then speak for the meter.
  if (keys.mayBePlain || settings.plainRegistration === 'always') return opened;
  const reason = 'expected a meter that has a key to register under it, found a plain frame';
  return new Fault('cuwa.plain', `${reason}: check the setting plainRegistration`);
}

/** The reply to a query may hold the key and the VPDN password. */
function messageOf(bytes: Buffer, { station, function: func, data }: Frame): Received {
  const isOpen = func === Func.register || func === Func.report || data.length === 0;
  return { station, bytes, secrets: isOpen ? [] : [{ offset: DATA_AT, length: data.length }] };
}
