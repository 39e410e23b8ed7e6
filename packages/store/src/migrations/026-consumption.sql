-- A step that crosses midnight is shared out by time. The shares add up to it exactly.
CREATE VIEW IF NOT EXISTS meter_step_shares (
  network LowCardinality(String) COMMENT 'The network of the meter.',
  station String COMMENT 'Its wire address, as text.',
  quantity String COMMENT 'The register: volume_forward, volume_reverse, volume_net or volume_standard.',
  channel LowCardinality(String) COMMENT 'Tells apart registers of one quantity. Empty for the main one.',
  day Date32 COMMENT 'The day, in the zone of the meter.',
  seconds Int64 COMMENT 'How much of the day the step covers.',
  share Nullable(Decimal(38, 9)) COMMENT 'The part of the step that falls to the day, in m3.',
  kind String COMMENT 'As in meter_steps.',
  crosses_days Bool COMMENT 'Whether some of its volume falls to another day.',
  crosses_months Bool COMMENT 'Whether some of its volume falls to another month.'
) AS
WITH
  toUnixTimestamp64Second(local_from) AS from_s,
  toUnixTimestamp64Second(local_time) AS to_s,
  intDiv(from_s, 86400) AS first_day,
  greatest(first_day, intDiv(to_s - 1, 86400)) AS last_day,
  arrayJoin(range(first_day, last_day + 1)) AS day_number,
  greatest(from_s, day_number * 86400) AS part_from,
  least(to_s, (day_number + 1) * 86400) AS part_to,
  toDecimal256(volume, 9) AS whole,
  number -> toDate32('1970-01-01') + number AS date_of,
  at -> round(whole * (at - from_s) / greatest(to_s - from_s, 1), 3) AS volume_until
SELECT
  network, station, quantity, channel,
  date_of(day_number) AS day,
  part_to - part_from AS seconds,
  toDecimal128(if(day_number = last_day, whole, volume_until(part_to)) - volume_until(part_from), 9) AS share,
  kind,
  first_day != last_day AND ifNull(volume != 0, false) AS crosses_days,
  crosses_days AND toYYYYMM(date_of(first_day)) != toYYYYMM(date_of(last_day)) AS crosses_months
FROM meter_steps;

CREATE VIEW IF NOT EXISTS daily_consumption (
  network LowCardinality(String) COMMENT 'The network of the meter.',
  station String COMMENT 'Its wire address, as text.',
  quantity String COMMENT 'The register: volume_forward, volume_reverse, volume_net or volume_standard.',
  channel LowCardinality(String) COMMENT 'Tells apart registers of one quantity. Empty for the main one.',
  day Date32 COMMENT 'The day, in the zone of the meter.',
  volume Nullable(Decimal(38, 9)) COMMENT 'What passed, in m3. NULL where none of it is known.',
  flags Array(String) COMMENT 'Any of estimated, partial, rebased and rollover.'
) AS
SELECT
  network, station, quantity, channel, day,
  sum(share) AS volume,
  arraySort(arrayConcat(
    groupUniqArrayIf(kind, kind != 'plain'),
    if(max(crosses_days), ['estimated'], []),
    if(sumIf(seconds, share IS NOT NULL) < 86400, ['partial'], [])
  )) AS flags
FROM meter_step_shares
GROUP BY network, station, quantity, channel, day;

CREATE VIEW IF NOT EXISTS monthly_consumption (
  network LowCardinality(String) COMMENT 'The network of the meter.',
  station String COMMENT 'Its wire address, as text.',
  quantity String COMMENT 'The register: volume_forward, volume_reverse, volume_net or volume_standard.',
  channel LowCardinality(String) COMMENT 'Tells apart registers of one quantity. Empty for the main one.',
  month Date32 COMMENT 'The first day of the month, in the zone of the meter.',
  volume Nullable(Decimal(38, 9)) COMMENT 'What passed, in m3. NULL where none of it is known.',
  flags Array(String) COMMENT 'Any of estimated, partial, rebased and rollover.'
) AS
SELECT
  network, station, quantity, channel,
  day - (toDayOfMonth(day) - 1) AS month,
  sum(share) AS volume,
  arraySort(arrayConcat(
    groupUniqArrayIf(kind, kind != 'plain'),
    if(max(crosses_months), ['estimated'], []),
    if(sumIf(seconds, share IS NOT NULL) < toDayOfMonth(toLastDayOfMonth(month)) * 86400, ['partial'], [])
  )) AS flags
FROM meter_step_shares
GROUP BY network, station, quantity, channel, month;

-- Flow that never stops at night is the sign of a leak. A night is read from one series alone:
-- the one that covers most of it, then amounts before registers, then the longest intervals.
CREATE VIEW IF NOT EXISTS night_flow (
  network LowCardinality(String) COMMENT 'The network of the meter.',
  station String COMMENT 'Its wire address, as text.',
  channel LowCardinality(String) COMMENT 'Tells apart registers of one quantity. Empty for the main one.',
  day Date32 COMMENT 'The day on which the night ends, in the zone of the meter.',
  min_flow Decimal(38, 9) COMMENT 'The least mean flow of any interval within the night, in m3/h.',
  min_at DateTime64(6, 'UTC') COMMENT 'The end of the first such interval, in UTC.',
  mean_flow Decimal(38, 9) COMMENT 'The mean flow of all those intervals, in m3/h.',
  interval_s Float64 COMMENT 'The length of the longest of them.',
  covered_s Float64 COMMENT 'Their length in all.',
  quantity String COMMENT 'The amount or the register that they come from.'
) AS
WITH
  intervals AS (
    SELECT
      network, CAST(reading.station, 'String') AS station, channel,
      quantity AS source, interval_s AS series_s, time AS end_time,
      startsWith(quantity, 'volume_') AS is_register,
      if(
        is_register, dateDiff('microsecond', lagInFrame(time) OVER earlier, time) / 1e6, interval_s
      ) AS seconds,
      assumeNotNull(if(is_register, value - lagInFrame(value) OVER earlier, value)) AS amount
    FROM meter_readings AS reading
    WHERE quantity IN ('consumption', 'consumption_net', 'volume_forward', 'volume_net')
      AND value IS NOT NULL AND channel != 'dense'
    WINDOW earlier AS (
      PARTITION BY network, station, quantity, channel ORDER BY time
      ROWS BETWEEN 1 PRECEDING AND 1 PRECEDING
    )
  ),
  placed AS (
    SELECT
      intervals.network AS network, intervals.station AS station,
      channel, source, series_s, end_time, seconds, amount,
      if(rules.zone_offset_s IS NULL, zones.zone_name, rules.zone_name) AS local_zone,
      coalesce(rules.zone_offset_s, zones.zone_offset_s, 8 * 3600) AS local_offset_s,
      toDateTime64(toString(end_time, if(local_zone = '', 'UTC', local_zone)), 0, 'UTC')
        + local_offset_s AS local_end,
      ifNull(night_to_h, 4) * 3600 AS to_s,
      positiveModulo(toInt64(to_s - ifNull(night_from_h, 2) * 3600), 86400) AS night_s,
      -- How long before the end of a night the interval ends.
      positiveModulo(toInt64(to_s) - toUnixTimestamp64Second(local_end), 86400) AS left_s,
      toDate32(local_end + left_s) AS night,
      round(amount * 3600 / toDecimal128(greatest(seconds, 1), 0), 6) AS flow
    FROM intervals
    LEFT JOIN meter_rules AS rules ON rules.network = intervals.network AND rules.station = intervals.station
    LEFT JOIN network_zones AS zones FINAL ON zones.network = intervals.network
    WHERE seconds BETWEEN 1 AND 3600 AND left_s + seconds <= night_s
      -- Where a register falls, it has rolled over or been set.
      AND (amount >= 0 OR NOT is_register)
  ),
  by_series AS (
    SELECT
      network, station, channel, night, source,
      min(flow) AS least_flow,
      argMin(end_time, (flow, end_time)) AS least_at,
      round(sum(amount) * 3600 / toDecimal128(sum(seconds), 0), 6) AS whole_flow,
      max(seconds) AS longest_s,
      sum(seconds) AS total_s,
      (total_s, series_s, source NOT LIKE '%net') AS rank
    FROM placed
    GROUP BY network, station, channel, night, source, series_s
  )
SELECT
  network, station, channel, night AS day,
  argMax(least_flow, rank) AS min_flow,
  argMax(least_at, rank) AS min_at,
  argMax(whole_flow, rank) AS mean_flow,
  argMax(longest_s, rank) AS interval_s,
  max(total_s) AS covered_s,
  argMax(source, rank) AS quantity
FROM by_series
GROUP BY network, station, channel, night;
