import type { Logger } from '../logger.ts';
import { beforeCollecting, gauge } from '../metrics.ts';
import type { Service } from '../service.ts';
import { measureProcess } from './process-metrics.ts';
import { readinessMeasurer } from './readiness.ts';
import type { TelemetrySettings } from './settings.ts';

export interface TelemetryParts {
  /** The names of the services that this process runs. */
  services: readonly string[];
  version: string;
  logger: Logger;
  problems(): Promise<string[]>;
}

const running = gauge('service_info', '1 for each service that the process runs.');

/** Adds the metrics of the process itself. Where there is a receiver, it starts OTLP too. */
export async function startTelemetry(
  { otlpUrl, traceOneIn }: TelemetrySettings,
  parts: TelemetryParts,
): Promise<Service> {
  for (const name of parts.services) running({ name, version: parts.version }).value = 1;
  const endings = [measureProcess, readinessMeasurer(parts.problems)].map(beforeCollecting);

  const otlp = otlpUrl ? (await import('./otlp.ts')).startOtlp(otlpUrl, traceOneIn, parts) : null;
  return {
    async stop() {
      await otlp?.stop();
      for (const end of endings) end();
    },
  };
}
