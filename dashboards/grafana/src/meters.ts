import { bars, type Dashboard, figure, lines, table } from './panels.ts';
import { NETWORK_FILTER, rows, STATION_FILTER, series, stationVariables } from './queries.ts';

const UID = 'thalweg-meters';

/** A day is the meter's own, and is drawn at its midnight in UTC. */
const DAYS = `day >= toDate($__fromTime) AND day <= toDate($__toTime)`;
/** Each register stays apart: a gas meter counts the same gas in two of them. */
const MAIN_REGISTERS = `channel = '' AND ${DAYS}`;

const figures = [
  figure(
    { title: 'Meters', description: 'Those of the network that have ever sent a reading.' },
    rows(
      `SELECT uniqExact(station) AS meters FROM latest_readings WHERE is_meter AND ${NETWORK_FILTER}`,
    ),
  ),
  figure(
    {
      title: 'Not heard for 2 days',
      description: 'Meters from which no reading has arrived in that time.',
      badFrom: 1,
    },
    rows(`
      SELECT countIf(heard_at < now() - INTERVAL 2 DAY) AS meters
      FROM (
        SELECT max(received_at) AS heard_at FROM latest_readings
        WHERE is_meter AND ${NETWORK_FILTER} GROUP BY station
      )`),
  ),
  figure(
    { title: 'Open alerts', description: 'In this network.', badFrom: 1 },
    rows(`SELECT count() AS alerts FROM alerts WHERE state = 'open' AND ${NETWORK_FILTER}`),
  ),
  figure(
    { title: 'Commands waiting', description: 'Queued, or sent and not yet answered.' },
    rows(
      `SELECT count() AS commands FROM commands WHERE state IN ('queued', 'sent') AND ${NETWORK_FILTER}`,
    ),
  ),
];

function dailyUse(filter: string): string {
  return `
    SELECT toDateTime(day, 'UTC') AS time, quantity, toFloat64(sum(volume)) AS used
    FROM daily_consumption
    WHERE ${filter} AND ${MAIN_REGISTERS}
    GROUP BY time, quantity ORDER BY time`;
}

const networkUse = lines(
  {
    title: 'Daily use',
    description: 'Of all meters, by register. The last day is not yet whole.',
    unit: 'suffix: m³',
  },
  series(dailyUse(NETWORK_FILTER)),
);

const largest = table(
  {
    title: 'Largest users',
    description: 'Cubic metres in the period, with any flag of its days.',
    opens: UID,
  },
  rows(`
    SELECT
      network, station, any(name) AS name, quantity, toFloat64(sum(volume)) AS used,
      arrayStringConcat(arraySort(groupUniqArrayArray(flags)), ', ') AS flagged
    FROM daily_consumption LEFT JOIN stations USING (network, station)
    WHERE ${NETWORK_FILTER} AND ${MAIN_REGISTERS}
    GROUP BY network, station, quantity ORDER BY used DESC LIMIT 100`),
);

const leaks = table(
  {
    title: 'Night flow',
    description:
      'In m³/h, of meters that record by the hour or finer. Flow that never stops suggests a leak.',
    opens: UID,
  },
  rows(`
    SELECT
      network, station, channel, count() AS nights, countIf(min_flow > 0) AS never_still,
      toFloat64(min(min_flow)) AS least_flow
    FROM night_flow
    WHERE ${DAYS}
    GROUP BY network, station, channel ORDER BY least_flow DESC, never_still DESC LIMIT 100`),
);

const meterUse = lines(
  { title: 'Daily use', description: 'From the differences of its registers.', unit: 'suffix: m³' },
  series(dailyUse(STATION_FILTER)),
);

const registers = table(
  { title: 'Latest readings', description: 'Exactly as the meter sent them.' },
  rows(`
    SELECT
      quantity, channel, time, toString(exact_value) AS reading, unit,
      arrayStringConcat(flags, ', ') AS flagged
    FROM latest_readings WHERE is_meter AND ${STATION_FILTER}
    ORDER BY quantity, channel, interval_s`),
);

const reports = bars(
  {
    title: 'Readings of its registers',
    description: 'How many there are in each step. A gap makes its days estimated.',
  },
  series(`
    SELECT $__timeInterval(reading.time) AS time, count(value) AS readings
    FROM meter_readings AS reading
    WHERE ${STATION_FILTER} AND startsWith(quantity, 'volume_') AND $__timeFilter(reading.time)
    GROUP BY time ORDER BY time`),
);

export const meters: Dashboard = {
  uid: UID,
  title: 'Meters',
  description: 'Consumption, night flow and meters that have gone quiet.',
  period: '30d',
  refresh: '',
  variables: stationVariables('Meter', 'is_meter'),
  sections: {
    'Network $network': [figures, [networkUse, largest]],
    'Meter $station': [[meterUse, reports], [registers]],
    'All networks': [[leaks]],
  },
};
