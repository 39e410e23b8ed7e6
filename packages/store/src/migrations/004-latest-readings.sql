-- The last claim of each series, so that "what is it now" never reads history.
CREATE TABLE IF NOT EXISTS latest_claims (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  is_meter Bool COMMENT 'Whether the series is in meter_readings rather than in observations.',
  quantity LowCardinality(String) COMMENT 'Name in the catalogue of quantities, or unmapped.',
  channel String
    COMMENT 'Tells apart sensors of one quantity. Empty for the only or main one.',
  interval_s Float64
    COMMENT 'Length of the interval that the value covers. 0 for instants and counters.',
  code LowCardinality(String) COMMENT 'The identifier that the protocol uses.',
  time DateTime64(6, 'UTC')
    COMMENT 'When it was observed, in UTC. An interval is stamped at its end.',
  value Nullable(Float64) COMMENT 'The reading. NULL only if the series has never had a value.',
  exact_value Nullable(Decimal(38, 9))
    COMMENT 'The value of a meter, exactly. NULL for other series.',
  unit LowCardinality(String) COMMENT 'UCUM code.',
  flags Array(String) COMMENT 'Names of what is special or doubtful about it.',
  sent_s Int64
    COMMENT 'Send time by the clock of the device, in Unix seconds. 0 where there is none.',
  received_at DateTime64(6, 'UTC')
    COMMENT 'Arrival time of its message. With the sender, it finds the row in raw_messages.',
  revision Int64 COMMENT 'Of the event that brought it.',
  unmapped_code String MATERIALIZED if(quantity = 'unmapped', code, '')
    COMMENT 'Keeps the identifiers that we do not know apart.',
  -- From the highest bit down: a value, a believable clock, the time, the send time, the value.
  rank UInt128 MATERIALIZED
    bitShiftLeft(toUInt128(2 * (value IS NOT NULL) + NOT has(flags, 'clock_ahead')), 126)
    + bitShiftLeft(toUInt128(toUnixTimestamp64Micro(time) + 36028797018963968), 68)
    + bitShiftLeft(toUInt128(clamp(sent_s, 0, 68719476735)), 32)
    + toUInt32(clamp(ifNotFinite(ifNull(value, 0), 0) * 1000 + 2147483648, 0., 4294967295.))
    COMMENT 'The highest is kept.'
) ENGINE = ReplacingMergeTree(rank)
ORDER BY (network, station, is_meter, quantity, channel, interval_s, unmapped_code)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1,
  min_bytes_for_wide_part = 67108864;

CREATE MATERIALIZED VIEW IF NOT EXISTS hydro_latest_feed TO latest_claims AS
WITH arrayLastIndex(one -> one IS NOT NULL, part.values) AS position
SELECT
  part.network AS network,
  part.station AS station,
  false AS is_meter,
  part.quantity AS quantity,
  part.channel AS channel,
  part.interval_us / 1e6 AS interval_s,
  part.code AS code,
  fromUnixTimestamp64Micro(
    toUnixTimestamp64Micro(part.start) + greatest(position - 1, 0) * part.step_us, 'UTC'
  ) AS time,
  part.values[position] AS value,
  part.unit AS unit,
  arrayDistinct(arrayConcat(event.flags, part.flags)) AS flags,
  ifNull(toUnixTimestamp64Second(sent_at), 0) AS sent_s,
  received_at,
  revision
FROM hydro_inbox AS event
ARRAY JOIN series AS part
WHERE purpose = 'live' AND notEmpty(part.values);

CREATE MATERIALIZED VIEW IF NOT EXISTS meter_latest_feed TO latest_claims AS
WITH arrayLastIndex(one -> one IS NOT NULL, part.values) AS position
SELECT
  event.network AS network,
  event.station AS station,
  true AS is_meter,
  part.quantity AS quantity,
  part.channel AS channel,
  part.interval_us / 1e6 AS interval_s,
  part.code AS code,
  fromUnixTimestamp64Micro(
    toUnixTimestamp64Micro(part.start) + greatest(position - 1, 0) * part.step_us, 'UTC'
  ) AS time,
  toFloat64OrNull(part.values[position]) AS value,
  toDecimal128OrNull(part.values[position], 9) AS exact_value,
  part.unit AS unit,
  arrayDistinct(arrayConcat(event.flags, part.flags)) AS flags,
  ifNull(toUnixTimestamp64Second(sent_at), 0) AS sent_s,
  received_at,
  revision
FROM meter_inbox AS event
ARRAY JOIN arrayConcat(registers, amounts, instants) AS part
WHERE purpose = 'live' AND notEmpty(part.values);

-- A replay that takes back a latest value has the rows of that station worked out again. This is
-- the note of it, so that a sink which dies half-way leaves no hole.
CREATE TABLE IF NOT EXISTS latest_repairs (
  network String COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  is_done Bool COMMENT 'Whether its rows are right again.',
  noted_at DateTime64(6, 'UTC') DEFAULT now64(6) COMMENT 'The last note counts.'
) ENGINE = ReplacingMergeTree(noted_at)
ORDER BY (network, station)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1;

-- Every series, with its latest value. A clock that runs ahead does not hide true values.
CREATE VIEW IF NOT EXISTS latest_readings (
  network LowCardinality(String) COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  is_meter Bool COMMENT 'Whether the series is in meter_readings rather than in observations.',
  quantity LowCardinality(String) COMMENT 'Name in the catalogue of quantities, or unmapped.',
  channel LowCardinality(String)
    COMMENT 'Tells apart sensors of one quantity. Empty for the only or main one.',
  interval_s Float64
    COMMENT 'Length of the interval that the value covers. 0 for instants and counters.',
  code LowCardinality(String) COMMENT 'The identifier that the protocol uses.',
  time DateTime64(6, 'UTC')
    COMMENT 'When it was observed, in UTC. An interval is stamped at its end.',
  value Nullable(Float64) COMMENT 'The reading. NULL only if the series has never had a value.',
  exact_value Nullable(Decimal(38, 9))
    COMMENT 'The value of a meter, exactly. NULL for other series.',
  unit LowCardinality(String) COMMENT 'UCUM code.',
  flags Array(LowCardinality(String)) COMMENT 'Names of what is special or doubtful about it.',
  received_at DateTime64(6, 'UTC')
    COMMENT 'Arrival time of its message. With the sender, it finds the row in raw_messages.'
) AS
SELECT
  network, station, is_meter, quantity, channel, interval_s, code, time, value, exact_value, unit,
  flags, received_at
FROM latest_claims FINAL;
