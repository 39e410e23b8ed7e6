import { DAY, type Micros, SECOND } from '@thalweg/schemas';
import type { Envelope } from '../bindings.ts';
import { Fault } from '../fault.ts';
import type { Command, Link, Peer, Received, StationProfile } from '../protocol.ts';
import { Path } from './bindings.ts';
import { secretsIn } from './command-text.ts';
import { withoutPadding } from './data-point.ts';
import { Exchanges } from './exchanges.ts';
import { devicesOf, tryUplink, type Uplink } from './frame.ts';
import { Reassembly } from './reassembly.ts';
import type { Settings } from './settings.ts';

/** A subscription has no end of its own. The transport knows when it is gone. */
const SUBSCRIPTION = 3650 * DAY;
/** The station of a recorded reply, where nothing says who sent it. */
const UNKNOWN_DEVICE = 'unknown';

/** The platform's side of 9.1.3. It confirms nothing itself: the transports do that. */
export class GeohazardLink implements Link {
  private reassembly: Reassembly | undefined;
  private exchanges: Exchanges | undefined;

  constructor(private readonly peer: Peer<Settings>) {}

  subscribed(station: string, now: Micros): void {
    this.peer.listening(station, now, now + SUBSCRIPTION);
  }

  receive(bytes: Buffer, now: Micros, envelope?: Envelope): void {
    if (envelope?.route === Path.command || envelope?.route === Path.firmware) {
      this.serve(envelope, now);
      return;
    }

    const route = envelope?.route;
    const uplink = tryUplink(bytes);
    if (uplink instanceof Fault) {
      // Nobody can tell whether bytes of no known form hold a key.
      const secrets = uplink.code === 'geohazard.type' ? wholeOf(bytes) : secretsIn(bytes);
      this.peer.reject(uplink, { station: envelope?.station ?? '', bytes, secrets, route });
      return;
    }

    const station = this.senderOf(uplink, envelope);
    const message = {
      station,
      bytes,
      secrets: uplink.kind === 'reply' ? secretsIn(bytes) : [],
      route,
    };
    const profile = this.authorize(uplink, station, envelope);
    if (profile instanceof Fault) {
      this.peer.reject(profile, message);
      return;
    }

    this.accept(uplink, message, profile.settings, now);
    // Beidou has no form for commands. On the edge's own broker, a subscription says who listens.
    if (envelope && envelope.transport !== 'mqtt' && uplink.kind !== 'beidou') {
      this.peer.listening(station, now, now + profile.settings.listenS * SECOND);
    }
    this.setTimer();
  }

  deliver(command: Command, now: Micros): void {
    const profile = this.peer.admit(command.station);
    if (profile instanceof Fault) {
      this.peer.settle(command, { state: 'failed', reason: profile.reason });
      return;
    }
    this.exchanges ??= new Exchanges(this.peer);
    this.exchanges.start(command, profile, now);
    this.setTimer();
  }

  wake(now: Micros): void {
    this.reassembly?.wake(now);
    this.exchanges?.wake(now);
    this.setTimer();
  }

  end(): void {
    this.reassembly?.end();
    this.exchanges?.end();
  }

  /** A GET in HTTP or CoAP: for a waiting command, or for the firmware. */
  private serve({ route, station }: Envelope, now: Micros): void {
    this.peer.count('fetch');
    if (station === undefined) return;

    if (route === Path.firmware) this.exchanges?.sendImage(station);
    else this.peer.listening(station, now, now + this.peer.settings.listenS * SECOND);
  }

  private senderOf(uplink: Uplink, envelope: Envelope | undefined): string {
    if (envelope?.station !== undefined) return envelope.station;
    if (uplink.kind !== 'reply') return devicesOf(uplink)[0] as string;

    const asked = this.exchanges?.deviceAsked(uplink.reply.msgid);
    return asked ?? (this.peer.answerable ? '' : UNKNOWN_DEVICE);
  }

  /** The sender's profile, if it may speak for every device that the uplink names. */
  private authorize(
    uplink: Uplink,
    station: string,
    envelope: Envelope | undefined,
  ): StationProfile<Settings> | Fault {
    if (station === '') {
      const expected = 'expected a login, a topic or the msgid of an open command';
      return new Fault('geohazard.no_sender', `${expected} to name the sender, found none`);
    }

    // Only a transport with envelopes checks keys. A Beidou message has no place for one.
    const isKeyless = !envelope && this.peer.answerable && uplink.kind !== 'beidou';
    for (const device of devicesOf(uplink)) {
      const profile = this.peer.admit(device);
      if (profile instanceof Fault) return profile;

      if (envelope?.station !== undefined && device !== station) {
        const reason = `expected data of device ${station}, which sent it, found ${device}`;
        return new Fault('geohazard.other_device', reason);
      }
      if (isKeyless && profile.secrets.key !== undefined) {
        return new Fault('geohazard.key', `expected the key of device ${device}, found none`);
      }
    }
    return this.peer.admit(station);
  }

  private accept(uplink: Uplink, message: Received, settings: Settings, now: Micros): void {
    if (uplink.kind === 'data' || uplink.kind === 'reply') {
      this.peer.publish(message);
      if (uplink.kind === 'reply') this.exchanges?.noteReply(uplink.reply, message);
      return;
    }

    if (uplink.packets.length > 1) {
      const reason = `expected one packet in a payload, found ${uplink.packets.length}`;
      this.peer.reject(new Fault('geohazard.length', reason), message);
      return;
    }
    this.reassembly ??= new Reassembly(this.peer);
    if (uplink.kind === 'file') {
      this.reassembly.addFilePacket(uplink.packets[0], message, settings, now);
    } else {
      const bytes = withoutPadding(message.bytes);
      this.reassembly.addBeidouPacket(uplink.packets[0], { ...message, bytes }, settings, now);
    }
  }

  private setTimer(): void {
    const never = Number.POSITIVE_INFINITY;
    const deadline = Math.min(
      this.reassembly?.deadline ?? never,
      this.exchanges?.deadline ?? never,
    );
    if (deadline < never) this.peer.wakeAt(deadline);
  }
}

function wholeOf(bytes: Buffer): Received['secrets'] {
  return [{ offset: 0, length: bytes.length }];
}
