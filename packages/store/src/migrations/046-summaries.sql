-- All that is summarised: the readings, the absolute level and its discharge, and the rain.
CREATE VIEW IF NOT EXISTS summary_values_between AS
SELECT
  network, station, toString(quantity) AS quantity, toString(channel) AS channel, interval_s, unit,
  time, if(has(checked.flags, 'placeholder'), NULL, checked.value) AS value,
  arrayConcat(checked.flags, quality) AS flags, received_at,
  interval_s AS lasts_s, time - toIntervalSecond(toInt64(interval_s)) AS began
FROM checked_observations_between(from = {from:String}, to = {to:String}) AS checked
WHERE quantity NOT IN (
  'unmapped', 'precipitation', 'precipitation_today', 'precipitation_total', 'tip_count', 'tips'
)
UNION ALL
SELECT
  network, station, derived.1, derived.2, 0, derived.3,
  time, derived.4, arrayConcat(derived.5, quality), received_at,
  0, time
FROM levels_between(from = {from:String}, to = {to:String})
ARRAY JOIN [
  ('stage', 'level', 'm', stage, arrayFilter(flag -> NOT endsWith(flag, '_rating'), flags)),
  ('discharge', 'rating', 'm3/s', discharge, flags)
] AS derived
WHERE derived.2 = 'level' OR NOT has(flags, 'no_rating')
UNION ALL
-- A long stretch without rain was dry in each of its hours, so it is cut up, by quarters of an hour.
SELECT
  network, station, 'precipitation', toString(channel), 0, 'mm',
  part.2, value, flags, part.2,
  if(is_cut, dateDiff('microsecond', part.1, part.2) / 1e6, interval_s), part.1
FROM (
  SELECT
    *,
    value = 0 AND interval_s > 3960 AND abs(dateDiff('second', start, time) - interval_s) <= 1 AS is_cut,
    toDateTime64(toStartOfFifteenMinutes(start), 6, 'UTC') AS first_quarter,
    if(is_cut, arrayMap(
      s -> (
        greatest(start, first_quarter + toIntervalSecond(s)),
        least(time, first_quarter + toIntervalSecond(s + 900))
      ),
      range(0, if(is_cut, dateDiff('second', first_quarter, time), 0), 900)
    ), [(start, time)]) AS parts
  FROM rainfall_between(
    from = {from:String}, to = toString(toDateTime64({to:String}, 6, 'UTC') + INTERVAL 7 DAY)
  )
)
ARRAY JOIN parts AS part;

-- The hours, days or months that start in the period. An instant belongs to the one that it begins,
-- and an amount to the one that it ends.
CREATE VIEW IF NOT EXISTS summaries_between AS
WITH
  {period:String} AS period,
  -- How far the clock of the station is ahead of UTC at a time, in Unix seconds.
  (at_s, name, fixed_s) -> fixed_s + if(
    name = 'UTC', 0,
    toUnixTimestamp64Second(toDateTime64(toString(toDateTime64(at_s, 0, 'UTC'), name), 0, 'UTC')) - at_s
  ) AS offset_at,
  spaced AS (
    SELECT
      * EXCEPT (thresholds),
      toUnixTimestamp64Micro(time) / 1e6 AS time_s,
      floor(time_s / 86400) AS utc_day,
      nullIf(leadInFrame(time_s, 1, inf) OVER series - time_s, inf) AS until_next_s,
      leadInFrame(received_at) OVER series = received_at AS is_in_block
    FROM summary_values_between(
      from = toString(toDateTime64({from:String}, 6, 'UTC') - INTERVAL 1 DAY),
      to = toString(toDateTime64({to:String}, 6, 'UTC') + toIntervalDay(if({period:String} = 'month', 34, 4)))
    )
    JOIN station_rules USING (network, station)
    WINDOW series AS (
      PARTITION BY network, station, quantity, channel, interval_s
      ORDER BY time ROWS BETWEEN CURRENT ROW AND 1 FOLLOWING
    )
  ),
  -- An instant stands for the time until the next, up to the step of its series. That is the spacing
  -- within messages or the report interval, whichever is less, or else the day's usual spacing.
  weighted AS (
    WITH
      minIf(if(until_next_s <= 86400, until_next_s, NULL), is_in_block) OVER day AS block_s,
      quantileExactLow(if(until_next_s <= 86400, until_next_s, NULL)) OVER day AS usual_s
    SELECT
      *,
      coalesce(
        if(block_s < report_interval_s, block_s, toFloat64(report_interval_s)), block_s, usual_s
      ) AS step_s,
      if(lasts_s > 0, lasts_s, if(until_next_s < 1.1 * step_s, until_next_s, step_s)) AS weight_s
    FROM spaced
    WINDOW day AS (PARTITION BY network, station, quantity, channel, interval_s, utc_day)
  ),
  placed AS (
    WITH
      toInt64(if(lasts_s > 0, ceil(time_s) - 1, floor(time_s))) AS within_s,
      offset_at(within_s, zone_name, zone_offset_s) AS offset_s,
      within_s + offset_s AS local_s,
      toDate32(toDateTime64(local_s - day_start_s, 0, 'UTC')) AS day,
      date -> 86400 * toInt64(toInt32(date)) + day_start_s AS start_of,
      if(period = 'month', day - toIntervalDay(toDayOfMonth(day) - 1), day) AS first_day
    SELECT
      *,
      if(period = 'hour', local_s - positiveModulo(local_s, 3600), start_of(first_day)) AS local_start_s,
      start_of(if(period = 'month', first_day + INTERVAL 1 MONTH, day + INTERVAL 1 DAY)) AS local_end_s,
      -- The hour that daylight saving repeats is two hours.
      if(period = 'hour', offset_s, 0) AS hour_offset_s
    FROM weighted
  ),
  local_s -> local_s - offset_at(
    local_s - offset_at(local_s, zone_name, zone_offset_s), zone_name, zone_offset_s
  ) AS utc_of,
  if(period = 'hour', local_start_s - hour_offset_s, utc_of(local_start_s)) AS start_s,
  if(period = 'hour', start_s + 3600, utc_of(local_end_s)) AS end_s,
  quantity = 'precipitation' AS is_rain,
  is_rain OR (interval_s > 0 AND NOT match(quantity, '_(mean|max|min)$')) AS is_amount,
  if(is_rain, NULL, value) AS level
SELECT
  network, station, quantity, channel, interval_s,
  any(unit) AS unit,
  formatDateTime(toDateTime64(local_start_s, 0, 'UTC'), '%F %R') AS local_start,
  toDateTime64(start_s, 0, 'UTC') AS start,
  toDateTime64(end_s, 0, 'UTC') AS end,
  round(avgWeighted(level, ifNull(weight_s, 1)), 9) AS mean,
  min(level) AS min,
  argMinIf(toNullable(time), (level, time_s), level IS NOT NULL) AS min_time,
  max(level) AS max,
  argMaxIf(toNullable(time), (level, -time_s), level IS NOT NULL) AS max_time,
  if(is_amount, round(sum(value), 6), NULL) AS sum,
  count(value) AS count,
  round(sum(if(value IS NULL, 0, weight_s)) / (end_s - start_s) AS share, 4) - greatest(round(share, 4) - 1, 0)
    AS completeness,
  arraySort(arrayConcat(
    groupUniqArrayArray(placed.flags),
    if(minIf(toNullable(began), value > 0) <= start - INTERVAL 1 HOUR, ['accumulated'], [])
  )) AS flags
FROM placed
GROUP BY
  network, station, quantity, channel, interval_s, zone_name, zone_offset_s, local_start_s,
  local_end_s, hour_offset_s
HAVING start >= toDateTime64({from:String}, 6, 'UTC') AND start < toDateTime64({to:String}, 6, 'UTC');
