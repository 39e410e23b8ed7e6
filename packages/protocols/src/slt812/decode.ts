import type { HydroEvent, RawMessage } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import type { StationProfile } from '../protocol.ts';
import { decodeBody, uplinkAt, wholeBody } from '../sl651/decode.ts';
import type { Frame } from '../sl651/frame.ts';
import { readBareUplink } from './bare-body.ts';
import { causeName, controlForm, readControl } from './control-body.ts';
import { describeObject } from './control-commands.ts';
import { dialectOf, SLT812 } from './dialect.ts';
import { Frames } from './frames.ts';
import { isControl } from './functions.ts';
import type { Settings } from './settings.ts';

export function decode(
  message: RawMessage,
  { settings }: StationProfile<Settings>,
  event: HydroEvent,
): void {
  const { first, body } = message.route ? unwrapBare(message, settings) : unwrap(message, settings);
  if (isControl(first.function)) decodeControl(first, body, settings, event);
  else decodeBody(first, body, dialectOf(settings, first.carrier), settings, event);
}

interface Unwrapped {
  first: Frame;
  body: ByteReader;
}

/** The listener has chosen which formats and CRCs it takes. What it took is read, whatever it is. */
function unwrap({ bytes, station }: RawMessage, settings: Settings): Unwrapped {
  const frames = new Frames({
    ...settings,
    frameFormats: ['I', 'II'],
    crcs: ['modbus', 'forward', 'forward-low-byte'],
  });
  const first = uplinkAt(frames, bytes, 0, station);
  return { first, body: wholeBody(frames, first, bytes, SLT812) };
}

function unwrapBare({ bytes, route }: RawMessage, { payloadEncoding }: Settings): Unwrapped {
  const first = readBareUplink(bytes, route, payloadEncoding, false);
  if (first instanceof Fault) throw first;
  return { first, body: new ByteReader('slt812', bytes) };
}

/** A control message has no send time, so it is as of its arrival. */
function decodeControl(
  first: Frame,
  bytes: ByteReader,
  settings: Settings,
  event: HydroEvent,
): void {
  const body = readControl(bytes, controlForm(first.function, first, settings));
  if (body.isTest) event.purpose = 'test';

  const value = {
    cause: causeName(body.cause),
    negative: body.isNegative,
    common_address: body.station,
    objects: body.objects.map((object) => describeObject(first.function, object, settings)),
  };
  const { station, received_at: time } = event;
  event.properties.push({ station, time, name: 'control', value: JSON.stringify(value) });
}
