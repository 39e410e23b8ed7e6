CREATE TABLE IF NOT EXISTS rating_entries (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  valid_from DateTime64(6, 'UTC') COMMENT 'First observation time that the table applies to.',
  valid_to Nullable(DateTime64(6, 'UTC'))
    COMMENT 'First time that it no longer applies to. NULL if it holds until the next table.',
  name String COMMENT 'What its makers call the table.',
  stages Array(Float64) COMMENT 'Its stages in metres, rising.',
  discharges Array(Float64) COMMENT 'The discharge at each of them, in cubic metres a second.',
  updated_at DateTime64(6, 'UTC') COMMENT 'When it was imported or removed. The last entry counts.',
  updated_by String COMMENT 'Name of the token that did so.',
  is_removed Bool COMMENT 'Whether it has been removed.'
) ENGINE = ReplacingMergeTree(updated_at)
ORDER BY (network, station, valid_from)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1;

CREATE VIEW IF NOT EXISTS ratings (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  valid_from DateTime64(6, 'UTC') COMMENT 'First observation time that the table applies to.',
  valid_to Nullable(DateTime64(6, 'UTC'))
    COMMENT 'First time that it no longer applies to. NULL if it holds until the next table.',
  name String COMMENT 'What its makers call the table.',
  stages Array(Float64) COMMENT 'Its stages in metres, rising.',
  discharges Array(Float64) COMMENT 'The discharge at each of them, in cubic metres a second.',
  updated_at DateTime64(6, 'UTC') COMMENT 'When it was imported.',
  updated_by String COMMENT 'Name of the token that imported it.'
) AS
SELECT * EXCEPT (is_removed) FROM rating_entries FINAL WHERE NOT is_removed;

-- The absolute level of a station's main gauge, and the discharge that its rating gives.
CREATE VIEW IF NOT EXISTS levels_between AS
WITH
  -- Where a station sends both for one time, the absolute level wins.
  absolute AS (
    WITH
      quantity = 'stage_relative' AS is_relative,
      if(has(flags, 'placeholder'), NULL, value) AS reading,
      if(is_relative, round(reading + thresholds['stage_datum'], 9), reading) AS level,
      (reading IS NOT NULL, NOT is_relative, channel = '') AS rank
    SELECT
      network, station, time,
      argMax(level, rank) AS stage,
      argMax(arrayConcat(flags, if(is_relative, ['from_relative'], [])), rank) AS stage_flags,
      argMax(quality, rank) AS stage_quality,
      min(received_at) AS first_received_at
    FROM checked_observations_between(from = {from:String}, to = {to:String})
    LEFT JOIN stations USING (network, station)
    WHERE quantity IN ('stage', 'stage_relative') AND if(
      is_relative, channel IN ('', '1') AND mapContains(thresholds, 'stage_datum'), channel = ''
    )
    GROUP BY network, station, time
  ),
  -- A table ends where the next begins, unless it names an earlier end.
  tabled AS (
    SELECT
      absolute.*, rating.valid_from AS table_from, rating.name AS table_name,
      rating.is_table AND ifNull(time < rating.valid_to, true) AS is_rated,
      ifNull(stage, -inf) AS sought
    FROM absolute
    ASOF LEFT JOIN (
      SELECT network, station, valid_from, valid_to, name, true AS is_table FROM ratings
    ) AS rating
      ON absolute.network = rating.network AND absolute.station = rating.station
      AND absolute.time >= rating.valid_from
  ),
  -- The straight line from each point of a table to the next.
  lines AS (
    SELECT
      network, station, valid_from AS table_from, true AS is_line,
      stages[point] AS low, stages[point + 1] AS high,
      discharges[point] AS at_low, discharges[point + 1] AS at_high
    FROM ratings
    ARRAY JOIN arrayPopBack(arrayEnumerate(stages)) AS point
  ),
  multiIf(
    NOT is_rated, 'no_rating',
    stage IS NULL, '',
    NOT is_line, 'below_rating',
    stage > high, 'above_rating',
    ''
  ) AS fault
SELECT
  network, station, time, stage,
  if(fault = '', round(at_low + (at_high - at_low) * (stage - low) / (high - low), 6), NULL)
    AS discharge,
  if(is_rated, table_name, '') AS rating,
  arrayConcat(stage_flags, if(fault = '', [], [fault])) AS flags,
  stage_quality AS quality,
  first_received_at AS received_at
FROM tabled
ASOF LEFT JOIN (SELECT *, low AS sought FROM lines) AS line
  USING (network, station, table_from, sought);

CREATE VIEW IF NOT EXISTS levels (
  network String COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  time DateTime64(6, 'UTC') COMMENT 'When it was observed, in UTC.',
  stage Nullable(Float64) COMMENT 'Absolute level in metres: as sent, or relative plus datum.',
  discharge Nullable(Float64)
    COMMENT 'By the rating table, in cubic metres a second. NULL outside it: see flags.',
  rating String COMMENT 'Name of the rating table.',
  flags Array(String)
    COMMENT 'Those of the reading, and from_relative, no_rating, below_rating or above_rating.',
  quality Array(String) COMMENT 'The checks that the reading fails.',
  received_at DateTime64(6, 'UTC') COMMENT 'Arrival time of the first message with this level.'
) AS
SELECT * FROM levels_between(from = '1901-01-01', to = '2290-01-01');
