import type { Micros } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import type { Peer } from '../protocol.ts';
import { bodyReader } from './body-reader.ts';
import { BodyWriter } from './body-writer.ts';
import type { Sender } from './dialect.ts';
import { type Frame, type Packet, sendFrame } from './frame.ts';
import { Func } from './functions.ts';

/** How an uplink's body opens. A damaged field is the decoder's to report, so it is left out. */
export function readHead(
  first: Frame,
  { settings, dialect }: Sender,
): { serial: number; sentAt?: Micros } {
  const bytes = new ByteReader(dialect.protocol, first.bytes, first.bodyStart, first.bodyEnd);
  const body = bodyReader(first.encoding, bytes, settings.timeZone, dialect);
  let serial = 0;
  try {
    serial = body.serial();
    return { serial, sentAt: body.sendTime() };
  } catch (error) {
    if (error instanceof Fault) return { serial };
    throw error;
  }
}

/** Whether the station would take the confirmation of this uplink for a command. */
export function wouldCommand({ carrier, function: func }: Frame, serial: number): boolean {
  return serial === 0 && !carrier.hasEndMarks && func >= Func.picture;
}

interface Confirmation {
  serial: number;
  end: number;
  packet: Packet | undefined;
}

/** Tables 29 to 41: the uplink's function and serial number, and the centre's time. */
export function confirm(
  peer: Peer,
  uplink: Frame,
  { serial, end, packet }: Confirmation,
  { settings, dialect }: Sender,
  now: Micros,
): void {
  const body = new BodyWriter(uplink.encoding, settings.timeZone, dialect.spelling, serial, now);
  sendFrame(peer, { ...uplink, isUplink: false, packet, end }, body.toBytes());
}
