export * as bts from './bts/index.ts';
export { FormatError } from './format-error.ts';
export { csvLine, unescapeFormula } from './sheet/csv-writer.ts';
export { type Row, readSheet, SheetError } from './sheet/read.ts';
export { decodeText } from './text.ts';
export * as tstp from './tstp/index.ts';
export * as waterml from './waterml/index.ts';
