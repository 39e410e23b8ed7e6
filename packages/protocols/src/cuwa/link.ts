import { type Micros, SECOND } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { KeyUse } from '../meters/key-use.ts';
import { KeyRing } from '../meters/keys.ts';
import { Visits } from '../meters/visits.ts';
import type { Command, Link, Peer, Received, StationProfile } from '../protocol.ts';
import { type Opened, openData } from './data-field.ts';
import { downlink, type Manner } from './downlink.ts';
import { DATA_AT, DOWNLINK, type Frame, Func, Result, readFrame } from './frame.ts';
import { PictureAssembly, picturePartsOf } from './picture-assembly.ts';
import { acceptRegistration, REGISTRATION_FAILED } from './registration.ts';
import { type Asked, AWAKE_AFTER_VALVE, Requests, VALVE_NOTE } from './requests.ts';
import type { Settings } from './settings.ts';

const NO_ITEMS = Buffer.alloc(0);

/** The result code that tells a meter how to recover from each refusal. */
const RESULT_OF_FAULT = new Map<string, number>([
  ['cuwa.no_key', Result.keyExpired],
  ['cuwa.key', Result.keyExpired],
  ['cuwa.old_key', Result.keyExpired],
  ['cuwa.plain', Result.notRegistered],
]);

/** The platform's side of 6.5: it registers meters, acknowledges reports, passes on commands. */
export class CuwaLink implements Link {
  private readonly visits: Visits<Manner, Asked>;
  private readonly requests: Requests;
  private pictures: PictureAssembly | undefined;

  constructor(private readonly peer: Peer<Settings>) {
    this.visits = new Visits(peer);
    this.requests = new Requests(peer, this.visits);
  }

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
    this.answer(message, { uplink, seal: opened.seal, profile }, keys, now);
  }

  deliver(command: Command, now: Micros): void {
    const manner = this.visits.mannerFor(command);
    if (manner) this.requests.start(command, manner, now);
  }

  wake(now: Micros): void {
    this.visits.wake(now);
  }

  end(now: Micros): void {
    this.visits.end(now);
    this.pictures?.end();
  }

  private answer(message: Received, manner: Manner, keys: KeyUse, now: Micros): void {
    const { station, function: func, isLast } = manner.uplink;
    const { settings } = manner.profile;

    if (func === Func.register) {
      // Commands wait for the report that follows, which shows the key that the meter now has.
      this.peer.send(downlink(manner, acceptRegistration(this.peer, keys, manner), now));
      return;
    }

    this.visits.arrive(station, manner, settings.listenS * SECOND, now);
    if (this.peer.recall(station, VALVE_NOTE))
      this.visits.keepAwake(station, now + AWAKE_AFTER_VALVE);

    const ack = ({ seal }: Manner, time: Micros): Buffer =>
      downlink({ ...manner, seal }, NO_ITEMS, time);
    if (func !== Func.report) this.requests.takeReply(message, manner, now);
    else if (isLast) this.visits.acknowledge(station, ack, settings, now);
    else this.peer.send(ack(manner, now));

    // While a meter has more to send, it does not listen.
    if (isLast) this.visits.listen(station, now);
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
