CREATE TABLE IF NOT EXISTS station_entries (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  name String COMMENT 'What people call it.',
  official_code String COMMENT 'Its code in an official list.',
  longitude Nullable(Float64) COMMENT 'Degrees east.',
  latitude Nullable(Float64) COMMENT 'Degrees north.',
  region String COMMENT 'Basin or administrative region.',
  time_zone LowCardinality(String) COMMENT 'Zone of its clock. Empty for that of the listener.',
  profile LowCardinality(String)
    COMMENT 'Its dialect of the protocol. Empty for that of the listener.',
  settings Map(String, String) COMMENT 'Protocol settings that override those of the listener.',
  report_interval_s Nullable(Int32) COMMENT 'Seconds expected between its reports.',
  thresholds Map(String, Float64) COMMENT 'Limits for alerts and quality checks, by name.',
  sensors Array(Tuple(
    code String, quantity String, channel Nullable(String), scale Float64, offset Float64,
    datum Float64, valid_from Nullable(DateTime64(6, 'UTC')), valid_to Nullable(DateTime64(6, 'UTC'))
  )) COMMENT 'The sensor map: value = sent value * scale + offset + datum.',
  updated_at DateTime64(6, 'UTC') COMMENT 'When the entry was written.',
  updated_by String COMMENT 'Name of the token that wrote it.',
  is_removed Bool COMMENT 'Whether it has left the registry.',
  version UInt64 COMMENT 'Its offset in the topic.'
) ENGINE = ReplacingMergeTree(version)
ORDER BY (network, station)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1,
  min_bytes_for_wide_part = 67108864;

CREATE VIEW IF NOT EXISTS stations (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  name String COMMENT 'What people call it.',
  official_code String COMMENT 'Its code in an official list.',
  longitude Nullable(Float64) COMMENT 'Degrees east.',
  latitude Nullable(Float64) COMMENT 'Degrees north.',
  region String COMMENT 'Basin or administrative region.',
  time_zone LowCardinality(String) COMMENT 'Zone of its clock. Empty for that of the listener.',
  profile LowCardinality(String)
    COMMENT 'Its dialect of the protocol. Empty for that of the listener.',
  settings Map(String, String) COMMENT 'Protocol settings that override those of the listener.',
  report_interval_s Nullable(Int32) COMMENT 'Seconds expected between its reports.',
  thresholds Map(String, Float64) COMMENT 'Limits for alerts and quality checks, by name.',
  sensors Array(Tuple(
    code String, quantity String, channel Nullable(String), scale Float64, offset Float64,
    datum Float64, valid_from Nullable(DateTime64(6, 'UTC')), valid_to Nullable(DateTime64(6, 'UTC'))
  )) COMMENT 'The sensor map: value = sent value * scale + offset + datum.',
  updated_at DateTime64(6, 'UTC') COMMENT 'When the entry was written.',
  updated_by String COMMENT 'Name of the token that wrote it.'
) AS
SELECT * EXCEPT (is_removed, version) FROM station_entries FINAL WHERE NOT is_removed;
