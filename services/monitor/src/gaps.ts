import type { Gap } from '@thalweg/protocols';
import type { Micros, StationId } from '@thalweg/schemas';
import { ask, type Context, OF_STATIONS } from './context.ts';

const SERIES = 'network, station, quantity, channel, interval_s, unmapped_code';

/** A null is the station's word that it has no value, unless it was a slot that was yet to come. */
const readingsIn = (view: string): string => `
  SELECT
    network, station, quantity, channel, interval_s, code, received_at,
    if(quantity = 'unmapped', code, '') AS unmapped_code,
    toUnixTimestamp64Micro(time) AS time_us
  FROM ${view}
  WHERE ${OF_STATIONS} AND time >= fromUnixTimestamp64Micro({since:Int64})
    AND time <= received_at + INTERVAL 15 MINUTE AND (value IS NOT NULL OR time <= received_at)`;

/**
 * A series is due at each report, or more often if its messages bring several values, or less often
 * if it covers longer intervals or has never come that often.
 */
const GAPS = `
  WITH
    spaced AS (
      SELECT
        *,
        time_us - lagInFrame(toNullable(time_us)) OVER series AS spacing,
        lagInFrame(received_at) OVER series = received_at AS is_in_block
      FROM (${readingsIn('observations')} UNION ALL ${readingsIn('meter_readings')})
      WINDOW series AS (PARTITION BY ${SERIES} ORDER BY time_us ROWS 1 PRECEDING)
    ),
    stepped AS (
      WITH
        minIf(toFloat64(spacing), is_in_block) OVER series AS in_block,
        if(count(spacing) OVER series >= 3, min(toFloat64(spacing)) OVER series, 0.) AS closest
      SELECT *, toInt64(greatest(
        least(ifNull(in_block, inf), report_interval_s * 1e6), interval_s * 1e6, closest
      )) AS step
      FROM spaced
      JOIN (SELECT network, station, report_interval_s FROM stations WHERE ${OF_STATIONS}) AS entry
        USING (network, station)
      WHERE report_interval_s IS NOT NULL
      WINDOW series AS (PARTITION BY ${SERIES})
    )
  SELECT network, station, quantity, channel, code, time_us - spacing AS after, time_us AS before, step
  FROM stepped
  WHERE spacing > 1.5 * step
  ORDER BY before DESC, quantity, channel, code
  LIMIT 200 BY network, station`;

/** The gaps between the readings of each station since a time, the latest first. */
export function findGaps(
  context: Context,
  ids: readonly StationId[],
  since: Micros,
  signal: AbortSignal,
): Promise<Map<string, Gap[]>> {
  return ask<StationId & Gap>(context, GAPS, ids, { signal, parameters: { since } });
}
