// What a service needs to forward readings to another centre. The socket and the store are its own.
export { type Pair, pairOf, writeAForm } from './a-form.ts';
export { type ResendRequest, writeResendRequest } from './control.ts';
export {
  afterLastSerial,
  afterRecord,
  type Position,
  type Progress,
  type Span,
  spansOf,
} from './gaps.ts';
export { newsOf, recordsOf } from './news.ts';
export { buildPacket, transferPackets } from './packet.ts';
export { type ExchangeRecord, PRINTED_MARKERS, writeRecord } from './record.ts';
export { Sending } from './sending.ts';
export { serialOf } from './serial.ts';
export { address } from './settings.ts';
export { writeDate } from './time.ts';
