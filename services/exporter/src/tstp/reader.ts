import { tstp } from '@thalweg/formats';
import { MINUTE } from '@thalweg/schemas';
import {
  type EditBody,
  type EditHead,
  readValues,
  type SeriesKey,
  type Store,
  TstpEdits,
  type TstpList,
  withNeighbours,
} from '@thalweg/store';
import { readPairs } from '../readings.ts';
import type { Series } from './catalogue.ts';
import { EditLoader } from './edit-loader.ts';
import type { TstpSettings } from './settings.ts';

type Piece = tstp.Piece<EditHead>;

export interface Reading {
  focus: tstp.Span;
  mode: tstp.ReadMode;
  /** The highest layer to show. By default, all. */
  quality: number | undefined;
}

/** Reads a series: the station's readings, with the quality layers above them. */
export class Reader {
  private readonly edits: TstpEdits;

  constructor(
    private readonly store: Store,
    private readonly settings: TstpSettings,
  ) {
    this.edits = new TstpEdits(store);
  }

  /** In the unit of the series' attributes. */
  async *numbers(series: Series, { focus, mode, quality }: Reading): AsyncGenerator<tstp.Point[]> {
    const { shape, key, scale } = series;
    let pieces = tstp.piecesAround(await this.piecesOf(series, 'numbers', quality), focus);
    let beneath: tstp.Points = key ? this.readingsAround(key, shape, focus) : [];

    if (this.settings.minBs > 0) {
      if (await this.hasUnrevised(series, pieces, focus)) {
        yield [...new Set([focus.from, focus.to])].map((time) => tstp.point(time, tstp.GAP));
        return;
      }
      // Nor may an edge of the focus be interpolated from unrevised data outside it.
      pieces = pieces.map((piece) =>
        this.isRevised(piece) ? piece : { ...piece, source: undefined },
      );
      beneath = [];
    }

    const loader = this.loaderFor(series, pieces);
    const pointsOf = async (head: EditHead) => numbersOf(await loader.load(head));
    const whole = tstp.traverse(shape, pieces, beneath, pointsOf);

    for await (const batch of tstp.inFocus(whole, shape, focus, mode)) {
      yield tstp.scaled(batch, scale);
    }
  }

  async *texts(series: Series, { focus, quality }: Reading): AsyncGenerator<tstp.TextPoint[]> {
    const pieces = (await this.piecesOf(series, 'texts', quality)).filter(
      (piece) => tstp.overlaps(piece, focus) && this.isRevised(piece),
    );
    const loader = this.loaderFor(series, pieces);

    for (const { source, from, to } of pieces) {
      if (!source) continue;
      const { times, texts } = await loader.load(source);
      yield times
        .map((time, index) => ({ time, text: texts[index] as string }))
        .filter(({ time }) => time >= Math.max(from, focus.from) && time <= Math.min(to, focus.to));
    }
  }

  private async piecesOf(series: Series, list: TstpList, highest = tstp.MAX_QUALITY) {
    const heads = await this.edits.heads(series.zrid);
    const shown = heads.filter((head) => head.list === list && head.quality <= highest);
    return tstp.piecesOf(shown, list === 'texts' ? 'momentary' : series.shape);
  }

  private loaderFor({ zrid }: Series, pieces: Piece[]): EditLoader {
    const heads = pieces.flatMap(({ source }) => source ?? []);
    return new EditLoader(this.edits, zrid, heads);
  }

  private async *readingsAround(key: SeriesKey, shape: tstp.Shape, focus: tstp.Span) {
    const readings = readPairs(this.store, key, await withNeighbours(this.store, key, focus));
    const { gapAfterMin } = this.settings;

    if (key.interval > 0) yield* tstp.withIntervalStarts(readings, key.interval);
    else if (gapAfterMin && shape !== 'momentary') {
      yield* tstp.withOutages(readings, gapAfterMin * MINUTE);
    } else yield* readings;
  }

  /** The protocol cannot set a revision level, so a piece's quality layer stands for it. */
  private isRevised({ source }: Piece): boolean {
    return (source?.quality ?? 0) >= this.settings.minBs;
  }

  /** Clause 3.2, `-minbs`. */
  private async hasUnrevised({ key }: Series, pieces: Piece[], focus: tstp.Span) {
    const low = pieces.filter((piece) => tstp.overlaps(piece, focus) && !this.isRevised(piece));
    if (low.some(({ source }) => source)) return true;
    if (!key || low.length === 0) return false;

    const showing = tstp.traverse(
      'momentary',
      low,
      readValues(this.store, key, focus),
      async () => [],
    );
    for await (const batch of showing) {
      // A reading at the very start of the focus covers the time before it.
      if (batch.some(({ time }) => key.interval === 0 || time > focus.from)) return true;
    }
    return false;
  }
}

function numbersOf({ times, values, stamps }: EditBody): tstp.Point[] {
  return times.map((time, index) => tstp.point(time, values[index] ?? tstp.GAP, stamps[index]));
}
