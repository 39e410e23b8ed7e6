import type { ByteRange } from '@thalweg/schemas';
import type { Peer } from '../protocol.ts';

/** Table 10. */
export const Control = {
  SOH: 0x01,
  STX: 0x02,
  ETX: 0x03,
  EOT: 0x04,
  ENQ: 0x05,
  ACK: 0x06,
  NAK: 0x15,
  SYN: 0x16,
  ETB: 0x17,
  ESC: 0x1b,
} as const;

export type Encoding = 'hex' | 'ascii';

/** The part of a header that says who talks to whom, and how. */
export interface Address {
  carrier: Carrier;
  encoding: Encoding;
  centre: number;
  /** Ten hex digits: real addresses are not BCD, whatever 6.2.3.2 says. */
  station: string;
  password: number;
}

/** Tables 18 and 22: the place of a frame in a message of several packets (mode M3). */
export interface Packet {
  total: number;
  index: number;
}

export interface FrameFields extends Address {
  isUplink: boolean;
  function: number;
  packet?: Packet | undefined;
  end: number;
  /** How often the same frame has been sent before. */
  repeats?: number;
}

export interface Frame extends FrameFields {
  bytes: Buffer;
  bodyStart: number;
  bodyEnd: number;
}

/** What goes around a body. SL 651 has one kind of frame, and SL/T 812.1 has three. */
export interface Carrier {
  /** Without those of table 10 there is no NAK, and only its serial 0 tells a command. */
  readonly hasEndMarks: boolean;
  readonly hasPassword: boolean;
  /** False where the centre can only answer. */
  readonly takesCommands: boolean;
  build(fields: FrameFields, body: Buffer): Buffer;
  /** The topic or path, where that stands in for a header. */
  routeOf?(fields: FrameFields): string;
  /** What to mask, counted from the start of the frame. */
  secrets(frame: Frame, isBodySecret: boolean): ByteRange[];
  /** Tells the frame inspector about all but the body. */
  nameFields(frame: Frame): void;
}

/** Apart from the frame, so that keeping it keeps none of the frame's bytes. */
export function addressOf({ carrier, encoding, centre, station, password }: Frame): Address {
  return { carrier, encoding, centre, station, password };
}

export function isFrom(address: Address, frame: Frame): boolean {
  return (
    address.carrier === frame.carrier &&
    address.encoding === frame.encoding &&
    address.centre === frame.centre &&
    address.station === frame.station &&
    address.password === frame.password
  );
}

export function bodyOf(frame: Frame): Buffer {
  return frame.bytes.subarray(frame.bodyStart, frame.bodyEnd);
}

export function buildFrame(fields: FrameFields, body: Buffer): Buffer {
  return fields.carrier.build(fields, body);
}

export function sendFrame(peer: Pick<Peer, 'send'>, fields: FrameFields, body: Buffer): void {
  peer.send(buildFrame(fields, body), fields.carrier.routeOf?.(fields));
}
