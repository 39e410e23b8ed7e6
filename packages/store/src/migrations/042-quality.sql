-- Quality is worked out when it is read, from readings in the order of their times. So the order
-- of arrival cannot matter, and a new threshold applies to the past too.
--
-- A window keeps a filter on time from reaching the table's key. Each view therefore has a twin,
-- NAME_between(from = …, to = …), which reads the period and as much around it as its rules need.
-- A filter on network, station or quantity reaches the key in both.

CREATE VIEW IF NOT EXISTS checked_observations_between AS
WITH
  toDateTime64({from:String}, 6, 'UTC') AS period_from,
  toDateTime64({to:String}, 6, 'UTC') AS period_to,
  limited AS (
    WITH name -> if(mapContains(thresholds, name), thresholds[name], NULL) AS threshold
    SELECT
      network, station, quantity, channel, code, time, value, unit, flags, interval_s, received_at,
      relayed_by,
      toUnixTimestamp64Micro(time) / 3.6e9 AS time_h,
      if(quantity = 'unmapped', code, '') AS unmapped_code,
      value IS NULL OR has(flags, 'placeholder') AS is_missing,
      threshold(concat(quantity, '.min')) AS least_value,
      threshold(concat(quantity, '.max')) AS greatest_value,
      threshold(concat(quantity, '.max_rate')) AS max_rate,
      threshold(concat(quantity, '.stuck_h')) AS stuck_h
    FROM observations
    LEFT JOIN stations USING (network, station)
    -- A week for the longest stuck_h, and a day for the reading before that.
    WHERE time >= period_from - INTERVAL 8 DAY AND time < period_to
  ),
  -- A value is compared with the one before it, unless that is over a day old.
  compared AS (
    SELECT
      *,
      time_h - lagInFrame(time_h, 1, -inf) OVER series AS elapsed_h,
      if(elapsed_h <= 24.000001, abs(value - lagInFrame(value) OVER series), NULL) AS change
    FROM limited
    WINDOW series AS (
      PARTITION BY network, station, quantity, channel, interval_s, unmapped_code, is_missing
      ORDER BY time ROWS 1 PRECEDING
    )
  ),
  timed AS (
    SELECT *, time_h - maxIf(time_h, ifNull(change, 1) != 0) OVER series AS unchanged_h
    FROM compared
    WINDOW series AS (
      PARTITION BY network, station, quantity, channel, interval_s, unmapped_code, is_missing
      ORDER BY time ROWS UNBOUNDED PRECEDING
    )
  )
SELECT
  network, station, quantity, channel, code, time, value, unit, flags,
  arrayFilter(name -> name != '', [
    if(value < least_value, 'below_range', ''),
    if(value > greatest_value, 'above_range', ''),
    if(change > 1.000001 * max_rate * elapsed_h, 'rate_of_change', ''),
    if(change = 0 AND round(unchanged_h, 6) >= stuck_h, 'stuck', ''),
    if(hasAny(flags, ['clock_ahead', 'clock_behind', 'clock_skew']), 'bad_clock', '')
  ]) AS quality,
  interval_s, received_at, relayed_by
FROM timed
WHERE time >= period_from;

CREATE VIEW IF NOT EXISTS checked_observations (
  network String COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  quantity LowCardinality(String) COMMENT 'Name in the catalogue of quantities, or unmapped.',
  channel LowCardinality(String)
    COMMENT 'Tells apart sensors of one quantity. Empty for the only or main one.',
  code String COMMENT 'The identifier that the protocol uses.',
  time DateTime64(6, 'UTC')
    COMMENT 'When it was observed, in UTC. An interval is stamped at its end.',
  value Nullable(Float64) COMMENT 'The reading, as it is in observations.',
  unit String COMMENT 'UCUM code.',
  flags Array(String) COMMENT 'The flags that it has in observations.',
  quality Array(String)
    COMMENT 'The checks that it fails: below_range, above_range, rate_of_change, stuck, bad_clock.',
  interval_s Float64
    COMMENT 'Length of the interval that the value covers. 0 for instants and counters.',
  received_at DateTime64(6, 'UTC') COMMENT 'Arrival time of its message.',
  relayed_by String
    COMMENT 'network/station of the sender, where that is another station. Otherwise empty.'
) AS
SELECT * FROM checked_observations_between(from = '1901-01-01', to = '2290-01-01');
