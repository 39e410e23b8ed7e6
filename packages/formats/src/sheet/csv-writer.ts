import { stringify } from 'csv-stringify/sync';

/** A spreadsheet would run these. Text that already starts with the cure gets one more. */
const FORMULA = /^'*[=+\-@\t\r]/;

/** One line of CSV for a spreadsheet, in which text stays text. Start the file with U+FEFF. */
export function csvLine(cells: readonly (string | number | null | undefined)[]): string {
  const safe = cells.map((cell) =>
    typeof cell === 'string' && FORMULA.test(cell) ? `'${cell}` : cell,
  );
  return stringify([safe], { record_delimiter: 'windows', quoted_match: /[;\t\r\n]/ });
}

/** Undoes what `csvLine` does, and the `="0012"` by which people keep leading zeros. */
export function unescapeFormula(cell: string): string {
  if (cell.startsWith("'") && FORMULA.test(cell)) return cell.slice(1);
  return /^="([^"]*)"$/.exec(cell)?.[1] ?? cell;
}
