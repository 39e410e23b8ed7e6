import { encode } from 'fast-png';
import { GLYPH_HEIGHT, GLYPH_WIDTH, hasDot } from './font.ts';

/** Indices into `PALETTE`. */
export const Ink = { PAPER: 0, GRID: 1, LABEL: 2, SERIES: 3 };

const PALETTE = [
  [255, 255, 255],
  [222, 226, 230],
  [40, 44, 52],
  [13, 94, 175],
];

/** Pixels, counted from the top left. What is drawn outside them is dropped. */
export class Canvas {
  private readonly pixels: Uint8Array;
  /** Pixels to a dot of the font. */
  private readonly scale: number;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.pixels = new Uint8Array(width * height);
    this.scale = Math.max(1, Math.floor(Math.min(width / 400, height / 250)));
  }

  get textHeight(): number {
    return GLYPH_HEIGHT * this.scale;
  }

  textWidth(text: string): number {
    return [...text].length * (GLYPH_WIDTH + 1) * this.scale;
  }

  rectangle(left: number, top: number, width: number, height: number, ink: number): void {
    const start = Math.max(Math.round(left), 0);
    const end = Math.min(Math.round(left) + Math.round(width), this.width);
    const bottom = Math.min(Math.round(top) + Math.round(height), this.height);
    for (let row = Math.max(Math.round(top), 0); row < bottom && start < end; row++) {
      this.pixels.fill(ink, row * this.width + start, row * this.width + end);
    }
  }

  /** A line two pixels thick. */
  line(x1: number, y1: number, x2: number, y2: number, ink: number): void {
    const steps = Math.max(Math.ceil(Math.max(Math.abs(x2 - x1), Math.abs(y2 - y1))), 1);
    for (let step = 0; step <= steps; step++) {
      const progress = step / steps;
      this.rectangle(x1 + (x2 - x1) * progress, y1 + (y2 - y1) * progress, 2, 2, ink);
    }
  }

  text(left: number, top: number, text: string): void {
    const { scale } = this;
    for (const [index, character] of [...text].entries()) {
      const start = left + index * (GLYPH_WIDTH + 1) * scale;
      for (let row = 0; row < GLYPH_HEIGHT; row++) {
        for (let column = 0; column < GLYPH_WIDTH; column++) {
          if (!hasDot(character, column, row)) continue;
          this.rectangle(start + column * scale, top + row * scale, scale, scale, Ink.LABEL);
        }
      }
    }
  }

  png(title: string): Buffer {
    const { width, height, pixels } = this;
    // A PNG's text is ISO-8859-1.
    const text = { Title: title.replace(/[^\x20-\x7e\xa1-\xff]/gu, '?') };
    return Buffer.from(
      encode({ width, height, data: pixels, depth: 8, channels: 1, palette: PALETTE, text }),
    );
  }
}
