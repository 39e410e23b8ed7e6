-- The assessment of the geohazard standard, clause 11. Each rate has a target of 90 %. Its day runs
-- from 08:00 to 08:00 in Beijing, which is the UTC day.

-- The registry does not say which protocol a network speaks. A device's status does.
CREATE VIEW IF NOT EXISTS geohazard_networks (
  network String COMMENT 'A network of geohazard devices.'
) AS
SELECT 'geohazard' AS network
UNION DISTINCT
SELECT DISTINCT toString(network) FROM detail_claims WHERE kind = 'status' AND code = 'S1_ZT_1';

-- 11.1.1. It lists the registered devices, and any others that have sent a status in the period.
CREATE VIEW IF NOT EXISTS geohazard_devices (
  network String COMMENT 'The network of the device.',
  station String COMMENT 'Its id.',
  registered Bool COMMENT 'Whether it is in the registry. Only those count towards the rates.',
  region String COMMENT 'As in the registry.',
  status_at Nullable(DateTime64(6, 'UTC'))
    COMMENT 'Arrival of its last status in the past 24 hours, or NULL.',
  sensor_health Nullable(Float64)
    COMMENT 'Percent of its sensors with no error, as last reported in those hours, or NULL.',
  online Bool COMMENT 'Whether it sent a status, and no more than 30 % of its sensors have an error.'
) AS
SELECT
  network, station,
  max(fact.is_entry) AS registered,
  max(fact.region) AS region,
  max(fact.status_at) AS status_at,
  max(fact.health) AS sensor_health,
  status_at IS NOT NULL AND ifNull(sensor_health, 100) >= 70 AS online
FROM (
  SELECT network, station, true AS is_entry, region, NULL AS status_at, NULL AS health
  FROM stations
  WHERE network IN (SELECT network FROM geohazard_networks)
  UNION ALL
  SELECT network, station, false, '', max(received_at), NULL
  FROM detail_claims FINAL
  WHERE kind = 'status' AND code = 'S1_ZT_1' AND NOT is_retracted
    AND received_at > now() - INTERVAL 24 HOUR
  GROUP BY network, station
  UNION ALL
  SELECT network, station, false, '', NULL, argMax(value, (time, received_at))
  FROM hydro_claims FINAL
  WHERE network IN (SELECT network FROM geohazard_networks)
    AND quantity = 'sensor_health' AND NOT is_retracted AND received_at > now() - INTERVAL 24 HOUR
  GROUP BY network, station
) AS fact
GROUP BY network, station;

-- 11.1.2.
CREATE VIEW IF NOT EXISTS geohazard_online_rate (
  network String COMMENT 'The network of the devices.',
  region String COMMENT 'As in the registry.',
  devices UInt64 COMMENT 'Registered devices.',
  online UInt64 COMMENT 'Those that are online now.',
  percent Float64 COMMENT 'The online rate. The target is 90.'
) AS
SELECT
  network, region,
  count() AS devices,
  countIf(device.online) AS online,
  round(100 * online / devices, 2) AS percent
FROM geohazard_devices AS device
WHERE registered
GROUP BY network, region;

-- 11.2.1. No message says whether it is routine. So a report is due at each multiple of the
-- station's report_interval_s, and has come if a sensor has a value within half an interval of that.
-- Counting begins with the first reading or, while there is none, with the entry in the registry.
CREATE VIEW IF NOT EXISTS geohazard_daily_delivery (
  network String COMMENT 'The network of the device.',
  station String COMMENT 'Its id.',
  region String COMMENT 'As in the registry.',
  day Date COMMENT 'From 08:00 in Beijing until 08:00 on the next day.',
  expected Int64 COMMENT 'Routine reports that were due.',
  received Int64 COMMENT 'Those that have come.'
) AS
WITH
  devices AS (
    SELECT
      toString(network) AS network, station, region,
      toInt64(ifNull(report_interval_s, 1)) AS step,
      -- Due times are numbered from 1970. This is the first whose interval has not yet passed.
      intDiv(toInt64(now()) + intDiv(step, 2), step) AS open_due,
      intDiv(toInt64(updated_at), step) + 1 AS entry_due
    FROM stations
    WHERE network IN (SELECT network FROM geohazard_networks) AND report_interval_s IS NOT NULL
  ),
  arrivals AS (
    SELECT
      network, station,
      min(first_due) AS first_due,
      CAST((groupArray(day_number), groupArray(reports)), 'Map(Int64, Int64)') AS by_day
    FROM (
      SELECT
        network, station, intDiv(due * step, 86400) AS day_number,
        min(due) AS first_due, uniqExactIf(due, due < open_due) AS reports
      FROM (
        SELECT
          toString(network) AS network, toString(station) AS station, toInt64(time) AS second
        FROM hydro_claims FINAL
        WHERE network IN (SELECT network FROM geohazard_networks)
          AND code LIKE 'L%' AND value IS NOT NULL AND NOT is_retracted
          AND NOT hasAny(flags, ['clock_ahead', 'clock_behind'])
      ) AS reading
      INNER JOIN devices USING (network, station)
      ARRAY JOIN [intDiv(second + intDiv(step, 2), step)] AS due
      GROUP BY network, station, day_number
    )
    GROUP BY network, station
  )
SELECT
  network, station, region,
  toDate(toDateTime(day_number * 86400, 'UTC')) AS day,
  least(intDiv((day_number + 1) * 86400 + step - 1, step), open_due)
    - greatest(intDiv(day_number * 86400 + step - 1, step), start_due) AS expected,
  by_day[day_number] AS received
FROM (
  SELECT
    network, station, region, step, open_due, by_day,
    if(empty(by_day), entry_due, first_due) AS start_due
  FROM devices
  LEFT JOIN arrivals USING (network, station)
)
ARRAY JOIN range(intDiv(start_due * step, 86400), intDiv(open_due * step, 86400) + 1) AS day_number
WHERE expected > 0;

-- 11.2.1, formula 2.
CREATE VIEW IF NOT EXISTS geohazard_delivery_rate (
  network String COMMENT 'The network of the devices.',
  region String COMMENT 'As in the registry.',
  month Date COMMENT 'Its first day.',
  expected Int64 COMMENT 'Routine reports that were due.',
  received Int64 COMMENT 'Those that have come.',
  percent Float64 COMMENT 'The delivery rate. The target is 90.'
) AS
SELECT
  network, region, toStartOfMonth(day) AS month,
  sum(daily.expected) AS expected,
  sum(daily.received) AS received,
  round(100 * received / expected, 2) AS percent
FROM geohazard_daily_delivery AS daily
GROUP BY network, region, month;

-- 11.3.1: the commands that set or control something, once they have ended.
CREATE VIEW IF NOT EXISTS geohazard_command_rate (
  network String COMMENT 'The network of the devices.',
  month Date COMMENT 'Its first day.',
  issued UInt64 COMMENT 'Commands that were queued in the month, and not cancelled.',
  completed UInt64 COMMENT 'Those that the device answered with success.',
  percent Float64 COMMENT 'The completion rate. The target is 90.'
) AS
SELECT
  network, toStartOfMonth(requested_at) AS month,
  count() AS issued,
  countIf(state = 'answered') AS completed,
  round(100 * completed / issued, 2) AS percent
FROM commands
WHERE protocol = 'geohazard' AND NOT match(name, '^(query|read)-')
  AND state NOT IN ('queued', 'sent', 'cancelled')
GROUP BY network, month;
