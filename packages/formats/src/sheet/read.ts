import { Readable } from 'node:stream';
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { parse } from 'csv-parse';
import { decodeText, lineOfStrayByte } from '../text.ts';
import { unescapeFormula } from './csv-writer.ts';

/** The file as a whole cannot be read. */
export class SheetError extends Error {}

export interface Row {
  /** As a spreadsheet numbers it, from 1. */
  number: number;
  /** Trimmed. */
  cells: string[];
}

const MAX_UNPACKED_BYTES = 256 * 1024 * 1024;
const DELIMITERS = [',', ';', '\t', '|'];

/**
 * The rows of a CSV or XLSX file from its header on, less the blank ones. The header is the first
 * row that `isHeader` accepts: titles may stand above it, and in a workbook, other sheets.
 */
export async function* readSheet(
  file: Buffer,
  isHeader: (cells: string[]) => boolean,
): AsyncGenerator<Row> {
  const magic = file.toString('hex', 0, 4);
  if (magic === 'd0cf11e0') {
    throw new SheetError('this is an old or encrypted Excel file: save it as .xlsx or .csv');
  }
  const rows = magic === '504b0304' ? xlsxRows(file, isHeader) : csvRows(file, isHeader);

  let hasHeader = false;
  let number = 0;
  for await (const cells of rows) {
    number++;
    hasHeader ||= isHeader(cells);
    if (hasHeader && cells.some(Boolean)) yield { number, cells };
    if (number % 1000 === 0) await yieldToOthers();
  }
}

async function* csvRows(
  file: Buffer,
  isHeader: (cells: string[]) => boolean,
): AsyncGenerator<string[]> {
  const damaged = lineOfStrayByte(file);
  if (damaged)
    throw new SheetError(`the file is UTF-8, but line ${damaged} has a byte that is not`);

  // Old DOS programs end a file with Ctrl-Z.
  const text = decodeText(file).replace(new RegExp(`${String.fromCharCode(26)}$`), '');
  const parser = parse({
    delimiter: delimiterOf(text, isHeader),
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
  });

  const bytes = Buffer.from(text);
  async function* pieces(): AsyncGenerator<Buffer> {
    for (let at = 0; at < bytes.length; at += 65_536) yield bytes.subarray(at, at + 65_536);
  }
  try {
    for await (const cells of Readable.from(pieces()).pipe(parser) as AsyncIterable<string[]>) {
      yield cells.map((cell) => unescapeFormula(cell.trim()));
    }
  } catch (error) {
    throw new SheetError(`this is not CSV: ${(error as Error).message}`);
  }
}

/** The one that cuts the header into the most columns. */
function delimiterOf(text: string, isHeader: (cells: string[]) => boolean): string {
  const lines = text.slice(0, 65_536).split(/\r\n?|\n/, 50);
  const widthWith = (delimiter: string): number =>
    lines
      .map((line) => line.split(delimiter).map((cell) => cell.replaceAll('"', '').trim()))
      .find(isHeader)?.length ?? 0;

  return DELIMITERS.reduce((best, other) => (widthWith(other) > widthWith(best) ? other : best));
}

async function* xlsxRows(
  file: Buffer,
  isHeader: (cells: string[]) => boolean,
): AsyncGenerator<string[]> {
  if (unpackedSizeOf(file) > MAX_UNPACKED_BYTES) {
    throw new SheetError('the workbook unpacks to over 256 MiB: save it as .csv');
  }
  const { default: readWorkbook } = await import('read-excel-file/node');
  const sheets = await readWorkbook(file).catch((error: Error) => {
    throw new SheetError(`this is not an XLSX workbook: ${error.message}`);
  });

  const tables = sheets.map(({ data }) => data.map((row) => row.map(cellText)));
  yield* tables.find((rows) => rows.some(isHeader)) ?? [];
}

function cellText(cell: unknown): string {
  if (cell instanceof Date) return cell.toISOString();
  // A spreadsheet shows 15 digits, and what lies beyond them is noise.
  return String(typeof cell === 'number' ? Number(cell.toPrecision(15)) : (cell ?? '')).trim();
}

/** By the ZIP file's central directory. */
function unpackedSizeOf(file: Buffer): number {
  const entryMark = Buffer.from('504b0102', 'hex');
  const end = file.lastIndexOf(Buffer.from('504b0506', 'hex'));
  let at = end >= 0 && end + 20 <= file.length ? file.readUInt32LE(end + 16) : file.length;
  let size = 0;

  while (at + 46 <= file.length && entryMark.equals(file.subarray(at, at + 4))) {
    size += file.readUInt32LE(at + 24);
    at += 46 + file.readUInt16LE(at + 28) + file.readUInt16LE(at + 30) + file.readUInt16LE(at + 32);
  }
  return size;
}
