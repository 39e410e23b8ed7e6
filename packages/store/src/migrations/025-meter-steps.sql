-- The sink writes it at each start. A zone is a name, or else an offset.
CREATE TABLE IF NOT EXISTS network_zones (
  network LowCardinality(String) COMMENT 'The network of a listener.',
  zone_name String COMMENT 'The zone of that listener, if it has a name. Otherwise empty.',
  zone_offset_s Nullable(Int64) COMMENT 'What to add to the time in that zone, or in UTC.',
  written_at DateTime64(6, 'UTC') DEFAULT now64(6) COMMENT 'The latest row of a network counts.'
) ENGINE = ReplacingMergeTree(written_at)
ORDER BY network;

-- The registry's entries with their zones read. The rules of meters and of gauges both start here.
CREATE VIEW IF NOT EXISTS zoned_stations (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  zone_name String COMMENT 'Its zone, if that has a name. Otherwise empty.',
  zone_offset_s Nullable(Int64) COMMENT 'What to add to the time in that zone, or in UTC. NULL if it has no zone.',
  report_interval_s Nullable(Int32) COMMENT 'Seconds expected between its reports.',
  thresholds Map(String, Float64) COMMENT 'Limits for alerts and quality checks, by name.'
) AS
WITH
  if(time_zone != '', time_zone, settings['timeZone']) AS zone,
  extractGroups(zone, '^(?i:UTC|GMT)?([+-])(0?[0-9]|1[0-4])(?::?([0-5][0-9]))?$') AS parts,
  -- The registry takes a name in any case, and ClickHouse in one.
  (SELECT groupArray(time_zone) FROM system.time_zones) AS names
SELECT
  network, station,
  transform(lower(zone), arrayMap(name -> lower(name), names), names, '') AS zone_name,
  multiIf(
    zone = '', NULL,
    zone_name != '', 0,
    if(parts[1] = '-', -1, 1) * (toInt64OrZero(parts[2]) * 3600 + toInt64OrZero(parts[3]) * 60)
  ) AS zone_offset_s,
  report_interval_s, thresholds
FROM stations;

-- Each meter's own rules, from the registry.
CREATE VIEW IF NOT EXISTS meter_rules (
  network LowCardinality(String) COMMENT 'The network of the meter.',
  station String COMMENT 'Its wire address, as text.',
  zone_name String COMMENT 'Its zone, if that has a name. Otherwise empty.',
  zone_offset_s Nullable(Int64) COMMENT 'What to add to the time in that zone, or in UTC. NULL if it has no zone.',
  register_capacity Nullable(Float64) COMMENT 'The m3 at which its registers start again from 0.',
  flow_max Nullable(Float64) COMMENT 'The most m3/h that can pass through it.',
  night_from_h Nullable(Float64) COMMENT 'Local hour at which its night begins.',
  night_to_h Nullable(Float64) COMMENT 'Local hour at which its night ends.'
) AS
SELECT
  network, station, zone_name, zone_offset_s,
  nullIf(thresholds['register_capacity'], 0) AS register_capacity,
  nullIf(thresholds['flow_max'], 0) AS flow_max,
  if(mapContains(thresholds, 'night_from_h'), thresholds['night_from_h'], NULL) AS night_from_h,
  if(mapContains(thresholds, 'night_to_h'), thresholds['night_to_h'], NULL) AS night_to_h
FROM zoned_stations;

-- What passed between each reading of a volume register and the one before it.
CREATE VIEW IF NOT EXISTS meter_steps (
  network LowCardinality(String) COMMENT 'The network of the meter.',
  station String COMMENT 'Its wire address, as text.',
  quantity String COMMENT 'The register: volume_forward, volume_reverse, volume_net or volume_standard.',
  channel LowCardinality(String) COMMENT 'Tells apart registers of one quantity. Empty for the main one.',
  from_time DateTime64(6, 'UTC') COMMENT 'When the earlier reading was taken, in UTC.',
  time DateTime64(6, 'UTC') COMMENT 'When the later one was.',
  local_from DateTime64(0, 'UTC') COMMENT 'from_time as the wall clock at the meter showed it.',
  local_time DateTime64(0, 'UTC') COMMENT 'The same for time.',
  from_value Decimal(38, 9) COMMENT 'The earlier reading, in m3.',
  value Decimal(38, 9) COMMENT 'The later one.',
  kind String COMMENT 'plain, rollover, or rebased where the register was set or the meter replaced.',
  volume Nullable(Decimal(38, 9)) COMMENT 'What passed, in m3. NULL where a new base reading hides it.'
) AS
WITH
  readings AS (
    SELECT
      network, CAST(reading.station, 'String') AS station, quantity, channel, time, interval_s,
      received_at,
      assumeNotNull(value) AS number,
      startsWith(quantity, 'volume_') AS is_register,
      -- A net register falls a little when water flows back.
      toDecimal128(quantity = 'volume_net', 9) AS slack,
      lagInFrame(value) OVER neighbours AS before,
      leadInFrame(value) OVER neighbours AS after
    FROM meter_readings AS reading
    WHERE quantity IN (
        'volume_forward', 'volume_reverse', 'volume_net', 'volume_standard',
        'consumption', 'consumption_reverse', 'consumption_net', 'consumption_standard'
      )
      AND value IS NOT NULL
      -- The totals of a dense run repeat those of the main register.
      AND channel != 'dense'
      -- A clock that was never set, or that runs days ahead, puts a reading in the wrong step.
      AND time >= '2001-01-01' AND time <= received_at + INTERVAL 1 DAY
    WINDOW neighbours AS (
      PARTITION BY network, station, quantity, channel ORDER BY time
      ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING
    )
  ),
  -- The time of the next register says which step a row is in. A net amount also speaks for the
  -- forward register, unless it is negative.
  members AS (
    SELECT
      *,
      arrayJoin(if(
        quantity = 'consumption_net' AND number >= 0, ['volume_net', 'volume_forward'],
        [if(quantity = 'consumption', 'volume_forward', replaceOne(quantity, 'consumption', 'volume'))]
      )) AS register,
      concat(quantity, '/', toString(interval_s)) AS series,
      min(if(is_register, time, NULL)) OVER (
        PARTITION BY network, station, register, channel ORDER BY time DESC
      ) AS step_end
    FROM readings
    -- A lone dip or spike is a misreading. Counted, a dip to 0 would bill the whole register again.
    WHERE NOT is_register OR NOT ifNull(
      before <= after AND (number < before - slack OR number > after + slack), false
    )
  ),
  ends AS (
    SELECT
      network, station, register, channel,
      assumeNotNull(step_end) AS end_time,
      anyIf(number, is_register) AS end_value,
      -- A command is timed by our clock, and no reading is taken after it arrives.
      anyIf(least(time, received_at), is_register) AS end_seen,
      -- One that seems a few minutes old may have been taken as it was sent, by a slow clock.
      anyIf(if(received_at < time + INTERVAL 15 MINUTE, received_at, time), is_register) AS end_seen_by,
      sumMapIf(map(series, interval_s), NOT is_register) AS seconds_by_series,
      maxMapIf(map(series, time), NOT is_register) AS end_by_series,
      sumMapIf(map(series, number), NOT is_register) AS volume_by_series
    FROM members
    WHERE step_end IS NOT NULL
    GROUP BY network, station, register, channel, step_end
  ),
  pairs AS (
    SELECT
      *,
      row_number() OVER earlier > 1 AS has_start,
      lagInFrame(end_time) OVER earlier AS start_time,
      lagInFrame(end_value) OVER earlier AS start_value,
      lagInFrame(end_seen) OVER earlier AS start_seen
    FROM ends
    WINDOW earlier AS (
      PARTITION BY network, station, register, channel ORDER BY end_time
      ROWS BETWEEN 1 PRECEDING AND CURRENT ROW
    )
  ),
  rebasings AS (
    SELECT network, station, groupArray(assumeNotNull(sent_at)) AS sent_times
    FROM commands
    WHERE name IN ('set-base-reading', 'set-large-base-reading') AND state IN ('answered', 'unknown')
    GROUP BY network, station
  ),
  judged AS (
    SELECT
      pairs.network AS network, pairs.station AS station, register, channel,
      start_time, end_time, start_value, end_value,
      if(rules.zone_offset_s IS NULL, zones.zone_name, rules.zone_name) AS local_zone,
      coalesce(rules.zone_offset_s, zones.zone_offset_s, 8 * 3600) AS local_offset_s,
      dateDiff('microsecond', start_time, end_time) / 1e6 AS seconds,
      end_value - start_value AS rise,

      -- The sum of a series of amounts that covers the whole step, if there is one.
      arrayFirst(
        name -> seconds_by_series[name] = seconds AND end_by_series[name] = end_time,
        mapKeys(seconds_by_series)
      ) AS whole_series,
      if(whole_series = '', NULL, volume_by_series[whole_series]) AS witnessed,

      -- Unless the registry gives it: dials of 4 to 9 digits, or 32 bits of litres up to m3.
      arrayFirstOrNull(
        size -> start_value < size
          AND toFloat64(rise + size) / toFloat64(size) BETWEEN 0 AND if(register_capacity IS NULL, 0.01, 0.5),
        if(
          register_capacity IS NULL,
          CAST([
            '1e4', '1e5', '1e6', '1e7', '1e8', '1e9',
            '4294967.296', '42949672.96', '429496729.6', '4294967296'
          ], 'Array(Decimal(38, 9))'),
          [toDecimal128OrZero(toString(ifNull(register_capacity, 0)), 9)]
        )
      ) AS capacity,

      multiIf(
        rise >= 0, rise,
        register = 'volume_net' AND (rise >= -1 OR rise = witnessed), rise,
        rise + capacity
      ) AS counted,
      counted IS NULL
        OR arrayExists(sent -> sent >= start_seen AND sent < end_seen_by, sent_times)
        OR ifNull(toFloat64(counted) > 2 * abs(toFloat64(witnessed)) + 1, false)
        OR ifNull(toFloat64(counted) > flow_max * seconds / 3600, false) AS is_rebased
    FROM pairs
    LEFT JOIN meter_rules AS rules ON rules.network = pairs.network AND rules.station = pairs.station
    LEFT JOIN network_zones AS zones FINAL ON zones.network = pairs.network
    LEFT JOIN rebasings ON rebasings.network = pairs.network AND rebasings.station = pairs.station
    WHERE has_start
  )
SELECT
  network, station, register AS quantity, channel,
  start_time AS from_time,
  end_time AS time,
  toDateTime64(toString(start_time, if(local_zone = '', 'UTC', local_zone)), 0, 'UTC')
    + local_offset_s AS local_from,
  toDateTime64(toString(end_time, if(local_zone = '', 'UTC', local_zone)), 0, 'UTC')
    + local_offset_s AS local_time,
  start_value AS from_value,
  end_value AS value,
  multiIf(is_rebased, 'rebased', counted != rise, 'rollover', 'plain') AS kind,
  if(is_rebased, witnessed, counted) AS volume
FROM judged;

