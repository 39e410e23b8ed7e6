export { type SinkParts, startSink } from './sink.ts';
