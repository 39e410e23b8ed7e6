export { type DecoderParts, startDecoder } from './decoder.ts';
export { type ReplayOrder, type ReplayProgress, replay } from './replay.ts';
export { eventRecord } from './step.ts';
