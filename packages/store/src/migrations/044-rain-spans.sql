-- Every statement about rain, in whatever form, as a span: so many millimetres from one time to
-- another. Spans overlap. The next file counts their rain once. Times here are Unix seconds.
--
-- A span's tier says how far it is trusted to place rain in time:
--   1 amounts of under 30 minutes        5 amounts of under a day
--   2 totals read within the hour        6 totals read further apart, or reset
--   3 amounts of up to an hour           7 amounts of up to a week
--   4 the day's rain so far
CREATE VIEW IF NOT EXISTS rain_spans_between AS
WITH
  readings AS (
    WITH toUnixTimestamp64Second(time) + zone_offset_s + if(
      zone_name = 'UTC', 0, dateDiff('second', time, toDateTime64(toString(time, zone_name), 6, 'UTC'))
    ) AS local_s
    SELECT
      network, station, channel, quantity, interval_s, flags,
      toUnixTimestamp64Micro(time) / 1e6 AS end_s,
      thresholds['rain_tip_mm'] AS tip_mm,
      thresholds['rain_wrap_tips'] AS wrap_tips,
      assumeNotNull(value) * if(quantity = 'tip_count', tip_mm, 1) AS mm,
      -- A reading at the very start of a day closes the day before.
      positiveModulo(local_s - day_start_s - 1, 86400) + 1 AS into_day_s
    FROM observations
    JOIN station_rules USING (network, station)
    WHERE time >= toDateTime64({from:String}, 6, 'UTC') AND time < toDateTime64({to:String}, 6, 'UTC')
      AND quantity IN ('precipitation', 'precipitation_today', 'precipitation_total', 'tip_count')
      AND value >= 0 AND NOT has(flags, 'placeholder')
      AND (quantity != 'tip_count' OR tip_mm > 0)
      AND (quantity != 'precipitation' OR interval_s > 0)
  ),
  neighboured AS (
    SELECT
      *,
      lagInFrame(mm, 1, inf) OVER series AS before_mm,
      leadInFrame(mm, 1, -inf) OVER series AS after_mm,
      lagInFrame(end_s) OVER series AS before_s,
      leadInFrame(end_s, 1, inf) OVER series AS after_s
    FROM readings
    WINDOW series AS (
      PARTITION BY network, station, channel, quantity, interval_s
      ORDER BY end_s ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING
    )
  ),
  -- Two kinds of reading are passed over. Of sliding amounts, such as the last hour's rain sent
  -- every five minutes, one in each interval is enough. And a counter may jump away for one reading
  -- and come back, in a way that no rain and no reset would explain.
  sifted AS (
    WITH seconds -> 100 * sqrt(greatest(seconds, 300) / 3600) AS downpour_mm
    SELECT
      *,
      after_s - end_s < 0.9 * interval_s AND ceil(after_s / interval_s) = ceil(end_s / interval_s)
        AS is_sliding,
      quantity IN ('precipitation_total', 'tip_count') AND after_mm >= before_mm AND multiIf(
        mm < before_mm, mm > before_mm / 2 OR after_mm - mm > downpour_mm(after_s - end_s),
        mm > after_mm, after_mm > mm / 2 OR mm - before_mm > downpour_mm(end_s - before_s),
        false
      ) AS is_stray
    FROM neighboured
  ),
  paired AS (
    SELECT
      *,
      lagInFrame(mm) OVER series AS last_mm,
      end_s - lagInFrame(end_s, 1, -inf) OVER series AS elapsed_s
    FROM sifted
    WHERE NOT is_sliding AND NOT is_stray
    WINDOW series AS (
      PARTITION BY network, station, channel, quantity, interval_s ORDER BY end_s ROWS 1 PRECEDING
    )
  ),
  -- Where no threshold says at which count it wraps, it must have stood within 50 tips of a usual one.
  unwrapped AS (
    WITH arrayMin(
      tip -> arrayMin(
        tips -> if(tips - last_mm / tip BETWEEN 0.5 AND 50, tips * tip, inf),
        [2048, 65536, 100000, 1000000, 4294967296]
      ),
      if(tip_mm > 0, [tip_mm], [0.1, 0.2, 0.254, 0.5, 1])
    ) AS usual_wrap_mm
    SELECT
      *,
      if(wrap_tips > 0, wrap_tips * tip_mm, usual_wrap_mm) - last_mm + mm AS wrapped_mm,
      -- About the greatest falls on record: 400 mm in an hour, growing with the root of the time.
      400 * sqrt(greatest(elapsed_s, 300) / 3600) AS record_mm
    FROM paired
  ),
  stepped AS (
    SELECT *, multiIf(
      quantity = 'precipitation', 'amount',
      quantity = 'precipitation_today' AND elapsed_s >= into_day_s, 'new_day',
      mm >= last_mm, if(mm - last_mm <= record_mm, 'rise', 'unknown'),
      quantity = 'precipitation_today' AND into_day_s = 86400, 'unknown',
      quantity != 'precipitation_today' AND wrapped_mm BETWEEN 0 AND record_mm / 4, 'wrap',
      mm <= last_mm / 2 AND mm <= record_mm / 4, 'reset',
      'unknown'
    ) AS step
    FROM unwrapped
  ),
  multiIf(step = 'amount', interval_s, step = 'new_day', into_day_s, elapsed_s) AS length_s
SELECT
  network, station, channel, quantity AS source,
  multiIf(
    step = 'amount', multiIf(length_s < 1800, 1, length_s <= 3600, 3, length_s < 86400, 5, 7),
    quantity = 'precipitation_today', 4,
    step != 'reset' AND length_s <= 3960, 2,
    6
  ) AS tier,
  end_s - length_s AS start_s,
  end_s,
  multiIf(step = 'rise', mm - last_mm, step = 'wrap', wrapped_mm, mm) AS span_mm,
  arrayConcat(
    flags, multiIf(step = 'wrap', ['counter_wrapped'], step = 'reset', ['counter_reset'], [])
  ) AS span_flags
FROM stepped
WHERE step != 'unknown' AND length_s <= 7 * 86400;
