export { type Edge, type EdgeParts, type Endpoint, startEdge } from './edge.ts';
export { type IngestOrder, type IngestReport, ingest } from './ingest.ts';
export { edgeSettings } from './limits.ts';
export { type EdgeListener, edgeListener } from './listener-settings.ts';
export { spoolTopics } from './outbox.ts';
