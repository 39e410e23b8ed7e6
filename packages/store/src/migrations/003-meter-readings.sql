-- As hydro_claims, with exact values.
CREATE TABLE IF NOT EXISTS meter_claims (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station LowCardinality(String) COMMENT 'Its wire address, as text.',
  quantity LowCardinality(String) COMMENT 'Name in the catalogue of quantities, or unmapped.',
  channel String
    COMMENT 'Tells apart sensors of one quantity. Empty for the only or main one.',
  interval_s Float64
    COMMENT 'Length of the interval that the value covers. 0 for instants and counters.',
  time DateTime64(6, 'UTC')
    COMMENT 'When it was observed, in UTC. An interval is stamped at its end.' CODEC(Delta, LZ4),
  purpose Enum8('live' = 0, 'test' = 1, 'maintenance' = 2)
    COMMENT 'Only live data describes the world.',
  code LowCardinality(String) COMMENT 'The identifier that the protocol uses.',
  received_at DateTime64(6, 'UTC')
    COMMENT 'Arrival time of its message. With the sender, it finds the row in raw_messages.' CODEC(Delta, LZ4),
  value Nullable(Decimal(38, 9)) COMMENT 'The reading. NULL where it is missing.' CODEC(ZSTD(1)),
  unit LowCardinality(String) COMMENT 'UCUM code.',
  flags Array(String)
    COMMENT 'Names of what is special or doubtful about it.' CODEC(ZSTD(1)),
  sent_s Int64
    COMMENT 'Send time by the clock of the device, in Unix seconds. 0 where there is none.' CODEC(Delta, LZ4),
  relayed_by String
    COMMENT 'network/station of the sender, where that is another station. Otherwise empty.',
  version UInt64
    COMMENT '4 times the revision, plus 2 unless retracted, plus 1 if it has a value.',
  is_retracted Bool COMMENT 'Whether a replay has taken it back.',
  INDEX relays relayed_by TYPE minmax
) ENGINE = ReplacingMergeTree(version)
-- Live data by month, old back-fill by year, and wild clocks all together.
PARTITION BY multiIf(
  time > received_at + INTERVAL 1 DAY OR time < toDateTime64('1970-01-02', 6, 'UTC'), 0,
  time < received_at - INTERVAL 92 DAY, toYear(time) * 100,
  toYYYYMM(time)
)
PRIMARY KEY (network, station, quantity, channel, interval_s, time)
ORDER BY (network, station, quantity, channel, interval_s, time, purpose, code, received_at)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1,
  min_bytes_for_wide_part = 67108864,
  -- Merging is the greater part of the cost of a reading: column by column it takes 40 % less, and
  -- with wider merges each row is rewritten less often.
  vertical_merge_algorithm_min_columns_to_activate = 1, merge_selector_base = 15;

CREATE MATERIALIZED VIEW IF NOT EXISTS meter_claims_feed TO meter_claims AS
SELECT
  network, station, quantity, channel, interval_s,
  fromUnixTimestamp64Micro(start_us + (position - 1) * step_us, 'UTC') AS time,
  -- A cast to a nullable type would turn a malformed number into NULL, without a word.
  if(sent_value IS NULL, NULL, toDecimal128(ifNull(sent_value, '0'), 9)) AS value,
  toUInt64(revision * 4 + 2 + (sent_value IS NOT NULL)) AS version,
  false AS is_retracted,
  purpose, code, received_at, unit, flags, sent_s, relayed_by
FROM (
  -- All that the values of a series share is worked out once, here.
  SELECT
    toLowCardinality(event.network) AS network,
    toLowCardinality(event.station) AS station,
    '' AS relayed_by,
    toLowCardinality(part.quantity) AS quantity,
    part.channel AS channel,
    toLowCardinality(part.code) AS code,
    toLowCardinality(part.unit) AS unit,
    part.interval_us / 1e6 AS interval_s,
    toUnixTimestamp64Micro(part.start) AS start_us,
    part.step_us AS step_us,
    part.values AS sent_values,
    arrayDistinct(arrayConcat(event.flags, part.flags)) AS flags,
    ifNull(toUnixTimestamp64Second(sent_at), 0) AS sent_s,
    purpose, received_at, revision
  FROM meter_inbox AS event
  ARRAY JOIN arrayConcat(registers, amounts, instants) AS part
)
ARRAY JOIN sent_values AS sent_value, arrayEnumerate(sent_values) AS position;

-- Of the claims to one reading, a value beats a null; then the later send time wins, then the
-- greater value, then the earlier arrival. Identifiers that we do not know stay apart by code.
CREATE VIEW IF NOT EXISTS meter_readings (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station LowCardinality(String) COMMENT 'Its wire address, as text.',
  quantity LowCardinality(String) COMMENT 'Name in the catalogue of quantities, or unmapped.',
  channel LowCardinality(String)
    COMMENT 'Tells apart sensors of one quantity. Empty for the only or main one.',
  code String COMMENT 'The identifier that the protocol uses.',
  time DateTime64(6, 'UTC')
    COMMENT 'When it was observed, in UTC. An interval is stamped at its end.',
  value Nullable(Decimal(38, 9)) COMMENT 'The reading. NULL where it is missing.',
  unit String COMMENT 'UCUM code.',
  flags Array(String) COMMENT 'Names of what is special or doubtful about it.',
  interval_s Float64
    COMMENT 'Length of the interval that the value covers. 0 for instants and counters.',
  received_at DateTime64(6, 'UTC')
    COMMENT 'Arrival time of its message. With the sender, it finds the row in raw_messages.',
  relayed_by String
    COMMENT 'network/station of the sender, where that is another station. Otherwise empty.'
) AS
SELECT
  network, station, quantity, channel, code, time, value, unit, flags, interval_s, received_at,
  relayed_by
FROM meter_claims FINAL
WHERE purpose = 'live' AND NOT is_retracted
QUALIFY 1 = row_number() OVER (
  PARTITION BY
    network, station, quantity, channel, interval_s, time, if(quantity = 'unmapped', code, '')
  ORDER BY value IS NULL, sent_s DESC, value DESC, received_at, code
)
SETTINGS do_not_merge_across_partitions_select_final = 1;
