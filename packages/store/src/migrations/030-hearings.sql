-- Receptions of radio reports whose time depends on the way that they came. The sink looks here
-- to give every copy of a report the time of the first, also after a restart and in a replay.
-- Each tip of a rain bucket has a row too, so that the tips of one second can be added up.
CREATE TABLE IF NOT EXISTS hearings (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station LowCardinality(String) COMMENT 'Its wire address, as text.',
  digest String COMMENT 'Of the content of the report, or a tip and its count. Equal for all copies.',
  time DateTime64(6, 'UTC') COMMENT 'The time that this copy bore, or at which it was heard.',
  timed_by LowCardinality(String)
    COMMENT 'The repeaters that may have stamped it. Empty where that tells nothing.',
  filed_at DateTime64(6, 'UTC') COMMENT 'The time that its readings were given.'
) ENGINE = ReplacingMergeTree
PARTITION BY toYear(time)
ORDER BY (network, station, time, digest, timed_by)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1;

CREATE VIEW IF NOT EXISTS radio_receptions (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'The source address, as text.',
  time DateTime64(6, 'UTC') COMMENT 'When the receiver heard it, in UTC.',
  receiver Nullable(UInt16) COMMENT 'Address of the receiver, where its output gives one.',
  path Array(UInt16) COMMENT 'The repeaters that it passed, where the source asks for them.',
  noise Nullable(Int32) COMMENT 'Noise level, on the scale of the receiver.',
  signal_dbm Nullable(Int16) COMMENT 'Received signal strength.',
  corrections Array(Int16) COMMENT 'Symbols corrected in each block. -1 is beyond repair.',
  received_at DateTime64(6, 'UTC')
    COMMENT 'Arrival time of its message. With the station, it finds the row in raw_messages.'
) AS
SELECT
  network, station, time,
  JSONExtract(content, 'receiver', 'Nullable(UInt16)') AS receiver,
  JSONExtract(content, 'path', 'Array(UInt16)') AS path,
  JSONExtract(content, 'noise', 'Nullable(Int32)') AS noise,
  JSONExtract(content, 'signal_dbm', 'Nullable(Int16)') AS signal_dbm,
  JSONExtract(content, 'corrections', 'Array(Int16)') AS corrections,
  received_at
FROM detail_claims FINAL
WHERE kind = 'property' AND name = 'link' AND NOT is_retracted AND JSONHas(content, 'hop_limit');
