import type { Micros } from '@thalweg/schemas';
import type { Envelope } from '../bindings.ts';
import { Fault } from '../fault.ts';
import type { Command, Peer } from '../protocol.ts';
import { messageOf } from '../sl651/assembly.ts';
import { readHead } from '../sl651/confirmation.ts';
import type { Sender } from '../sl651/dialect.ts';
import { Id } from '../sl651/elements.ts';
import type { Address, Frame, Packet } from '../sl651/frame.ts';
import { Sl651Link } from '../sl651/link.ts';
import { readBareDownlink, readBareUplink } from './bare-body.ts';
import { CONTROL_COMMANDS } from './control-commands.ts';
import { Controls } from './controls.ts';
import { decode } from './decode.ts';
import { dialectOf } from './dialect.ts';
import { Format2 } from './format-2.ts';
import { Frames } from './frames.ts';
import { isControl } from './functions.ts';
import type { Settings } from './settings.ts';

/** The serial number and the send time. */
const HEAD_BYTES = 8;

/** SL 651's conversation, with bare bodies, the split messages of format II, and control. */
export class Slt812Link extends Sl651Link<Settings> {
  private controls: Controls | undefined;

  constructor(peer: Peer<Settings>) {
    super(peer, { read, dialectOf, decode });
  }

  override wake(now: Micros): void {
    this.controls?.wake(now);
    super.wake(now);
  }

  override end(): void {
    this.controls?.end();
    super.end();
  }

  protected override get deadline(): Micros {
    return Math.min(super.deadline, this.controls?.deadline ?? Number.POSITIVE_INFINITY);
  }

  protected override isBusy(station: string): boolean {
    return super.isBusy(station) || (this.controls?.isOpenFor(station) ?? false);
  }

  protected override start(
    command: Command,
    address: Address,
    sender: Sender<Settings>,
    now: Micros,
  ): void {
    const control = CONTROL_COMMANDS[command.name];
    if (control) {
      this.controls ??= new Controls(this.peer);
      this.controls.start(command, control, address, sender.settings, now);
    } else {
      super.start(command, address, sender, now);
    }
  }

  /** Format II counts the parts that remain (7.3.4.3.4), so only a first part tells the total. */
  protected override gather(
    frame: Frame,
    packet: Packet,
    sender: Sender<Settings>,
    now: Micros,
  ): void {
    if (!(frame.carrier instanceof Format2)) {
      super.gather(frame, packet, sender, now);
      return;
    }

    const partsLeft = packet.total;
    const total = opensMessage(frame, sender) ? partsLeft : this.openTotal(frame);
    if (total === undefined) {
      const reason = `expected the first part of a message, found one with ${partsLeft} to go`;
      this.peer.reject(
        new Fault('slt812.missing_packet', reason),
        messageOf([frame], sender.dialect),
      );
      return;
    }
    super.gather(frame, { total, index: total - partsLeft + 1 }, sender, now);
  }

  /** The only downlinks of a control function are commands, so its uplinks get no confirmation. */
  protected override accept(frames: Frame[], sender: Sender<Settings>, now: Micros): void {
    if (!isControl((frames[0] as Frame).function)) {
      super.accept(frames, sender, now);
      return;
    }
    this.peer.publish(messageOf(frames, sender.dialect));
    this.controls?.noteUplink(frames, now);
    this.setTimer();
  }
}

function read(bytes: Buffer, peer: Peer<Settings>, envelope?: Envelope): Frame | Fault {
  if (!envelope?.route) return new Frames(peer.settings).read(bytes);

  // An outside broker also passes on what other centres send to the station.
  const downlink = readBareDownlink(bytes, envelope.route, 'hex');
  if (downlink) return downlink;

  const takesCommands = envelope.transport.startsWith('mqtt');
  const frame = readBareUplink(bytes, envelope.route, 'hex', takesCommands);
  if (frame instanceof Fault) return frame;

  const profile = peer.admit(frame.station);
  return profile instanceof Fault
    ? frame
    : { ...frame, encoding: profile.settings.payloadEncoding };
}

/** A body opens with a serial number, a send time, and the station or a manual entry. */
function opensMessage(frame: Frame, sender: Sender): boolean {
  if (isControl(frame.function)) return frame.packet?.total === 1;

  const group = frame.bytes[frame.bodyStart + HEAD_BYTES];
  return (
    (group === Id.station || group === Id.manual) && readHead(frame, sender).sentAt !== undefined
  );
}
