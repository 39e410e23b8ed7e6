import { bars, type Dashboard, figure, lines, table } from './panels.ts';
import {
  NETWORK_FILTER,
  PERIOD,
  rows,
  STATION_FILTER,
  series,
  stationVariables,
} from './queries.ts';

const UID = 'thalweg-hydrology';

const figures = [
  figure(
    {
      title: 'Stations heard',
      description: 'Of all networks, with a reading that arrived in the last 24 hours.',
    },
    rows(`
      SELECT uniqExact(network, station) AS stations FROM latest_readings
      WHERE NOT is_meter AND received_at > now() - INTERVAL 1 DAY`),
  ),
  figure(
    { title: 'Critical alerts', description: 'Open now, in all networks.', badFrom: 1 },
    rows(`SELECT count() AS alerts FROM alerts WHERE state = 'open' AND severity = 'critical'`),
  ),
  figure(
    { title: 'Warnings', description: 'Open now, in all networks.', badFrom: 1 },
    rows(`SELECT count() AS alerts FROM alerts WHERE state = 'open' AND severity = 'warning'`),
  ),
];

const openAlerts = table(
  { title: 'Open alerts', description: 'Of all networks, the gravest first.' },
  rows(`
    SELECT severity, raised_at, network, station, station_name AS name, summary
    FROM alerts WHERE state = 'open'
    ORDER BY indexOf(['critical', 'warning', 'notice'], severity), raised_at DESC LIMIT 500`),
);

const levels = table(
  {
    title: 'Latest levels',
    description:
      'In metres, with the datum added to a relative level. Those furthest above their warning level come first.',
    opens: UID,
  },
  rows(`
    WITH key -> if(mapContains(thresholds, key), thresholds[key], NULL) AS threshold
    SELECT
      network, station, name, quantity, time,
      multiIf(
        has(flags, 'placeholder'), NULL,
        quantity = 'stage_relative', round(value + threshold('stage_datum'), 6),
        value
      ) AS stage,
      threshold('stage_warning') AS warning, round(stage - warning, 3) AS above_warning
    FROM latest_readings LEFT JOIN stations USING (network, station)
    WHERE ${NETWORK_FILTER} AND (
      quantity IN ('stage', 'stage_upstream') AND channel = ''
      OR quantity = 'stage_relative' AND channel IN ('', '1') AND mapContains(thresholds, 'stage_datum')
    )
    ORDER BY above_warning DESC NULLS LAST, station LIMIT 500`),
);

const wettest = table(
  {
    title: 'Rain in the period',
    description: 'In millimetres, by gauge. Overlapping reports count once.',
    opens: UID,
  },
  rows(`
    SELECT network, station, any(name) AS name, channel, round(sum(value), 1) AS rain
    FROM rainfall_between(${PERIOD}) AS fallen
    LEFT JOIN stations USING (network, station)
    WHERE ${NETWORK_FILTER}
    GROUP BY network, station, channel ORDER BY rain DESC LIMIT 100`),
);

const hydrograph = lines(
  {
    title: 'Stage',
    description: 'The highest level of each step, so that no crest is lost.',
    unit: 'suffix: m',
  },
  series(`
    WITH key -> if(mapContains(thresholds, key), thresholds[key], NULL) AS threshold
    SELECT
      $__timeInterval(level.time) AS time, max(level.stage) AS stage,
      any(threshold('stage_warning')) AS warning, any(threshold('stage_guarantee')) AS guarantee
    FROM levels_between(${PERIOD}) AS level
    LEFT JOIN stations USING (network, station)
    WHERE ${STATION_FILTER}
    GROUP BY time ORDER BY time`),
);

const hyetograph = bars(
  {
    title: 'Rain',
    description: 'Of the main gauge. An amount counts for the step in which its interval ends.',
    unit: 'suffix: mm',
  },
  series(`
    SELECT $__timeInterval(fallen.time - INTERVAL 1 SECOND) AS time, round(sum(value), 2) AS rain
    FROM rainfall_between(${PERIOD}) AS fallen
    WHERE ${STATION_FILTER} AND channel = ''
    GROUP BY time ORDER BY time`),
);

const days = table(
  { title: 'Days', description: "Level, discharge and rain by the station's hydrological day." },
  rows(`
    SELECT local_start AS day, quantity, channel, unit, mean, min, max, sum, completeness
    FROM daily_summaries
    WHERE ${STATION_FILTER} AND quantity IN ('stage', 'discharge', 'precipitation')
      AND end > $__fromTime AND start < $__toTime
    ORDER BY start DESC, quantity, channel LIMIT 1000`),
);

const latest = table(
  { title: 'Latest readings', description: 'Of every series that the station has.' },
  rows(`
    SELECT quantity, channel, interval_s, time, value, unit, arrayStringConcat(flags, ', ') AS flagged
    FROM latest_readings WHERE ${STATION_FILTER}
    ORDER BY quantity, channel, interval_s`),
);

export const hydrology: Dashboard = {
  uid: UID,
  title: 'Hydrology',
  description: 'Levels against their warning marks, rain, and open alerts.',
  period: '3d',
  refresh: '5m',
  variables: stationVariables('Station', 'NOT is_meter'),
  sections: {
    'All networks': [figures, [openAlerts]],
    'Network $network': [[levels, wettest]],
    'Station $station': [[hyetograph], [hydrograph], [days, latest]],
  },
};
