import { type ByteRange, DAY, type Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import type { Command, Link, Peer, Received } from '../protocol.ts';
import { readBinary, Type } from './binary.ts';
import type { Prefix } from './binary-frame.ts';
import { isText } from './frame.ts';
import { Host } from './host.ts';
import { readLegacy } from './legacy.ts';
import { type Mant, Port, pdusOfRadioFrame } from './mant.ts';
import { Route, receptionIn } from './message.ts';
import { isBeyondRepair, type Radio, type TextRecord } from './reception.ts';
import type { Settings } from './settings.ts';
import { readLine } from './text.ts';

/** A receiver can reach a site that it has heard this recently. Most report daily or oftener. */
const IN_RANGE = 2 * DAY;
/** The receiver itself listens for as long as the link lasts. */
const ALWAYS = 10_000 * DAY;

/** A line that describes the radio frame whose PDUs are about to follow. */
interface Preface {
  bytes: Buffer;
  record: TextRecord;
}

/** The base station's side of one receiver's feed. The feed takes no acknowledgement. */
export class Alert2Link implements Link {
  private prefaces: Preface[] = [];
  private receiver: string | undefined;
  private prefix: Prefix = 'ALERT2B';
  private host: Host | undefined;

  constructor(private readonly peer: Peer<Settings>) {}

  open(_station: string | undefined, now: Micros): void {
    this.noteReceiver({}, now);
  }

  receive(bytes: Buffer, now: Micros): void {
    const { feed } = this.peer.settings;
    try {
      if (feed === 'legacy') this.receiveLegacy(bytes);
      else if (feed === 'mant') this.receiveBareMant(bytes, now);
      else if (isText(bytes)) this.receiveLine(bytes, now);
      else this.receiveBinary(bytes, now);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      // Output in text holds no key but in a PDU for port 8. A binary answer may hold any.
      const secrets = isText(bytes) && !mayConfigure(bytes) ? [] : whole(bytes);
      this.peer.reject(error, { station: '', bytes, secrets });
    }
  }

  deliver(command: Command, now: Micros): void {
    const { hostPrefix } = this.peer.settings;
    this.host ??= new Host(this.peer);
    this.host.start(command, this.receiver, hostPrefix === 'auto' ? this.prefix : hostPrefix, now);
  }

  wake(now: Micros): void {
    this.host?.wake(now);
  }

  end(): void {
    this.host?.end();
  }

  private receiveLine(bytes: Buffer, now: Micros): void {
    const record = readLine(bytes);
    this.noteReceiver(record.radio, now);

    // The lines of one radio frame all bear its time. A clockless receiver's are told by order.
    const time = record.radio.heard?.time;
    if (record.kind === 'mant') {
      const prefaces = this.prefaces.filter((preface) =>
        describes(preface, record.reception.mant, time),
      );
      this.acceptLines(prefaces, bytes, record.reception.mant, now);
      this.prefaces = prefaces.filter((preface) => rankOf(preface.record) < Rank.aboutPdu);
      return;
    }

    if (record.kind === 'radio_frame' || record.kind === 'metadata') {
      const earlier = this.prefaces.filter((preface) => rankOf(preface.record) < rankOf(record));
      // A line that came as a datagram of its own may lack its line feed.
      const ending = bytes.at(-1) === 0x0a ? [] : [0x0a];
      this.prefaces = [...earlier, { bytes: Buffer.from([...bytes, ...ending]), record }];
    }
    this.peer.count(isBeyondRepair(record.radio) ? 'radio_frame_beyond_repair' : record.kind);
  }

  private acceptLines(prefaces: Preface[], line: Buffer, mant: Mant, now: Micros): void {
    const bytes = Buffer.concat([...prefaces.map((preface) => preface.bytes), line]);
    const inFrame = prefaces.flatMap(({ record }) =>
      record.kind === 'radio_frame' ? pdusOfRadioFrame(record.frame) : [],
    );
    this.accept(mant, { bytes, secrets: secretsOf(bytes, [mant, ...inFrame]) }, now);
  }

  private receiveBinary(bytes: Buffer, now: Micros): void {
    const output = readBinary(bytes);
    const { receptions, radio } = output;

    if (receptions.length === 0 && !output.hasRadioFrame) {
      const isForRadio = output.others.some(({ type }) => type <= Type.concentration);
      if (!isForRadio) this.host?.noteConfiguration(output);
      this.peer.count('host_interface');
      return;
    }

    this.noteReceiver(radio, now);
    if (output.prefix !== 'AL22b') this.prefix = output.prefix;
    if (receptions.length === 0) {
      this.peer.count(isBeyondRepair(radio) ? 'radio_frame_beyond_repair' : 'radio_frame');
    }

    const pdus = receptions.flatMap((one) => (one instanceof Fault ? [] : one.mant));
    const secrets = pdus.length < receptions.length ? whole(bytes) : secretsOf(bytes, pdus);
    for (const [index, reception] of receptions.entries()) {
      const route = receptions.length > 1 ? Route.pdu(index + 1) : undefined;
      const input = { bytes, secrets, route };
      if (reception instanceof Fault) this.peer.reject(reception, { ...input, station: '' });
      else this.accept(reception.mant, input, now);
    }
  }

  private receiveBareMant(bytes: Buffer, now: Micros): void {
    const { mant } = receptionIn({ bytes, route: Route.bareMant });
    this.accept(mant, { bytes, secrets: secretsOf(bytes, [mant]), route: Route.bareMant }, now);
  }

  private receiveLegacy(bytes: Buffer): void {
    const station = String(readLegacy(bytes)?.id);
    const message = { station, bytes, secrets: [], route: Route.legacy };
    const profile = this.peer.admit(station);
    if (profile instanceof Fault) this.peer.reject(profile, message);
    else this.peer.publish(message);
  }

  private accept(mant: Mant, input: Omit<Received, 'station'>, now: Micros): void {
    const station = String(mant.source);
    if (mant.isAcknowledgement) this.host?.noteAcknowledgement(station);
    if (mant.payload.length === 0) {
      this.peer.count(mant.isAcknowledgement ? 'acknowledgement' : 'empty_pdu');
      return;
    }

    const message = { station, ...input };
    const profile = this.peer.admit(station);
    if (profile instanceof Fault) {
      this.peer.reject(profile, message);
      return;
    }
    this.peer.publish(message);

    if (!this.peer.answerable || this.peer.settings.feed !== 'receiver') return;
    this.host?.noteReport(message, profile, now);
    if (station !== this.receiver) this.peer.listening(station, now, now + IN_RANGE);
  }

  private noteReceiver(radio: Radio, now: Micros): void {
    const address = this.peer.settings.receiverAddress ?? radio.receiver;
    if (address === undefined || String(address) === this.receiver) return;

    this.receiver = String(address);
    if (this.peer.answerable) this.peer.listening(this.receiver, now, now + ALWAYS);
  }
}

/** The order in which a receiver prints the lines before a PDU's own. */
const Rank = { aboutFrame: 0, frame: 1, aboutPdu: 2 } as const;

function rankOf(record: TextRecord): number {
  if (record.kind !== 'metadata') return Rank.frame;
  return record.about === 'frame' ? Rank.aboutFrame : Rank.aboutPdu;
}

function describes({ record }: Preface, mant: Mant, time: Micros | undefined): boolean {
  if (record.radio.heard?.time !== time) return false;
  if (time !== undefined || record.kind !== 'radio_frame') return true;
  return record.frame.includes(mant.payload);
}

/** A PDU that configures a remote device can carry keys, and the radio frame repeats its bytes. */
function secretsOf(bytes: Buffer, pdus: Mant[]): ByteRange[] {
  const hasKeys = pdus.some(({ port, isEncrypted }) => port === Port.configuration && !isEncrypted);
  return hasKeys ? whole(bytes) : [];
}

/** Whether a line that cannot be read may be for port 8: a column of 8, or a header byte of 80. */
function mayConfigure(line: Buffer): boolean {
  return /,[01],[01],8,[0-7],[01],|[,:]0[0-9A-F][,:]80[,:]/i.test(line.toString('latin1'));
}

function whole(bytes: Buffer): ByteRange[] {
  return [{ offset: 0, length: bytes.length }];
}
