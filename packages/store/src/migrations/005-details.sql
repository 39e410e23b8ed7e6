-- All that events hold beside readings. It is rare, so one table serves for all kinds.
CREATE TABLE IF NOT EXISTS detail_claims (
  kind Enum8('status' = 1, 'alarm' = 2, 'text' = 3, 'property' = 4, 'attachment' = 5)
    COMMENT 'Which view it belongs to.',
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  time DateTime64(6, 'UTC')
    COMMENT 'When it was observed, in UTC. An interval is stamped at its end.' CODEC(Delta, ZSTD(1)),
  code LowCardinality(String) COMMENT 'The identifier that the protocol uses.',
  name LowCardinality(String)
    COMMENT 'Of the alarm or property, or the media type of the attachment.',
  purpose Enum8('live' = 0, 'test' = 1, 'maintenance' = 2)
    COMMENT 'Only live data describes the world.',
  received_at DateTime64(6, 'UTC')
    COMMENT 'Arrival time of its message. With the sender, it finds the row in raw_messages.' CODEC(Delta, ZSTD(1)),
  position UInt32 COMMENT 'Its place in the event.',
  content String COMMENT 'The status word, text, JSON value or file.' CODEC(ZSTD(1)),
  conditions Array(LowCardinality(String)) COMMENT 'What a status word asserts.',
  is_active Bool COMMENT 'Whether an alarm holds.',
  relayed_by LowCardinality(String)
    COMMENT 'network/station of the sender, where that is another station. Otherwise empty.',
  version UInt64 COMMENT '4 times the revision, plus 2 unless retracted, plus 1 if it has a value.',
  is_retracted Bool COMMENT 'Whether a replay has taken it back.',
  INDEX relays relayed_by TYPE minmax
) ENGINE = ReplacingMergeTree(version)
PARTITION BY toYYYYMM(received_at)
PRIMARY KEY (kind, network, station, time)
ORDER BY (kind, network, station, time, code, name, purpose, received_at, position)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1,
  min_bytes_for_wide_part = 67108864;

CREATE MATERIALIZED VIEW IF NOT EXISTS hydro_details_feed TO detail_claims AS
WITH
  CAST([], 'Array(String)') AS none,
  arrayConcat(
    arrayMap(x -> (1, x.station, x.time, x.code, '', x.word, x.conditions, false), statuses),
    arrayMap(x -> (2, x.station, x.time, x.code, x.name, '', none, x.active), alarms),
    arrayMap(x -> (3, x.station, x.time, x.code, '', x.text, none, false), texts),
    arrayMap(x -> (4, x.station, x.time, '', x.name, x.value, none, false), properties),
    arrayMap(x -> (5, x.station, x.time, x.code, x.media_type, x.content, none, false), attachments)
  ) AS details
SELECT
  detail.1 AS kind,
  detail.2 AS station,
  detail.3 AS time,
  detail.4 AS code,
  detail.5 AS name,
  detail.6 AS content,
  detail.7 AS conditions,
  detail.8 AS is_active,
  if(detail.2 = event.station, '', concat(network, '/', event.station)) AS relayed_by,
  toUInt64(revision * 4 + 3) AS version,
  false AS is_retracted,
  network, purpose, received_at, position
FROM hydro_inbox AS event
ARRAY JOIN details AS detail, arrayEnumerate(details) AS position;

CREATE MATERIALIZED VIEW IF NOT EXISTS meter_details_feed TO detail_claims AS
WITH
  CAST([], 'Array(String)') AS none,
  arrayConcat(
    arrayMap(x -> (1, x.station, x.time, x.code, '', x.word, x.conditions, false), statuses),
    arrayMap(x -> (2, x.station, x.time, x.code, x.name, '', none, x.active), alarms),
    arrayMap(x -> (3, x.station, x.time, x.code, '', x.text, none, false), texts),
    arrayMap(x -> (4, x.station, x.time, '', x.name, x.value, none, false), properties),
    arrayMap(
      x -> (4, event.station, ifNull(sent_at, received_at), '', 'valve', toJSONString(x), none, false),
      if(valve IS NULL, none, [ifNull(valve, '')])
    ),
    arrayMap(x -> (5, x.station, x.time, x.code, x.media_type, x.content, none, false), attachments)
  ) AS details
SELECT
  detail.1 AS kind,
  detail.2 AS station,
  detail.3 AS time,
  detail.4 AS code,
  detail.5 AS name,
  detail.6 AS content,
  detail.7 AS conditions,
  detail.8 AS is_active,
  if(detail.2 = event.station, '', concat(network, '/', event.station)) AS relayed_by,
  toUInt64(revision * 4 + 3) AS version,
  false AS is_retracted,
  network, purpose, received_at, position
FROM meter_inbox AS event
ARRAY JOIN details AS detail, arrayEnumerate(details) AS position;

CREATE VIEW IF NOT EXISTS statuses (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  time DateTime64(6, 'UTC') COMMENT 'When it held or happened, in UTC.',
  code LowCardinality(String) COMMENT 'The identifier that the protocol uses.',
  word String COMMENT 'All its bits, in hex.',
  conditions Array(LowCardinality(String)) COMMENT 'Names of what the word asserts.',
  received_at DateTime64(6, 'UTC') COMMENT 'Arrival time of the first message that had it.'
) AS
SELECT
  network, station, time, code, content AS word, conditions,
  min(claim.received_at) AS received_at
FROM detail_claims AS claim FINAL
WHERE kind = 'status' AND purpose = 'live' AND NOT is_retracted
GROUP BY network, station, time, code, content, conditions;

CREATE VIEW IF NOT EXISTS device_alarms (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  time DateTime64(6, 'UTC') COMMENT 'When it held or happened, in UTC.',
  name LowCardinality(String) COMMENT 'What is wrong, such as battery_low.',
  code LowCardinality(String) COMMENT 'The identifier that the protocol uses.',
  active Bool COMMENT 'False where the device says that it has ended.',
  received_at DateTime64(6, 'UTC') COMMENT 'Arrival time of the first message that had it.'
) AS
SELECT
  network, station, time, name, code, is_active AS active,
  min(claim.received_at) AS received_at
FROM detail_claims AS claim FINAL
WHERE kind = 'alarm' AND purpose = 'live' AND NOT is_retracted
GROUP BY network, station, time, name, code, is_active;

CREATE VIEW IF NOT EXISTS texts (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  time DateTime64(6, 'UTC') COMMENT 'When it held or happened, in UTC.',
  code LowCardinality(String) COMMENT 'The identifier that the protocol uses.',
  text String COMMENT 'The manual entry, or other text.',
  received_at DateTime64(6, 'UTC') COMMENT 'Arrival time of the first message that had it.'
) AS
SELECT
  network, station, time, code, content AS text,
  min(claim.received_at) AS received_at
FROM detail_claims AS claim FINAL
WHERE kind = 'text' AND purpose = 'live' AND NOT is_retracted
GROUP BY network, station, time, code, content;

-- What devices have said of their own configuration and state, in maintenance too.
CREATE VIEW IF NOT EXISTS properties (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  time DateTime64(6, 'UTC') COMMENT 'When it held or happened, in UTC.',
  name LowCardinality(String) COMMENT 'Name of the setting or state.',
  value String COMMENT 'Its value, as JSON.',
  received_at DateTime64(6, 'UTC') COMMENT 'Arrival time of the first message that had it.'
) AS
SELECT
  network, station, time, name, content AS value,
  min(claim.received_at) AS received_at
FROM detail_claims AS claim FINAL
WHERE kind = 'property' AND NOT is_retracted
GROUP BY network, station, time, name, content;

CREATE VIEW IF NOT EXISTS attachments (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  time DateTime64(6, 'UTC') COMMENT 'When it held or happened, in UTC.',
  code LowCardinality(String) COMMENT 'The identifier that the protocol uses.',
  media_type LowCardinality(String) COMMENT 'Such as image/jpeg.',
  id String COMMENT 'SHA-256 of the file, in hex.',
  size UInt64 COMMENT 'Number of bytes.',
  content String COMMENT 'The picture or other file.',
  received_at DateTime64(6, 'UTC') COMMENT 'Arrival time of the first message that had it.'
) AS
SELECT
  network, station, time, code, name AS media_type, lower(hex(SHA256(claim.content))) AS id,
  any(length(claim.content)) AS size, any(claim.content) AS content,
  min(claim.received_at) AS received_at
FROM detail_claims AS claim FINAL
WHERE kind = 'attachment' AND purpose = 'live' AND NOT is_retracted
GROUP BY network, station, time, code, name, id;
