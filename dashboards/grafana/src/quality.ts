import { bars, type Dashboard, figure, table } from './panels.ts';
import { NETWORK_FILTER, networkVariable, PERIOD, rows, series } from './queries.ts';

const STATION_PAGE = 'thalweg-hydrology';

const letterCauses = bars(
  {
    title: 'Dead letters',
    description: 'By cause. One that a replay has since decoded is left out.',
  },
  series(`
    SELECT $__timeInterval(received_at) AS time, code, count() AS letters
    FROM dead_letters WHERE $__timeFilter(received_at)
    GROUP BY time, code ORDER BY time`),
);

const letterSenders = table(
  { title: 'Who sends them', description: 'The station is empty where the bytes name none.' },
  rows(`
    SELECT
      network, station, stage, code, count() AS letters, max(received_at) AS last_at,
      argMax(reason, received_at) AS last_reason
    FROM dead_letters WHERE $__timeFilter(received_at)
    GROUP BY network, station, stage, code ORDER BY letters DESC LIMIT 200`),
);

const quietest = table(
  {
    title: 'Longest silences',
    description: 'Hours since the last reading of each station arrived.',
  },
  rows(`
    SELECT
      network, station, name, heard_at, round((now() - toDateTime(heard_at)) / 3600, 1) AS silent_h,
      report_interval_s / 3600 AS expected_h
    FROM (SELECT network, station, max(received_at) AS heard_at FROM latest_readings GROUP BY network, station) AS heard
    LEFT JOIN stations USING (network, station)
    ORDER BY heard_at LIMIT 200`),
);

function shareOf(condition: string): string {
  return `
    SELECT countIf(${condition}) / greatest(count(), 1) AS share
    FROM observations WHERE ${NETWORK_FILTER} AND $__timeFilter(time)`;
}

const figures = [
  figure(
    {
      title: 'Missing',
      description: 'Readings that a station sent with no value.',
      unit: 'percentunit',
    },
    rows(shareOf('value IS NULL')),
  ),
  figure(
    {
      title: 'Flagged',
      description: 'Readings that the decoder has flagged.',
      unit: 'percentunit',
    },
    rows(shareOf('notEmpty(flags)')),
  ),
  figure(
    {
      title: 'Unmapped',
      description: 'Readings whose code has no quantity. A sensor map gives them one.',
      unit: 'percentunit',
    },
    rows(shareOf(`quantity = 'unmapped'`)),
  ),
];

const verdicts = bars(
  {
    title: 'Readings by verdict',
    description: 'Each counts once, under the first check that it fails.',
  },
  series(`
    SELECT
      $__timeInterval(reading.time) AS time,
      multiIf(value IS NULL, 'missing', notEmpty(quality), quality[1], 'passed') AS verdict,
      count() AS readings
    FROM checked_observations_between(${PERIOD}) AS reading
    WHERE ${NETWORK_FILTER}
    GROUP BY time, verdict ORDER BY time`),
);

const doubtful = table(
  {
    title: 'Flags and failed checks',
    description: 'By series, the most frequent first.',
    opens: STATION_PAGE,
  },
  rows(`
    SELECT network, station, quantity, channel, finding, count() AS readings, max(time) AS last_at
    FROM checked_observations_between(${PERIOD})
    ARRAY JOIN arrayConcat(quality, flags) AS finding
    WHERE ${NETWORK_FILTER}
    GROUP BY network, station, quantity, channel, finding ORDER BY readings DESC LIMIT 200`),
);

const gaps = table(
  {
    title: 'Longest gaps',
    description: 'For each station, the longest time between two readings within the period.',
    opens: STATION_PAGE,
  },
  rows(`
    SELECT network, station, round(max(gap_s) / 3600, 2) AS gap_h, argMax(time, gap_s) AS ended_at
    FROM (
      SELECT network, station, time, dateDiff('second', lagInFrame(time, 1, time) OVER earlier, time) AS gap_s
      FROM observations
      WHERE ${NETWORK_FILTER} AND value IS NOT NULL AND $__timeFilter(time)
      WINDOW earlier AS (PARTITION BY network, station ORDER BY time ROWS 1 PRECEDING)
    )
    GROUP BY network, station ORDER BY gap_h DESC LIMIT 200`),
);

export const quality: Dashboard = {
  uid: 'thalweg-quality',
  title: 'Data quality',
  description: 'What was refused, what is missing, and what is doubtful.',
  period: '2d',
  refresh: '',
  variables: [networkVariable('NOT is_meter')],
  sections: {
    'All networks': [[letterCauses, letterSenders], [quietest]],
    'Gauges of network $network': [figures, [verdicts], [doubtful, gaps]],
  },
};
