CREATE TABLE IF NOT EXISTS command_states (
  id UUID COMMENT 'Of the command.',
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  protocol LowCardinality(String) COMMENT 'Name of the wire protocol.',
  name LowCardinality(String) COMMENT 'Of the command.',
  arguments String COMMENT 'As JSON, with secret ones masked.',
  hazardous Bool COMMENT 'Whether it moves or erases something.',
  state LowCardinality(String)
    COMMENT 'queued, sent, answered, failed, expired, cancelled or unknown.',
  detail String COMMENT 'The answer as JSON, or the reason for the state.',
  requested_at DateTime64(6, 'UTC') COMMENT 'When it was queued.',
  requested_by String COMMENT 'Name of the token or service that queued it.',
  expires_at DateTime64(6, 'UTC') COMMENT 'It is not sent after this time.',
  sent_at Nullable(DateTime64(6, 'UTC')) COMMENT 'When an edge took it to send.',
  changed_at DateTime64(6, 'UTC') COMMENT 'When its state last changed.',
  changed_by String COMMENT 'Who changed it: an edge, or whoever cancelled it.',
  version UInt64 COMMENT 'Offset of the last entry of the journal that counted.'
) ENGINE = ReplacingMergeTree(version)
ORDER BY (network, station, id)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1,
  min_bytes_for_wide_part = 67108864;

-- Who sent what to which station, and what came of it.
CREATE VIEW IF NOT EXISTS commands (
  id UUID COMMENT 'Of the command.',
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  protocol LowCardinality(String) COMMENT 'Name of the wire protocol.',
  name LowCardinality(String) COMMENT 'Of the command.',
  arguments String COMMENT 'As JSON, with secret ones masked.',
  hazardous Bool COMMENT 'Whether it moves or erases something.',
  state LowCardinality(String)
    COMMENT 'queued, sent, answered, failed, expired, cancelled or unknown.',
  detail String COMMENT 'The answer as JSON, or the reason for the state.',
  requested_at DateTime64(6, 'UTC') COMMENT 'When it was queued.',
  requested_by String COMMENT 'Name of the token or service that queued it.',
  expires_at DateTime64(6, 'UTC') COMMENT 'It is not sent after this time.',
  sent_at Nullable(DateTime64(6, 'UTC')) COMMENT 'When an edge took it to send.',
  changed_at DateTime64(6, 'UTC') COMMENT 'When its state last changed.',
  changed_by String COMMENT 'Who changed it: an edge, or whoever cancelled it.'
) AS
SELECT * EXCEPT (version) FROM command_states FINAL;
