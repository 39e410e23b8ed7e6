import type { HydroEvent } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { ByteReader } from '../bytes/reader.ts';
import { isExplaining, nameField, SECRET } from '../explain.ts';
import { Fault } from '../fault.ts';
import { bodyReader } from './body-reader.ts';
import type { Dialect } from './dialect.ts';
import { bodyOf, type Frame } from './frame.ts';
import { Func } from './functions.ts';
import { Report } from './report.ts';
import type { FamilySettings } from './settings.ts';

/** Cuts frames from a stored message. */
export interface FrameSource {
  protocol: string;
  sizeAt(bytes: Buffer, start: number): number;
  check(bytes: Buffer, start: number, size: number): Fault | undefined;
  /** Pass `station` where it is already known. */
  read(bytes: Buffer, station?: string): Frame;
}

/** The edge has checked the frames, but a raw topic can have other writers. */
export function uplinkAt(
  source: FrameSource,
  bytes: Buffer,
  start: number,
  station: string,
): Frame {
  const size = source.sizeAt(bytes, start);
  if (size === 0 || start + size > bytes.length) {
    throw new Fault(`${source.protocol}.incomplete`, `expected a whole frame at byte ${start}`);
  }
  const fault = source.check(bytes, start, size);
  if (fault) throw fault;

  const whole = size === bytes.length ? bytes : bytes.subarray(start, start + size);
  const frame = source.read(whole, station);
  if (!frame.isUplink) {
    throw new Fault(`${source.protocol}.direction`, 'expected an uplink, found a downlink');
  }
  if (isExplaining()) frame.carrier.nameFields(frame);
  return frame;
}

/** Table 22, note a: the bodies of a message's packets, joined, are its body. */
export function wholeBody(
  source: FrameSource,
  first: Frame,
  bytes: Buffer,
  dialect: Dialect,
): ByteReader {
  if (first.bytes.length === bytes.length) {
    return new ByteReader(source.protocol, bytes, first.bodyStart, first.bodyEnd);
  }

  const bodies = [bodyOf(first)];
  for (let at = first.bytes.length; at < bytes.length; ) {
    const frame = uplinkAt(source, bytes, at, first.station);
    bodies.push(bodyOf(frame));
    at += frame.bytes.length;
  }

  const isSecret = dialect.secretBodies.has(first.function);
  for (const body of bodies) {
    nameField(body, 0, body.length, 'part of the body', isSecret ? SECRET : body);
  }
  return new ByteReader(source.protocol, Buffer.concat(bodies));
}

/** 6.6.1: a serial number, the send time, and what the function's table lists. */
export function decodeBody(
  frame: Frame,
  bytes: ByteReader,
  dialect: Dialect,
  settings: FamilySettings,
  event: HydroEvent,
): void {
  if (frame.function === Func.testReport) event.purpose = 'test';

  const body = bodyReader(frame.encoding, bytes, settings.timeZone, dialect);
  body.serial();
  const sentAt = body.sendTime();
  event.sent_at = sentAt;

  const readUplink = dialect.uplinks.get(frame.function);
  if (!readUplink) throw unknownFunction(frame, dialect);
  readUplink(body, new Report(event, settings, sentAt, dialect));
}

function unknownFunction(frame: Frame, { protocol, functionTable }: Dialect): Fault {
  const reason = `expected a function of ${functionTable}, found ${hexOf(frame.function, 2)}`;
  return new Fault(`${protocol}.function`, reason);
}
