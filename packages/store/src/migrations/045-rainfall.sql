-- Rain, counted once. Time is cut into slices wherever any span starts or ends. Tier by tier, each
-- span then gives the slices that are still empty whatever rain the tiers before have not placed.
-- The first two views see only the readings of the period: rainfall_between adds a margin.
CREATE VIEW IF NOT EXISTS rain_slices_between AS
WITH
  -- Within a tier no two spans may overlap. A longer one gives way to a shorter one,
  compared AS (
    SELECT
      network, station, channel, tier, start_s, end_s, span_mm,
      arrayStringConcat(arrayPushFront(span_flags, source), ' ') AS label,
      end_s - start_s AS length_s,
      arrayExists(
        (from_s, to_s) -> to_s - from_s < length_s - 1
          AND least(to_s, end_s) - greatest(from_s, start_s) > 0.1 * (to_s - from_s),
        groupArray(start_s) OVER near, groupArray(end_s) OVER near
      ) AS gives_way
    FROM rain_spans_between(from = {from:String}, to = {to:String})
    WINDOW near AS (
      PARTITION BY network, station, channel, tier
      ORDER BY end_s, start_s DESC ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING
    )
  ),
  -- and else a later one to an earlier one. A slight overlap is a clock's jitter, and is cut off.
  apart AS (
    SELECT
      network, station, channel, tier, greatest(start_s, taken_s) AS from_s, end_s, span_mm, label
    FROM (
      SELECT *, lagInFrame(end_s, 1, -inf) OVER (
        PARTITION BY network, station, channel, tier
        ORDER BY end_s, start_s DESC, label ROWS 1 PRECEDING
      ) AS taken_s
      FROM compared
      WHERE NOT gives_way
    )
    WHERE taken_s - start_s <= 0.1 * length_s
  ),
  -- At each cut, the spans that end there, in arrays by tier.
  cuts AS (
    WITH arrayMap(one -> if(one = tier AND cut_s = end_s, 1, NULL), [1, 2, 3, 4, 5, 6, 7]) AS place
    SELECT
      network, station, channel, cut_s,
      anyForEach(arrayMap(one -> one * from_s, place)) AS starts,
      anyForEach(arrayMap(one -> one * end_s, place)) AS ends,
      anyForEach(arrayMap(one -> one * span_mm, place)) AS mms,
      anyForEach(arrayMap(one -> if(one = 1, label, NULL), place)) AS labels
    FROM apart
    ARRAY JOIN [from_s, end_s] AS cut_s
    GROUP BY network, station, channel, cut_s
  ),
  -- The slice before each cut, with the next span of each tier to end.
  cut_up AS (
    SELECT
      network, station, channel, cut_s,
      cut_s - min(cut_s) OVER (gauge ROWS BETWEEN CURRENT ROW AND 1 FOLLOWING) AS slice_s,
      anyLastForEach(cuts.starts) OVER (gauge ROWS UNBOUNDED PRECEDING) AS starts,
      anyLastForEach(cuts.ends) OVER (gauge ROWS UNBOUNDED PRECEDING) AS ends,
      anyLastForEach(cuts.mms) OVER (gauge ROWS UNBOUNDED PRECEDING) AS mms,
      anyLastForEach(cuts.labels) OVER (gauge ROWS UNBOUNDED PRECEDING) AS labels
    FROM cuts
    WINDOW gauge AS (PARTITION BY network, station, channel ORDER BY cut_s DESC)
  )
-- A span covers a slice if it has begun. The first tier that does so gives the slice its rain.
SELECT
  network, station, channel, cut_s, slice_s, mms,
  arrayMap((start, end) -> if(start < cut_s, assumeNotNull(end), 0), starts, ends) AS covers,
  arrayFirstIndex(end -> end != 0, covers) AS giver,
  assumeNotNull(labels[giver]) AS label,
  assumeNotNull(ends[giver] - starts[giver]) AS span_s
FROM cut_up
WHERE giver > 0;

CREATE VIEW IF NOT EXISTS rain_pieces_between AS
WITH
  slices AS (SELECT *, 0. AS mm FROM rain_slices_between(from = {from:String}, to = {to:String})),
  (tier, placed_mm, own_s) ->
    if(giver = tier, greatest(assumeNotNull(mms[tier]) - placed_mm, 0) * slice_s / own_s, 0) AS share,
  tier_1 AS (
    SELECT * REPLACE (
      mm + share(1, sum(mm) OVER span, sumIf(slice_s, giver = 1) OVER span) AS mm
    )
    FROM slices WINDOW span AS (PARTITION BY network, station, channel, covers[1])
  ),
  tier_2 AS (
    SELECT * REPLACE (
      mm + share(2, sum(mm) OVER span, sumIf(slice_s, giver = 2) OVER span) AS mm
    )
    FROM tier_1 WINDOW span AS (PARTITION BY network, station, channel, covers[2])
  ),
  tier_3 AS (
    SELECT * REPLACE (
      mm + share(3, sum(mm) OVER span, sumIf(slice_s, giver = 3) OVER span) AS mm
    )
    FROM tier_2 WINDOW span AS (PARTITION BY network, station, channel, covers[3])
  ),
  tier_4 AS (
    SELECT * REPLACE (
      mm + share(4, sum(mm) OVER span, sumIf(slice_s, giver = 4) OVER span) AS mm
    )
    FROM tier_3 WINDOW span AS (PARTITION BY network, station, channel, covers[4])
  ),
  tier_5 AS (
    SELECT * REPLACE (
      mm + share(5, sum(mm) OVER span, sumIf(slice_s, giver = 5) OVER span) AS mm
    )
    FROM tier_4 WINDOW span AS (PARTITION BY network, station, channel, covers[5])
  ),
  tier_6 AS (
    SELECT * REPLACE (
      mm + share(6, sum(mm) OVER span, sumIf(slice_s, giver = 6) OVER span) AS mm
    )
    FROM tier_5 WINDOW span AS (PARTITION BY network, station, channel, covers[6])
  ),
  tier_7 AS (
    SELECT * REPLACE (
      mm + share(7, sum(mm) OVER span, sumIf(slice_s, giver = 7) OVER span) AS mm
    )
    FROM tier_6 WINDOW span AS (PARTITION BY network, station, channel, covers[7])
  ),
  splitByChar(' ', label) AS words
SELECT
  network, station, channel,
  min(cut_s - slice_s) AS start_s,
  max(cut_s) AS end_s,
  sum(slice_s) AS covered_s,
  round(sum(mm), 6) AS piece_mm,
  words[1] AS source,
  arrayConcat(arrayPopFront(words), if(covered_s < span_s - 0.001, ['remainder'], [])) AS piece_flags
FROM tier_7
GROUP BY network, station, channel, giver, covers[giver], span_s, label;

CREATE VIEW IF NOT EXISTS rainfall_between AS
WITH
  toDateTime64({from:String}, 6, 'UTC') AS period_from,
  toDateTime64({to:String}, 6, 'UTC') AS period_to
SELECT
  network, station, channel,
  fromUnixTimestamp64Micro(toInt64(round(start_s * 1e6)), 'UTC') AS start,
  fromUnixTimestamp64Micro(toInt64(round(end_s * 1e6)), 'UTC') AS time,
  piece_mm AS value,
  round(covered_s, 3) AS interval_s,
  source,
  piece_flags AS flags
-- A span is up to a week long, and the readings on either side of it are looked at too.
FROM rain_pieces_between(
  from = toString(toDateTime64({from:String}, 6, 'UTC') - INTERVAL 15 DAY),
  to = toString(toDateTime64({to:String}, 6, 'UTC') + INTERVAL 15 DAY)
)
WHERE time >= period_from AND time < period_to;

-- Any sum of these rows counts each drop once.
CREATE VIEW IF NOT EXISTS rainfall (
  network String COMMENT 'The network of the station.',
  station String COMMENT 'Its wire address, as text.',
  channel LowCardinality(String) COMMENT 'Tells apart gauges. Empty for the only or main one.',
  start DateTime64(6, 'UTC') COMMENT 'The rain fell after this time.',
  time DateTime64(6, 'UTC') COMMENT 'It fell up to and including this time.',
  value Float64 COMMENT 'Millimetres.',
  interval_s Float64
    COMMENT 'Seconds that it covers: from start to time, less what other rows cover in between.',
  source String COMMENT 'The quantity that it comes from.',
  flags Array(String)
    COMMENT 'Those of the reading, and counter_wrapped, counter_reset or remainder.'
) AS
SELECT * FROM rainfall_between(from = '1901-01-01', to = '2290-01-01');
