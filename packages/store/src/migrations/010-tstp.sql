-- Every PUT and DELETEQUAL, for ever. A series is worked out from them when it is read.
-- A long PUT is several rows, inserted together, each starting on the last point of the one before.
CREATE TABLE IF NOT EXISTS tstp_edits (
  zrid String COMMENT 'The id of the series.',
  made_us Int64 COMMENT 'When it was made, in microseconds since 1970. Later edits cover earlier.',
  id UUID COMMENT 'Of this row.',
  made_by String COMMENT 'Name of the token that made it.',
  network String COMMENT 'Of the station whose readings lie beneath. Empty for a created series.',
  station String COMMENT 'Its wire address. Empty for a created series.',
  quantity String COMMENT 'Name in the catalogue of quantities. Empty for a created series.',
  channel String COMMENT 'The channel of those readings.',
  interval_s Float64 COMMENT 'The interval that each of them covers.',
  list Enum8('numbers' = 1, 'texts' = 2) COMMENT 'Which list of the series it changes.',
  quality UInt8 COMMENT 'The quality layer.',
  action Enum8('put' = 1, 'erase' = 2) COMMENT 'put is PUT; erase is DELETEQUAL or DELETE.',
  from_us Int64 COMMENT 'Start of the time that it covers, in microseconds since 1970.',
  to_us Int64 COMMENT 'End of that time.',
  has_steps Bool COMMENT 'Whether it is of an interval series, in which from_us is not covered.',
  unit String COMMENT 'Of the values. Above readings, it is the unit of those readings.',
  times_us Array(Int64) COMMENT 'The times of its points.' CODEC(Delta, ZSTD(1)),
  values Array(Nullable(Float64)) COMMENT 'Their values. NULL is a gap.' CODEC(ZSTD(1)),
  stamps Array(UInt8) COMMENT 'Their quality stamps.',
  texts Array(String) COMMENT 'Their texts.'
) ENGINE = MergeTree
ORDER BY (zrid, made_us)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1,
  index_granularity_bytes = 1048576;

-- What each quality layer holds now. The readings beneath are in observations and meter_readings.
CREATE VIEW IF NOT EXISTS tstp_values (
  zrid String COMMENT 'The id of the series.',
  network String COMMENT 'Of the station whose readings lie beneath. Empty for a created series.',
  station String COMMENT 'Its wire address. Empty for a created series.',
  quantity String COMMENT 'Name in the catalogue of quantities. Empty for a created series.',
  channel String COMMENT 'The channel of those readings.',
  interval_s Float64 COMMENT 'The interval that each of them covers.',
  quality UInt8 COMMENT 'The quality layer. A higher one hides a lower.',
  time DateTime64(6, 'UTC') COMMENT 'In UTC. An interval is stamped at its end.',
  value Nullable(Float64) COMMENT 'NULL for a gap, and for a text.',
  unit String COMMENT 'Above readings, it is the unit of those readings.',
  text Nullable(String) COMMENT 'NULL for a number.',
  made_at DateTime64(6, 'UTC') COMMENT 'When it was put.',
  made_by String COMMENT 'Name of the token that put it.'
) AS
SELECT
  zrid, network, station, quantity, channel, interval_s, quality,
  fromUnixTimestamp64Micro(time_us, 'UTC') AS time,
  put_value AS value,
  unit,
  if(list = 'texts', put_text, NULL) AS text,
  fromUnixTimestamp64Micro(made_us, 'UTC') AS made_at,
  made_by
FROM (
  SELECT * FROM tstp_edits
  LEFT JOIN (
    SELECT earlier.id AS id, groupArray((later.from_us + later.has_steps, later.to_us)) AS covers
    FROM tstp_edits AS earlier
    JOIN tstp_edits AS later
      ON earlier.zrid = later.zrid AND earlier.list = later.list AND earlier.quality = later.quality
    WHERE later.made_us > earlier.made_us
      AND later.from_us <= earlier.to_us AND later.to_us >= earlier.from_us
    GROUP BY id
  ) AS covered USING (id)
)
ARRAY JOIN
  times_us AS time_us,
  arrayResize(`values`, length(times_us)) AS put_value,
  arrayResize(texts, length(times_us)) AS put_text
WHERE time_us >= from_us + has_steps
  AND NOT arrayExists(cover -> time_us BETWEEN cover.1 AND cover.2, covers);

-- Every CREATE, SETATTR and DELETE, for ever.
CREATE TABLE IF NOT EXISTS tstp_attribute_changes (
  zrid String COMMENT 'The id of the series.',
  name String COMMENT 'Of the attribute, in upper case.',
  value String COMMENT 'Empty where it goes back to its default, as all do on DELETE.',
  made_us Int64 COMMENT 'When it was set, in microseconds since 1970.',
  made_by String COMMENT 'Name of the token that set it.'
) ENGINE = MergeTree
ORDER BY (zrid, name, made_us)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1;

-- The series that clients have created, and those of stations on which they have set attributes.
CREATE VIEW IF NOT EXISTS tstp_series (
  zrid String COMMENT 'The id of the series.',
  attributes Map(String, String) COMMENT 'Those that were set. Only a created series has ORT.',
  changed_at DateTime64(6, 'UTC') COMMENT 'When the last of them was set.'
) AS
SELECT
  zrid,
  mapFromArrays(groupArray(name), groupArray(current)) AS attributes,
  fromUnixTimestamp64Micro(max(latest_us), 'UTC') AS changed_at
FROM (
  SELECT zrid, name, argMax(value, made_us) AS current, max(made_us) AS latest_us
  FROM tstp_attribute_changes
  GROUP BY zrid, name
  HAVING current != ''
)
GROUP BY zrid;
