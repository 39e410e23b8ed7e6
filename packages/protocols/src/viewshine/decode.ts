import type { MeterEvent, RawMessage } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import { requireOneFrame } from '../meters/frame-checks.ts';
import { MeterReport } from '../meters/report.ts';
import type { StationProfile } from '../protocol.ts';
import { type Frame, Func, frameFormat, Id, readFrame } from './frame.ts';
import { readerOf } from './items.ts';
import { Readings } from './readings.ts';
import { verdictOf } from './replies.ts';
import { readRegistration, readReport } from './report.ts';
import { holdsSecret } from './secrets.ts';
import type { Settings } from './settings.ts';
import { ViewshineReader } from './values.ts';

export function decode(
  { bytes, received_at: arrival }: Pick<RawMessage, 'bytes' | 'received_at'>,
  { settings }: StationProfile<Settings>,
  event: MeterEvent,
): void {
  requireOneFrame(frameFormat(settings), bytes);
  const frame = readFrame(bytes);
  if (!frame.isUplink) {
    throw new Fault('viewshine.direction', 'expected an uplink, found a downlink');
  }
  if (frame.isEncrypted) {
    const reason = 'expected a plain frame, found one whose cipher the protocol does not define';
    throw new Fault('viewshine.encrypted', `${reason}. It is kept for replay`);
  }

  const body = new ViewshineReader(frame.data, settings);
  const readings = new Readings(body, new MeterReport(event), arrival);
  if (frame.function !== Func.report) readReply(frame, readings);
  else if (frame.id === Id.report) readReport(readings, frame.version);
  else if (frame.id === Id.register) readRegistration(readings);
  else
    keepUnknown(frame, readings, 'data_id', `expected C001 or C003, found ${hexOf(frame.id, 4)}`);

  if (body.remaining > 0) {
    keepUnknown(
      frame,
      readings,
      'length',
      `expected the end of the data, found ${body.remaining} more bytes`,
    );
  }
  readings.report.finish();
}

function readReply(frame: Frame, readings: Readings): void {
  const { body, report, arrival } = readings;
  const id = hexOf(frame.id, 4);
  const verdict = verdictOf(frame);
  if (!verdict) throw body.fault('short', `expected an error word, found ${body.remaining} bytes`);

  body.skip(verdict.size);
  body.named('error', verdict.error ?? 'none');
  if (verdict.error !== undefined) {
    report.property('refusal', arrival, { id, error: verdict.error });
    body.named('not read', body.rest());
    return;
  }

  const isAsked = frame.function === Func.read || frame.function === Func.readNext;
  if (!isAsked && body.remaining === 0) {
    report.property(frame.function === Func.upgrade ? 'upgraded' : 'written', arrival, id);
    return;
  }
  const read = readerOf(frame.id);
  if (read) read(readings);
  else keepUnknown(frame, readings, 'data_id', `expected a data id of the appendices, found ${id}`);
}

/** Bytes that cannot be read are passed on as they are, and are a fault too. */
function keepUnknown(frame: Frame, readings: Readings, cause: string, reason: string): void {
  const { body, report, arrival } = readings;
  report.doubt(body.fault(cause, reason));
  const rest = body.rest();
  if (holdsSecret(frame.id) || rest.length === 0) return;
  report.attachment(
    hexOf(frame.id, 4),
    arrival,
    'application/octet-stream',
    body.named('unknown', rest),
  );
}
