-- What a sink of the exporter could not pass on. It waits here and not in the topics, so that
-- someone else's outage cannot fill the log, and one series cannot hold up the others.
CREATE TABLE IF NOT EXISTS export_backlog (
  sink String COMMENT 'Its kind and its name in the configuration, such as tstp.province.',
  series String COMMENT 'The id of the series.',
  time_us Int64 COMMENT 'The time of the reading, in microseconds since 1970.' CODEC(Delta, ZSTD(1)),
  is_done Bool COMMENT 'Whether it has been passed on since.',
  noted_us Int64 COMMENT 'The last note counts.' CODEC(Delta, ZSTD(1))
) ENGINE = ReplacingMergeTree(noted_us)
ORDER BY (sink, series, time_us)
TTL toDateTime(intDiv(noted_us, 1000000)) + INTERVAL 7 DAY DELETE WHERE is_done
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1;

-- The sinks that have gone through all that was stored before they were set up.
CREATE TABLE IF NOT EXISTS export_histories (
  sink String COMMENT 'Its kind and its name in the configuration.',
  settings_hash String COMMENT 'Of the settings with which it did so.',
  finished_at DateTime64(6, 'UTC') DEFAULT now64(6) COMMENT 'The last row counts.'
) ENGINE = ReplacingMergeTree(finished_at)
ORDER BY sink
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1;
