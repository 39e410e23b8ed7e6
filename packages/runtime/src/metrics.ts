import type { Attributes, Histogram, MetricOptions, Observable } from '@opentelemetry/api';
import { PrometheusExporter, PrometheusSerializer } from '@opentelemetry/exporter-prometheus';
import { type CollectionResult, MeterProvider } from '@opentelemetry/sdk-metrics';

// Metrics belong to the process, as its standard error does. No label may name a station.
const reader = new PrometheusExporter({ preventServerStart: true });
const meter = new MeterProvider({ readers: [reader] }).getMeter('thalweg');
const measurers = new Set<() => unknown>();

/** One labelled series. A hot path keeps its cell and adds to it, which costs next to nothing. */
export interface Cell {
  value: number;
}

type Cells = (labels?: Attributes) => Cell;

export function counter(name: string, description: string): Cells {
  return observe(meter.createObservableCounter(`thalweg_${name}`, optionsOf(name, description)));
}

export function gauge(name: string, description: string): Cells {
  return observe(meter.createObservableGauge(`thalweg_${name}`, optionsOf(name, description)));
}

/** Recording costs about a microsecond: record once a batch, not once a message. */
export function histogram(name: string, description: string, boundaries: number[]): Histogram {
  const advice = { explicitBucketBoundaries: boundaries };
  return meter.createHistogram(`thalweg_${name}`, { ...optionsOf(name, description), advice });
}

/** For cells that are worth setting only when someone reads them. Returns how to end it. */
export function beforeCollecting(measure: () => unknown): () => void {
  measurers.add(measure);
  return () => measurers.delete(measure);
}

/** Every metric as it stands. `/metrics` and OTLP both read here, so they cannot disagree. */
export async function collectMetrics(): Promise<CollectionResult> {
  await Promise.allSettled([...measurers].map(async (measure) => measure()));
  return reader.collect();
}

export async function prometheusText(): Promise<string> {
  const { resourceMetrics } = await collectMetrics();
  return new PrometheusSerializer(undefined, false, undefined, true, true).serialize(
    resourceMetrics,
  );
}

/** A name ends in its unit, as Prometheus has it. OTLP wants the UCUM code as well. */
function optionsOf(name: string, description: string): MetricOptions {
  if (name.endsWith('_seconds')) return { description, unit: 's' };
  if (name.endsWith('_bytes')) return { description, unit: 'By' };
  return { description };
}

function observe(instrument: Observable): Cells {
  const series = new Map<string, { labels: Attributes; cell: Cell }>();
  instrument.addCallback((result) => {
    for (const { labels, cell } of series.values()) result.observe(cell.value, labels);
  });

  return (labels = {}) => {
    const key = Object.values(labels).join('\n');
    const known = series.get(key) ?? { labels, cell: { value: 0 } };
    series.set(key, known);
    return known.cell;
  };
}
