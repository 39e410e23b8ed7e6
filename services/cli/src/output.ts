// Results go to standard output. Messages and progress go to standard error.
import { once } from 'node:events';
import { Presets, SingleBar } from 'cli-progress';

export function say(line: string): void {
  process.stderr.write(`${line}\n`);
}

/** Waits while the reader is behind, so that output of any size takes flat memory. */
export async function emit(output: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(output)) await once(process.stdout, 'drain');
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\u3000-\u303f\uff01-\uff60]/gu;

/** A device's or a user's text must not steer the terminal. */
export function printable(value: unknown): string {
  return String(value ?? '').replace(/\p{Cc}/gu, (control) =>
    JSON.stringify(control)
      .slice(1, -1)
      .replace(/\p{Cc}/u, '?'),
  );
}

/** Lines up rows in columns. A column keeps its width, or grows, from one call to the next. */
export class TextTable {
  private readonly widths: number[] = [];
  private hasBegun = false;

  constructor(private readonly headers: readonly string[]) {}

  format(rows: readonly (readonly unknown[])[]): string {
    if (rows.length === 0) return '';
    const lines = [...(this.hasBegun ? [] : [this.headers]), ...rows].map((row) =>
      row.map(printable),
    );
    this.hasBegun = true;

    const widthOf = (cell: string): number => cell.length + (cell.match(WIDE)?.length ?? 0);
    for (const line of lines) {
      line.forEach((cell, column) => {
        this.widths[column] = Math.max(this.widths[column] ?? 0, widthOf(cell));
      });
    }
    const padded = (cell: string, column: number): string =>
      cell + ' '.repeat((this.widths[column] as number) - widthOf(cell));
    return lines.map((line) => `${line.map(padded).join('  ').trimEnd()}\n`).join('');
  }
}

/** It shows only on a terminal. */
export function progressBar(total: number, what: string): SingleBar {
  const bar = new SingleBar(
    {
      format: `{bar} {percentage}% of ${what}, {eta_formatted} left`,
      clearOnComplete: true,
      stream: process.stderr,
    },
    Presets.shades_classic,
  );
  bar.start(Math.max(total, 1), 0);
  return bar;
}
