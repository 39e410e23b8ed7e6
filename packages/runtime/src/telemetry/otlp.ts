// This file, and the libraries that it needs, are loaded only where there is a receiver.
import { hostname } from 'node:os';
import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-proto';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import {
  detectResources,
  envDetector,
  type Resource,
  resourceFromAttributes,
} from '@opentelemetry/resources';
import { MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import { BatchSpanProcessor, TracerProvider } from '@opentelemetry/sdk-trace';
import { messageOf } from '../errors.ts';
import type { Logger } from '../logger.ts';
import { collectMetrics, counter } from '../metrics.ts';
import type { Service } from '../service.ts';
import { within } from '../waiting.ts';
import { traceWith } from './tracing.ts';

const METRICS_EVERY_MS = 15_000;
const SPANS_EVERY_MS = 2000;
/** With its retries. What has not been taken by then is dropped: readings never wait for it. */
const EXPORT_MS = 5000;
const LAST_EXPORT_MS = 3000;

const requests = counter('otlp_exports', 'Batches sent over OTLP, by signal and outcome.');

interface Sender {
  services: readonly string[];
  version: string;
  logger: Logger;
}

interface Exporter<Batch> {
  export(batch: Batch, done: (result: { code: number; error?: Error }) => void): void;
}

export function startOtlp(url: string, traceOneIn: number, sender: Sender): Service {
  const resource = resourceOf(sender);
  const spans = new OTLPTraceExporter(optionsOf(url, 'traces'));
  const metrics = new OTLPMetricExporter(optionsOf(url, 'metrics'));
  reportOn(spans, 'traces', sender.logger);
  reportOn(metrics, 'metrics', sender.logger);

  const batcher = new BatchSpanProcessor({ exporter: spans, scheduledDelayMillis: SPANS_EVERY_MS });
  const tracers = new TracerProvider({ resource, spanProcessors: [batcher] });
  traceWith(tracers.getTracer('thalweg', sender.version), traceOneIn);

  const reader = new PeriodicExportingMetricReader({
    exporter: metrics,
    exportIntervalMillis: METRICS_EVERY_MS,
    metricProducers: [{ collect: collectMetrics }],
  });
  const meters = new MeterProvider({ resource, readers: [reader] });

  return {
    async stop() {
      traceWith(undefined);
      const sent = Promise.allSettled([tracers.shutdown(), meters.shutdown()]);
      await within(LAST_EXPORT_MS, 'the last export', sent).catch(() => {});
    },
  };
}

/** OTEL_SERVICE_NAME and OTEL_RESOURCE_ATTRIBUTES have the last word. */
function resourceOf({ services, version }: Sender): Resource {
  const own = resourceFromAttributes({
    'service.name': services.length === 1 ? `thalweg-${services[0]}` : 'thalweg',
    'service.version': version,
    'service.instance.id': `${hostname()}-${process.pid}`,
    'host.name': hostname(),
  });
  return own.merge(detectResources({ detectors: [envDetector] }));
}

function optionsOf(base: string, signal: string): { url: string; timeoutMillis: number } {
  const url = new URL(base);
  url.pathname = `${url.pathname.replace(/\/$/, '')}/v1/${signal}`;
  return { url: url.href, timeoutMillis: EXPORT_MS };
}

/** The library fails in silence. This counts each outcome, and logs when it changes. */
function reportOn<Batch>(exporter: Exporter<Batch>, signal: string, logger: Logger): void {
  const send = exporter.export.bind(exporter);
  const taken = requests({ signal, outcome: 'taken' });
  const failed = requests({ signal, outcome: 'failed' });
  let wasTaken = true;

  exporter.export = (batch, done) =>
    send(batch, (result) => {
      const isTaken = result.code === 0;
      (isTaken ? taken : failed).value++;

      if (isTaken && !wasTaken) logger.info(`can send ${signal} to telemetry.otlpUrl again`);
      if (!isTaken && wasTaken) {
        logger.warn(`cannot send ${signal} to telemetry.otlpUrl: ${messageOf(result.error)}`);
      }
      wasTaken = isTaken;
      done(result);
    });
}
