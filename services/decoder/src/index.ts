export { type DecoderParts, startDecoder } from './decoder.ts';
export { type ReplayOrder, type ReplayProgress, replay } from './replay.ts';
export { decoderSettings } from './settings.ts';
export { eventRecord } from './step.ts';
