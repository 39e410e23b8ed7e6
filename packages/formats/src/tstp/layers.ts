import { hasSteps, type Shape, type Span } from './points.ts';

/** A PUT or a DELETEQUAL, on one quality layer of a series. Its times are whole milliseconds. */
export interface Edit extends Span {
  action: 'put' | 'erase';
  quality: number;
}

/** A stretch of time in which one PUT is on top, or none, and what the station sent shows. */
export interface Piece<Source> extends Span {
  source: Source | undefined;
}

/**
 * Cuts all time into pieces, given the edits in the order in which they were made. On a layer the
 * last edit holds. Of the layers, the highest that has data shows.
 */
export function piecesOf<Source extends Edit>(edits: Source[], shape: Shape): Piece<Source>[] {
  // An interval runs back to the point before it, but that point is not part of it.
  const startOf = (edit: Edit) => edit.from + (hasSteps(shape) ? 1 : 0);
  const waiting = edits
    .map((edit, order) => ({ edit, order }))
    .sort((a, b) => startOf(b.edit) - startOf(a.edit));
  const cuts = new Set(edits.flatMap((edit) => [startOf(edit), edit.to + 1]));

  const pieces: Piece<Source>[] = [];
  let current: Piece<Source> = { from: -Infinity, to: Infinity, source: undefined };
  let open: typeof waiting = [];

  for (const cut of Float64Array.from(cuts).sort()) {
    for (let next = waiting.at(-1); next && startOf(next.edit) <= cut; next = waiting.at(-1)) {
      open.push(next);
      waiting.pop();
    }
    open = open.filter(({ edit }) => edit.to >= cut);
    open.sort((a, b) => b.edit.quality - a.edit.quality || b.order - a.order);

    const lastOnItsLayer = open.filter(
      ({ edit }, index) => edit.quality !== open[index - 1]?.edit.quality,
    );
    const source = lastOnItsLayer.find(({ edit }) => edit.action === 'put')?.edit;
    if (source !== current.source) {
      pieces.push({ ...current, to: cut - 1 });
      current = { from: cut, to: Infinity, source };
    }
  }
  return [...pieces, current];
}

export function overlaps(a: Span, b: Span): boolean {
  return a.from <= b.to && b.from <= a.to;
}

/** Whether a piece reaches an end of its PUT, where a point lies. Any other may be empty. */
function holdsPoint({ source, from, to }: Piece<Span>): boolean {
  return source?.from === from || source?.to === to;
}

/** The pieces in a focus, and enough on either side to hold the points next to it. */
export function piecesAround<Source extends Span>(
  pieces: Piece<Source>[],
  focus: Span,
): Piece<Source>[] {
  const first = pieces.findIndex((piece) => overlaps(piece, focus));
  const last = pieces.findLastIndex((piece) => overlaps(piece, focus));

  // Two are enough where PUTs meet. But erasures can leave any number of empty pieces in a row.
  const before = pieces.findLastIndex((piece, index) => index < first && holdsPoint(piece));
  const after = pieces.findIndex((piece, index) => index > last && holdsPoint(piece));
  const start = Math.max(Math.min(before, first - 2), 0);
  return pieces.slice(start, after < 0 ? undefined : Math.max(after, last + 2) + 1);
}

/**
 * Cuts a PUT into blocks that can each be read alone, and that together insert the same.
 * Each block starts with the point on which the one before it ends, so they meet exactly.
 */
export function blocksOf<Item>(points: Item[], size: number): Item[][] {
  const blocks = [points.slice(0, size)];
  for (let start = size - 1; start < points.length - 1; start += size - 1) {
    blocks.push(points.slice(start, start + size));
  }
  return blocks;
}
