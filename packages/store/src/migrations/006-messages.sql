-- These two tables hold bytes as they arrived, passwords included. Only replay and the API read
-- them. Analysts get the views, which mask. The retention settings add a TTL to each.

CREATE TABLE IF NOT EXISTS raw_bytes (
  id UUID COMMENT 'Its events carry it as message_id.',
  protocol LowCardinality(String) COMMENT 'Name of the wire protocol.',
  network LowCardinality(String) COMMENT 'The network of the sender.',
  station String COMMENT 'Its wire address, as text.',
  received_at DateTime64(6, 'UTC') COMMENT 'Arrival time.' CODEC(Delta, ZSTD(1)),
  listener LowCardinality(String) COMMENT 'The listener that received the bytes.',
  transport LowCardinality(String) COMMENT 'How they travelled.',
  peer String COMMENT 'Where they came from.' CODEC(ZSTD(1)),
  route String COMMENT 'The topic or path that they were sent to, if any.' CODEC(ZSTD(1)),
  bytes String COMMENT 'The message.' CODEC(ZSTD(1)),
  secrets Array(Tuple(offset Int32, length Int32)) COMMENT 'The parts of the bytes to mask.',
  stored_at DateTime('UTC') MATERIALIZED now()
    COMMENT 'Retention counts from here.' CODEC(Delta, ZSTD(1))
) ENGINE = ReplacingMergeTree
PARTITION BY toMonday(received_at)
PRIMARY KEY (network, station, received_at)
ORDER BY (network, station, received_at, id)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1,
  min_bytes_for_wide_part = 67108864;

CREATE VIEW IF NOT EXISTS raw_messages (
  id UUID COMMENT 'Its events carry it as message_id.',
  protocol LowCardinality(String) COMMENT 'Name of the wire protocol.',
  network LowCardinality(String) COMMENT 'The network of the sender.',
  station String COMMENT 'Its wire address, as text.',
  received_at DateTime64(6, 'UTC') COMMENT 'Arrival time.',
  listener LowCardinality(String) COMMENT 'The listener that received the bytes.',
  transport LowCardinality(String) COMMENT 'How they travelled.',
  peer String COMMENT 'Where they came from.',
  route String COMMENT 'The topic or path that they were sent to, if any.',
  size UInt64 COMMENT 'Number of bytes.',
  hex String COMMENT 'The bytes in hex, with ** for each secret one.'
) SQL SECURITY DEFINER AS
SELECT
  id, protocol, network, station, received_at, listener, transport, peer, route,
  length(bytes) AS size,
  arrayFold(
    (text, part) -> overlay(
      text,
      replaceRegexpAll(substring(text, 2 * part.offset + 1, 2 * part.length), '.', '*'),
      2 * part.offset + 1
    ),
    secrets, hex(bytes)
  ) AS hex
FROM raw_bytes FINAL;

CREATE TABLE IF NOT EXISTS dead_letter_bytes (
  message_id UUID COMMENT 'Id of the raw message, or of the letter where there is no message.',
  revision Int64 COMMENT '0, or the revision of the replay that failed or settled it.',
  stage LowCardinality(String) COMMENT 'Who gave up: edge, decoder or sink.',
  code LowCardinality(String) COMMENT 'Stable name of the cause, such as sl651.crc.',
  reason String COMMENT 'What was expected, what was found, and where.' CODEC(ZSTD(1)),
  protocol LowCardinality(String) COMMENT 'Name of the wire protocol.',
  network LowCardinality(String) COMMENT 'The network of the sender.',
  station String COMMENT 'Its wire address, as text.',
  received_at DateTime64(6, 'UTC') COMMENT 'Arrival time.' CODEC(Delta, ZSTD(1)),
  listener LowCardinality(String) COMMENT 'The listener that received the bytes.',
  transport LowCardinality(String) COMMENT 'How they travelled.',
  peer String COMMENT 'Where they came from.' CODEC(ZSTD(1)),
  route String COMMENT 'The topic or path that they were sent to, if any.' CODEC(ZSTD(1)),
  bytes String COMMENT 'The input.' CODEC(ZSTD(1)),
  secrets Array(Tuple(offset Int32, length Int32)) COMMENT 'The parts of the bytes to mask.',
  is_settled Bool DEFAULT false COMMENT 'Whether a replay has decoded it since.',
  version UInt64 MATERIALIZED toUInt64(revision * 2 + NOT is_settled)
    COMMENT 'A replay that fails again leaves its letter standing.',
  stored_at DateTime('UTC') MATERIALIZED now() COMMENT 'Retention counts from here.'
) ENGINE = ReplacingMergeTree(version)
PARTITION BY toYYYYMM(received_at)
ORDER BY (received_at, message_id)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1,
  min_bytes_for_wide_part = 67108864;

CREATE VIEW IF NOT EXISTS dead_letters (
  message_id UUID COMMENT 'Id of the raw message, or of the letter where there is no message.',
  stage LowCardinality(String) COMMENT 'Who gave up: edge, decoder or sink.',
  code LowCardinality(String) COMMENT 'Stable name of the cause, such as sl651.crc.',
  reason String COMMENT 'What was expected, what was found, and where.',
  protocol LowCardinality(String) COMMENT 'Name of the wire protocol.',
  network LowCardinality(String) COMMENT 'The network of the sender.',
  station String COMMENT 'Its wire address, as text.',
  received_at DateTime64(6, 'UTC') COMMENT 'Arrival time.',
  listener LowCardinality(String) COMMENT 'The listener that received the bytes.',
  transport LowCardinality(String) COMMENT 'How they travelled.',
  peer String COMMENT 'Where they came from.',
  route String COMMENT 'The topic or path that they were sent to, if any.',
  size UInt64 COMMENT 'Number of bytes.',
  hex String COMMENT 'The bytes in hex, with ** for each secret one.'
) SQL SECURITY DEFINER AS
SELECT
  message_id, stage, code, reason, protocol, network, station, received_at, listener, transport,
  peer, route,
  length(bytes) AS size,
  arrayFold(
    (text, part) -> overlay(
      text,
      replaceRegexpAll(substring(text, 2 * part.offset + 1, 2 * part.length), '.', '*'),
      2 * part.offset + 1
    ),
    secrets, hex(bytes)
  ) AS hex
FROM dead_letter_bytes FINAL
WHERE NOT is_settled;
