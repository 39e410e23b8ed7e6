import { randomUUID } from 'node:crypto';
import type { tstp } from '@thalweg/formats';
import { arrivalTime } from '@thalweg/runtime';
import { type Micros, SECOND } from '@thalweg/schemas';
import { jsonLines, type Store } from '../store.ts';
import type { SeriesKey } from './key.ts';

export type TstpList = 'numbers' | 'texts';

/** An edit without its points. */
export interface EditHead extends tstp.Edit {
  id: string;
  list: TstpList;
  madeAt: Micros;
  count: number;
}

export interface NewEdit extends tstp.Edit {
  list: TstpList;
  hasSteps: boolean;
  points: readonly (tstp.Point | tstp.TextPoint)[];
}

export interface EditedSeries {
  zrid: string;
  /** The station's readings that lie beneath it, if any do. */
  key: SeriesKey | undefined;
  unit: string;
}

export interface EditBody {
  id: string;
  times: Micros[];
  values: (number | null)[];
  stamps: number[];
  texts: string[];
}

/** What the edits of one list amount to, if none has erased anything. */
export interface EditSummary extends tstp.Span {
  zrid: string;
  list: TstpList;
  maxQuality: number;
  hasErased: boolean;
}

/** The journal of PUT and DELETEQUAL. Nothing in it is ever changed. */
export class TstpEdits {
  constructor(private readonly store: Store) {}

  /** In one insert, so that readers see all of them or none. */
  append({ zrid, key, unit }: EditedSeries, edits: readonly NewEdit[], author: string) {
    const { network, station, quantity, channel, interval = 0 } = key ?? {};
    const series = { zrid, network, station, quantity, channel, interval_s: interval / SECOND };

    const rows = edits.map(({ list, quality, action, from, to, hasSteps, points }) => {
      const numbers = list === 'numbers' ? (points as tstp.Point[]) : [];
      const texts = list === 'texts' ? (points as tstp.TextPoint[]) : [];
      return {
        ...series,
        made_us: arrivalTime(),
        id: randomUUID(),
        made_by: author,
        list,
        quality,
        action,
        from_us: from,
        to_us: to,
        has_steps: hasSteps,
        unit,
        times_us: points.map(({ time }) => time),
        values: numbers.map(({ value }) => value),
        stamps: numbers.map(({ stamp }) => stamp),
        texts: texts.map(({ text }) => text),
      };
    });
    return this.store.insert('tstp_edits', 'JSONEachRow', jsonLines(rows));
  }

  /** In the order in which they were made. */
  heads(zrid: string): Promise<EditHead[]> {
    return this.store.rows<EditHead>(
      `SELECT id, list, quality, action, from_us AS "from", to_us AS "to", made_us AS madeAt,
         length(times_us) AS count
       FROM tstp_edits WHERE zrid = {zrid:String} ORDER BY made_us, id`,
      { zrid },
    );
  }

  async bodies(zrid: string, heads: readonly EditHead[]): Promise<Map<string, EditBody>> {
    const rows = await this.store.rows<EditBody>(
      `SELECT id, times_us AS times, "values", stamps, texts FROM tstp_edits
       WHERE zrid = {zrid:String} AND made_us IN {made:Array(Int64)}`,
      { zrid, made: heads.map(({ madeAt }) => madeAt) },
    );
    return new Map(rows.map((row) => [row.id, row]));
  }

  summaries(zrids: readonly string[]): Promise<EditSummary[]> {
    return this.store.rows<EditSummary>(
      `SELECT zrid, list, min(from_us) AS "from", max(to_us) AS "to", max(quality) AS maxQuality,
         toBool(countIf(action = 'erase') > 0) AS hasErased
       FROM tstp_edits WHERE zrid IN {zrids:Array(String)} GROUP BY zrid, list`,
      { zrids },
    );
  }
}
