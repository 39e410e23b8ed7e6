export { instant, numeric } from './arguments.ts';
export type { Gap, HistoryRequest } from './backfill.ts';
export type * from './bindings.ts';
export { fromHex, toHex } from './bytes/hex.ts';
export { Capture, type CaptureReceiver, type InputKind } from './capture/capture.ts';
export { ageless, recordedMessage } from './capture/recorded.ts';
export { Conversation } from './conversation.ts';
export { type FiledHearing, fileCopies, type OpenHearing } from './copies.ts';
export { type Decoded, decodeMessage, type ProfileOf } from './decode.ts';
export type * from './device.ts';
export { isHydro, type Reading, readingsOf } from './event.ts';
export { explain, type Field, type Layer } from './explain.ts';
export { Fault } from './fault.ts';
export { type FrameFormat, Framer } from './framer.ts';
export { INSPECTED_BYTES, type InspectedLayer, type Inspection, inspect } from './inspection.ts';
export { oneWayPeer } from './one-way-peer.ts';
export { type Destination, POLL_COMMAND, parseAddress, TELEPHONE_NUMBER } from './polling.ts';
export * from './protocol.ts';
export * from './protocols.ts';
export {
  ACCOUNT_NOTE,
  accountFigures,
  accountNote,
  describeAccount,
  readAccount,
} from './qzy/account.ts';
export * from './routes.ts';
export { listOf, type SharedSettings, toggle } from './settings.ts';
export * as slz388 from './slz388/sending-side.ts';
export { type TimeZone, timeZone } from './time-zone.ts';
