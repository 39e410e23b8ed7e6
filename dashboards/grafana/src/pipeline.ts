import { type Dashboard, figure, lines, table } from './panels.ts';
import { justNow, overTime, traces } from './queries.ts';

function rateBy(labels: string, counter: string): string {
  return `sum by (${labels}) (rate(thalweg_${counter}[$__rate_interval]))`;
}

function quantile(share: number, histogram: string, labels = 'le'): string {
  return `histogram_quantile(${share}, ${rateBy(labels, `${histogram}_bucket`)})`;
}

const figures = [
  figure(
    { title: 'Not ready', description: 'Processes whose /readyz finds a problem.', badFrom: 1 },
    justNow('sum(1 - thalweg_ready)'),
  ),
  figure(
    {
      title: 'Messages',
      description: 'Taken by all edges, over the last 5 minutes.',
      unit: 'suffix: /s',
    },
    justNow('sum(rate(thalweg_inputs_total{kind="message"}[5m]))'),
  ),
  figure(
    { title: 'Connections', description: 'Open connections and UDP conversations.', unit: 'short' },
    justNow('sum(thalweg_connections)'),
  ),
  figure(
    {
      title: 'Socket to SQL',
      description: 'The 99th percentile of the last 5 minutes.',
      unit: 's',
      badFrom: 60,
    },
    justNow('histogram_quantile(0.99, sum by (le) (rate(thalweg_freshness_seconds_bucket[5m])))'),
  ),
  figure(
    {
      title: 'Greatest lag',
      description: 'Records that the slowest stage has yet to finish.',
      unit: 'short',
    },
    justNow('max(thalweg_consumer_lag)'),
  ),
  figure(
    {
      title: 'Fullest spool',
      description: 'At 100 % that edge stops reading.',
      unit: 'percentunit',
      badFrom: 0.5,
    },
    justNow('max(thalweg_spool_bytes / thalweg_spool_limit_bytes)'),
  ),
];

const intake = [
  lines(
    { title: 'Messages', description: 'By the listener that took them.', unit: 'suffix: /s' },
    overTime(rateBy('listener', 'inputs_total{kind="message"}'), '{{listener}}'),
  ),
  lines(
    {
      title: 'Other input',
      description: 'Keep-alives, logins, refusals and the like.',
      unit: 'suffix: /s',
    },
    overTime(rateBy('kind', 'inputs_total{kind!="message"}'), '{{kind}}'),
  ),
  lines(
    {
      title: 'Rejects',
      description: 'By reason. The data quality dashboard shows the senders.',
      unit: 'suffix: /s',
    },
    overTime(rateBy('code', 'rejects_total'), '{{code}}'),
  ),
];

const durability = [
  lines(
    {
      title: 'Acknowledgement time',
      description: 'From a frame until it is durable, and may be confirmed.',
      unit: 's',
    },
    overTime(quantile(0.5, 'acknowledgement_seconds'), 'median'),
    overTime(quantile(0.99, 'acknowledgement_seconds'), '99th percentile'),
  ),
  lines(
    { title: 'Spool', description: 'What waits for Kafka, or in the embedded log.', unit: 'bytes' },
    overTime('thalweg_spool_bytes', '{{instance}}'),
  ),
  lines(
    {
      title: 'Time paused',
      description: 'The share of time in which intake waited for the next step.',
      unit: 'percentunit',
    },
    overTime('max(rate(thalweg_edge_paused_seconds_total[$__rate_interval]))', 'edge'),
    overTime('max by (stage) (rate(thalweg_paused_seconds_total[$__rate_interval]))', '{{stage}}'),
  ),
];

const flow = [
  lines(
    {
      title: 'Decoded',
      description: 'A message that fails is kept, and can be replayed.',
      unit: 'suffix: /s',
    },
    overTime(rateBy('outcome', 'messages_decoded_total'), '{{outcome}}'),
  ),
  lines(
    { title: 'Stored', description: 'Records inserted into ClickHouse.', unit: 'suffix: /s' },
    overTime(rateBy('schema', 'records_stored_total'), '{{schema}}'),
  ),
  lines(
    {
      title: 'Socket to SQL',
      description: 'The age of the oldest message of each insert.',
      unit: 's',
    },
    overTime(quantile(0.5, 'freshness_seconds'), 'median'),
    overTime(quantile(0.99, 'freshness_seconds'), '99th percentile'),
  ),
];

const queues = [
  lines(
    { title: 'Lag', description: 'Records that each stage has yet to commit.', unit: 'short' },
    // Each member of a group reports the lag of the whole group.
    overTime('max by (stage) (thalweg_consumer_lag)', '{{stage}}'),
  ),
  lines(
    {
      title: 'Batch size',
      description: 'Mean records in a batch. It grows with the load.',
      unit: 'short',
    },
    overTime(
      `${rateBy('stage', 'batch_records_sum')} / ${rateBy('stage', 'batch_records_count')}`,
      '{{stage}}',
    ),
  ),
];

const processes = [
  lines(
    {
      title: 'Main thread',
      description: 'Near 100 %, the service needs another process.',
      unit: 'percentunit',
    },
    overTime('rate(thalweg_process_event_loop_seconds_total[$__rate_interval])', '{{instance}}'),
  ),
  lines(
    {
      title: 'Processor',
      description: 'All threads, the embedded store included.',
      unit: 'suffix: cores',
    },
    overTime('rate(thalweg_process_cpu_seconds_total[$__rate_interval])', '{{instance}}'),
  ),
  lines(
    { title: 'Memory', description: 'Resident memory includes the mapped spool.', unit: 'bytes' },
    overTime('thalweg_process_resident_memory_bytes', '{{instance}} resident'),
    overTime('thalweg_process_heap_bytes', '{{instance}} heap'),
  ),
  lines(
    { title: 'Connections', description: 'Open connections and UDP conversations.', unit: 'short' },
    overTime('thalweg_connections', '{{instance}}'),
  ),
];

const traced = table(
  { title: 'Traced messages', description: 'Empty unless telemetry.otlpUrl is set.' },
  traces('{ resource.service.name =~ "thalweg.*" }'),
);

export const pipeline: Dashboard = {
  uid: 'thalweg-pipeline',
  title: 'Pipeline health',
  description: 'Whether messages arrive, become durable and reach SQL, and how soon.',
  period: '3h',
  refresh: '30s',
  sections: {
    Now: [figures],
    Edge: [intake, durability],
    'Decoder, sink and other stages': [flow, queues],
    Processes: [processes],
    Traces: [[traced]],
  },
};
