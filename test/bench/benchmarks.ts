/** Each module's default export takes the numeric options of the command line, and prints figures. */
export const BENCHMARKS = {
  decode: () => import('./decode.ts'),
  decoder: () => import('./decoder.ts'),
  sink: () => import('./sink.ts'),
  pipeline: () => import('./pipeline.ts'),
  backpressure: () => import('./backpressure.ts'),
  connections: () => import('./connections.ts'),
  storage: () => import('./storage.ts'),
  registry: () => import('./registry.ts'),
  telemetry: () => import('./telemetry.ts'),
  idle: () => import('./idle.ts'),
  alerts: () => import('./alerts.ts'),
  meters: () => import('./meters.ts'),
  console: () => import('./console.ts'),
  tstp: () => import('./tstp.ts'),
};
