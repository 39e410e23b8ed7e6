import type { Micros } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import type { TimeZone } from '../time-zone.ts';
import { bodyReader } from './body-reader.ts';
import { BodyWriter } from './body-writer.ts';
import { buildFrame, type Frame, type Packet } from './frame.ts';

/** How an uplink's body opens. A damaged field is the decoder's to report, so it is left out. */
export function readHead(first: Frame, zone: TimeZone): { serial: number; sentAt?: Micros } {
  const bytes = new ByteReader('sl651', first.bytes, first.bodyStart, first.bodyEnd);
  const body = bodyReader(first.encoding, bytes, zone);
  let serial = 0;
  try {
    serial = body.serial();
    return { serial, sentAt: body.sendTime() };
  } catch (error) {
    if (error instanceof Fault) return { serial };
    throw error;
  }
}

interface Confirmation {
  serial: number;
  end: number;
  packet: Packet | undefined;
}

/** Tables 29 to 41: the uplink's function and serial number, and the centre's time. */
export function confirmation(
  uplink: Frame,
  { serial, end, packet }: Confirmation,
  zone: TimeZone,
  now: Micros,
): Buffer {
  const body = new BodyWriter(uplink.encoding, zone, serial, now);
  return buildFrame({ ...uplink, isUplink: false, packet, end }, body.toBytes());
}
