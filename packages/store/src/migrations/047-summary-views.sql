-- The summaries of all time, by the hour, by the hydrological day and by the month of such days.

CREATE VIEW IF NOT EXISTS hourly_summaries (
  network String COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  quantity String COMMENT 'Name in the catalogue of quantities.',
  channel String COMMENT 'Tells apart sensors. level and rating are worked out: see levels.',
  interval_s Float64 COMMENT 'Of the readings. 0 for instants, counters and rain.',
  unit String COMMENT 'UCUM code.',
  local_start String COMMENT 'Start of the hour on the clock of the station.',
  start DateTime64(0, 'UTC') COMMENT 'Its start, in UTC.',
  end DateTime64(0, 'UTC') COMMENT 'Its end, in UTC.',
  mean Nullable(Float64) COMMENT 'Mean, with each value weighted by the time that it stands for.',
  min Nullable(Float64) COMMENT 'Least value.',
  min_time Nullable(DateTime64(6, 'UTC')) COMMENT 'When it first occurred.',
  max Nullable(Float64) COMMENT 'Greatest value.',
  max_time Nullable(DateTime64(6, 'UTC')) COMMENT 'When it first occurred.',
  sum Nullable(Float64) COMMENT 'Total, for amounts such as rain. NULL for other quantities.',
  count UInt64 COMMENT 'Number of values.',
  completeness Nullable(Float64)
    COMMENT 'Share of the time that has values, from 0 to 1. NULL if their spacing is not known.',
  flags Array(String) COMMENT 'Every flag and failed check of its readings.'
) AS
SELECT * FROM summaries_between(period = 'hour', from = '1901-01-01', to = '2290-01-01');

CREATE VIEW IF NOT EXISTS daily_summaries (
  network String COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  quantity String COMMENT 'Name in the catalogue of quantities.',
  channel String COMMENT 'Tells apart sensors. level and rating are worked out: see levels.',
  interval_s Float64 COMMENT 'Of the readings. 0 for instants, counters and rain.',
  unit String COMMENT 'UCUM code.',
  local_start String COMMENT 'Start of the day on the clock of the station.',
  start DateTime64(0, 'UTC') COMMENT 'Its start, in UTC.',
  end DateTime64(0, 'UTC') COMMENT 'Its end, in UTC.',
  mean Nullable(Float64) COMMENT 'Mean, with each value weighted by the time that it stands for.',
  min Nullable(Float64) COMMENT 'Least value.',
  min_time Nullable(DateTime64(6, 'UTC')) COMMENT 'When it first occurred.',
  max Nullable(Float64) COMMENT 'Greatest value.',
  max_time Nullable(DateTime64(6, 'UTC')) COMMENT 'When it first occurred.',
  sum Nullable(Float64) COMMENT 'Total, for amounts such as rain. NULL for other quantities.',
  count UInt64 COMMENT 'Number of values.',
  completeness Nullable(Float64)
    COMMENT 'Share of the time that has values, from 0 to 1. NULL if their spacing is not known.',
  flags Array(String) COMMENT 'Every flag and failed check of its readings.'
) AS
SELECT * FROM summaries_between(period = 'day', from = '1901-01-01', to = '2290-01-01');

CREATE VIEW IF NOT EXISTS monthly_summaries (
  network String COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  quantity String COMMENT 'Name in the catalogue of quantities.',
  channel String COMMENT 'Tells apart sensors. level and rating are worked out: see levels.',
  interval_s Float64 COMMENT 'Of the readings. 0 for instants, counters and rain.',
  unit String COMMENT 'UCUM code.',
  local_start String COMMENT 'Start of the month on the clock of the station.',
  start DateTime64(0, 'UTC') COMMENT 'Its start, in UTC.',
  end DateTime64(0, 'UTC') COMMENT 'Its end, in UTC.',
  mean Nullable(Float64) COMMENT 'Mean, with each value weighted by the time that it stands for.',
  min Nullable(Float64) COMMENT 'Least value.',
  min_time Nullable(DateTime64(6, 'UTC')) COMMENT 'When it first occurred.',
  max Nullable(Float64) COMMENT 'Greatest value.',
  max_time Nullable(DateTime64(6, 'UTC')) COMMENT 'When it first occurred.',
  sum Nullable(Float64) COMMENT 'Total, for amounts such as rain. NULL for other quantities.',
  count UInt64 COMMENT 'Number of values.',
  completeness Nullable(Float64)
    COMMENT 'Share of the time that has values, from 0 to 1. NULL if their spacing is not known.',
  flags Array(String) COMMENT 'Every flag and failed check of its readings.'
) AS
SELECT * FROM summaries_between(period = 'month', from = '1901-01-01', to = '2290-01-01');
