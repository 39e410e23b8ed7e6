-- The sink hands over events as they are in the topics. These tables keep nothing: the
-- materialised views of the later files spread each insert over the tables that do.

CREATE TABLE IF NOT EXISTS hydro_inbox (
  message_id UUID COMMENT 'See the Avro schema.',
  revision Int64 COMMENT 'See the Avro schema.',
  network String COMMENT 'See the Avro schema.',
  station String COMMENT 'See the Avro schema.',
  received_at DateTime64(6, 'UTC') COMMENT 'See the Avro schema.',
  sent_at Nullable(DateTime64(6, 'UTC')) COMMENT 'See the Avro schema.',
  purpose Enum8('live' = 0, 'test' = 1, 'maintenance' = 2) COMMENT 'See the Avro schema.',
  flags Array(String) COMMENT 'See the Avro schema.',
  series Array(Tuple(
    network String, station String, quantity String, channel String, unit String, code String,
    start DateTime64(6, 'UTC'), step_us Int64, interval_us Int64,
    values Array(Nullable(Float64)), flags Array(String)
  )) COMMENT 'See the Avro schema.',
  statuses Array(Tuple(
    station String, time DateTime64(6, 'UTC'), code String, word String, conditions Array(String)
  )) COMMENT 'See the Avro schema.',
  alarms Array(Tuple(
    station String, time DateTime64(6, 'UTC'), name String, code String, active Bool
  )) COMMENT 'See the Avro schema.',
  texts Array(Tuple(
    station String, time DateTime64(6, 'UTC'), code String, text String
  )) COMMENT 'See the Avro schema.',
  properties Array(Tuple(
    station String, time DateTime64(6, 'UTC'), name String, value String
  )) COMMENT 'See the Avro schema.',
  attachments Array(Tuple(
    station String, time DateTime64(6, 'UTC'), code String, media_type String, content String
  )) COMMENT 'See the Avro schema.'
) ENGINE = Null;

CREATE TABLE IF NOT EXISTS meter_inbox (
  message_id UUID COMMENT 'See the Avro schema.',
  revision Int64 COMMENT 'See the Avro schema.',
  network String COMMENT 'See the Avro schema.',
  station String COMMENT 'See the Avro schema.',
  received_at DateTime64(6, 'UTC') COMMENT 'See the Avro schema.',
  sent_at Nullable(DateTime64(6, 'UTC')) COMMENT 'See the Avro schema.',
  purpose Enum8('live' = 0, 'test' = 1, 'maintenance' = 2) COMMENT 'See the Avro schema.',
  flags Array(String) COMMENT 'See the Avro schema.',
  registers Array(Tuple(
    quantity String, channel String, unit String, code String,
    start DateTime64(6, 'UTC'), step_us Int64, interval_us Int64,
    values Array(Nullable(String)), flags Array(String)
  )) COMMENT 'See the Avro schema.',
  amounts Array(Tuple(
    quantity String, channel String, unit String, code String,
    start DateTime64(6, 'UTC'), step_us Int64, interval_us Int64,
    values Array(Nullable(String)), flags Array(String)
  )) COMMENT 'See the Avro schema.',
  instants Array(Tuple(
    quantity String, channel String, unit String, code String,
    start DateTime64(6, 'UTC'), step_us Int64, interval_us Int64,
    values Array(Nullable(String)), flags Array(String)
  )) COMMENT 'See the Avro schema.',
  valve Nullable(String) COMMENT 'See the Avro schema.',
  statuses Array(Tuple(
    station String, time DateTime64(6, 'UTC'), code String, word String, conditions Array(String)
  )) COMMENT 'See the Avro schema.',
  alarms Array(Tuple(
    station String, time DateTime64(6, 'UTC'), name String, code String, active Bool
  )) COMMENT 'See the Avro schema.',
  texts Array(Tuple(
    station String, time DateTime64(6, 'UTC'), code String, text String
  )) COMMENT 'See the Avro schema.',
  properties Array(Tuple(
    station String, time DateTime64(6, 'UTC'), name String, value String
  )) COMMENT 'See the Avro schema.',
  attachments Array(Tuple(
    station String, time DateTime64(6, 'UTC'), code String, media_type String, content String
  )) COMMENT 'See the Avro schema.'
) ENGINE = Null;
