export * as bts from './bts/index.ts';
export { FormatError, quoted } from './format-error.ts';
export { csvLine, unescapeFormula } from './sheet/csv-writer.ts';
export { type Row, readSheet, SheetError } from './sheet/read.ts';
export { type TarEntry, tarOf } from './tar.ts';
export { decodeText } from './text.ts';
export * as tstp from './tstp/index.ts';
export * as waterml from './waterml/index.ts';
