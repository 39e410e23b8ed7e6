export { telemetrySettings } from './settings.ts';
export { startTelemetry } from './telemetry.ts';
export { beginTrace, continueTrace, isChosenForTrace, isTracing } from './tracing.ts';
