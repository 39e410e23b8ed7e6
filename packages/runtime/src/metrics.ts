import type { Attributes, Histogram } from '@opentelemetry/api';
import { PrometheusExporter, PrometheusSerializer } from '@opentelemetry/exporter-prometheus';
import { MeterProvider } from '@opentelemetry/sdk-metrics';

// Metrics belong to the process, as its standard error does. No label may name a station.
const reader = new PrometheusExporter({ preventServerStart: true });
const meter = new MeterProvider({ readers: [reader] }).getMeter('thalweg');

/** One labelled series. A hot path keeps its cell and adds to it, which costs next to nothing. */
export interface Cell {
  value: number;
}

type Cells = (labels?: Attributes) => Cell;

export function counter(name: string, description: string): Cells {
  return observe(meter.createObservableCounter(`thalweg_${name}`, { description }));
}

export function gauge(name: string, description: string): Cells {
  return observe(meter.createObservableGauge(`thalweg_${name}`, { description }));
}

/** Recording costs about a microsecond: record once a batch, not once a message. */
export function histogram(name: string, description: string, boundaries: number[]): Histogram {
  const advice = { explicitBucketBoundaries: boundaries };
  return meter.createHistogram(`thalweg_${name}`, { description, advice });
}

function observe(instrument: ReturnType<typeof meter.createObservableGauge>): Cells {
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

export async function prometheusText(): Promise<string> {
  const { resourceMetrics } = await reader.collect();
  return new PrometheusSerializer(undefined, false, undefined, true, true).serialize(
    resourceMetrics,
  );
}
