import type { MeterEvent, Micros, RawMessage } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import { requireOneFrame } from '../meters/frame-checks.ts';
import { readLayout } from '../meters/layout.ts';
import { MeterReport } from '../meters/report.ts';
import type { StationProfile } from '../protocol.ts';
import { authenticate } from './authenticate.ts';
import { COMMANDS, REPLIES } from './commands.ts';
import {
  type Frame,
  frameFormat,
  hasResponseCode,
  METER_NUMBER_BYTES,
  readFrame,
} from './frame.ts';
import { describeResponse, Func, isCorrected, isHistory, isReport, Response } from './functions.ts';
import { Readings } from './readings.ts';
import { readHistory, readReport } from './report.ts';
import type { Settings } from './settings.ts';
import { QzyReader, VALUE_ORDER_FAULT } from './values.ts';

const ASKED = new Set([
  ...Object.values(COMMANDS).map((command) => command.function),
  Func.correctedHistory,
]);

export function decode(
  message: Pick<RawMessage, 'bytes' | 'station' | 'received_at'>,
  profile: StationProfile<Settings>,
  event: MeterEvent,
): void {
  requireOneFrame(frameFormat(profile.settings), message.bytes);
  const frame = readFrame(message.bytes);
  if (!frame.isUplink) throw new Fault('qzy.direction', 'expected an uplink, found a downlink');

  const opened = authenticate(frame, message.station, profile);
  if (opened instanceof Fault) throw opened;
  if (opened.source === 'none') event.flags.push('unverified');

  const body = new QzyReader(opened.content, profile.settings);
  const readings = new Readings(body, new MeterReport(event), isCorrected(frame.function));
  try {
    readContent(frame, readings, message.received_at);
  } catch (error) {
    // The numbers before it were read in the same wrong order, and only happened to look right.
    if (error instanceof Fault && error.code === VALUE_ORDER_FAULT) {
      Object.assign(event, { registers: [], amounts: [], instants: [] });
    }
    throw error;
  }
  readings.report.finish();

  // Padding of zeros can stay on deciphered content.
  const isPadding = frame.isEncrypted && body.isFilledWith(0, body.remaining);
  if (body.remaining > 0 && !isPadding) {
    throw body.fault(
      'length',
      `expected the end of the content, found ${body.remaining} more bytes`,
    );
  }
}

function readContent(frame: Frame, readings: Readings, arrival: Micros): void {
  const { body, report } = readings;
  const code = hasResponseCode(frame, body.bytes) ? body.named('response', body.hex(2)) : undefined;
  body.named('meter', body.hex(METER_NUMBER_BYTES));

  if (code !== undefined) readReply(frame.function, code, readings, arrival);
  else if (isReport(frame.function)) readReport(readings);
  else if (isHistory(frame.function)) readHistory(readings, arrival);
  else if (frame.function === Func.register) {
    report.property('iccid', arrival, body.named('ICCID', body.hex(10)));
  } else {
    throw unknownFunction(frame.function);
  }
}

function readReply(func: number, code: string, { body, report }: Readings, arrival: Micros): void {
  const reply = REPLIES.get(func);
  if (!reply && !ASKED.has(func)) throw unknownFunction(func);

  if (code !== Response.ok) {
    report.property('refusal', arrival, {
      function: hexOf(func, 4),
      response: describeResponse(code),
    });
    body.named('not read', body.rest());
  } else if (reply) {
    report.property(reply.name, arrival, readLayout(body, reply.layout));
  }
}

function unknownFunction(func: number): Fault {
  return new Fault(
    'qzy.function',
    `expected a function that chapter 6 defines, found ${hexOf(func, 4)}`,
  );
}
