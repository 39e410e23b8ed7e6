CREATE TABLE IF NOT EXISTS alert_entries (
  id UUID COMMENT 'Of the alert.',
  state LowCardinality(String) COMMENT 'open or cleared.',
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  station_name String COMMENT 'What the registry called the station then.',
  rule LowCardinality(String) COMMENT 'What is watched, such as stage_warning or silent.',
  subject LowCardinality(String) COMMENT 'The quantity, or the name of the alarm of a device.',
  severity LowCardinality(String) COMMENT 'critical, warning or notice.',
  summary String COMMENT 'One sentence on why it was raised.',
  raised_at DateTime64(6, 'UTC') COMMENT 'Observation time of what raised it.',
  value Nullable(Float64) COMMENT 'The value that raised it.',
  threshold Nullable(Float64) COMMENT 'The limit that the value reached.',
  unit LowCardinality(String) COMMENT 'UCUM code of the value and the threshold.',
  code LowCardinality(String) COMMENT 'The identifier that the protocol uses.',
  message_id String COMMENT 'Id of the raw message that raised it. Empty if none did.',
  cleared_at Nullable(DateTime64(6, 'UTC')) COMMENT 'Observation time of what cleared it.',
  cleared_by LowCardinality(String) COMMENT 'recovery, expiry or withdrawal. Empty while open.',
  judged_at DateTime64(6, 'UTC') COMMENT 'Observation time of the evidence for its state.',
  issued_at DateTime64(6, 'UTC') COMMENT 'When the monitor raised or cleared it.',
  version UInt8 MATERIALIZED state = 'cleared' COMMENT 'Clearing wins, in whatever order it comes.'
) ENGINE = ReplacingMergeTree(version)
ORDER BY (network, station, raised_at, id)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1,
  min_bytes_for_wide_part = 67108864;

-- Every alert, once, as it stands.
CREATE VIEW IF NOT EXISTS alerts (
  id UUID COMMENT 'Of the alert.',
  state LowCardinality(String) COMMENT 'open or cleared.',
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  station_name String COMMENT 'What the registry called the station then.',
  rule LowCardinality(String) COMMENT 'What is watched, such as stage_warning or silent.',
  subject LowCardinality(String) COMMENT 'The quantity, or the name of the alarm of a device.',
  severity LowCardinality(String) COMMENT 'critical, warning or notice.',
  summary String COMMENT 'One sentence on why it was raised.',
  raised_at DateTime64(6, 'UTC') COMMENT 'Observation time of what raised it.',
  value Nullable(Float64) COMMENT 'The value that raised it.',
  threshold Nullable(Float64) COMMENT 'The limit that the value reached.',
  unit LowCardinality(String) COMMENT 'UCUM code of the value and the threshold.',
  code LowCardinality(String) COMMENT 'The identifier that the protocol uses.',
  message_id String COMMENT 'Id of the raw message that raised it. Empty if none did.',
  cleared_at Nullable(DateTime64(6, 'UTC')) COMMENT 'Observation time of what cleared it.',
  cleared_by LowCardinality(String) COMMENT 'recovery, expiry or withdrawal. Empty while open.',
  issued_at DateTime64(6, 'UTC') COMMENT 'When the monitor raised or cleared it.'
) AS
SELECT * EXCEPT (judged_at) FROM alert_entries FINAL;
