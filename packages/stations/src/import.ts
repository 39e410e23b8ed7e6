import { type Row, readSheet, SheetError } from '@thalweg/formats';
import { type StationId, stationKey } from '@thalweg/schemas';
import type { LogRecord } from '@thalweg/stream';
import { changeOf, fieldsOf, isHeaderRow } from './columns.ts';
import { InvalidStation, type StationEditor } from './editor.ts';
import { stationChange } from './entry.ts';

export const MAX_IMPORT_BYTES = 256 * 1024 * 1024;
const MAX_ERRORS_LISTED = 1000;

export interface ImportOptions {
  /** For rows that name none. */
  network?: string;
  dryRun: boolean;
  actor: string;
}

export interface ImportReport {
  added: number;
  changed: number;
  unchanged: number;
  /** Whether the registry was written. It is not after any error, nor in a dry run. */
  applied: boolean;
  error_count: number;
  /** The first thousand. Row 0 is the file as a whole. */
  errors: { row: number; column: string; reason: string }[];
  warnings: string[];
}

/** Adds and changes the stations of a CSV or XLSX file: all of them, or none. */
export async function importStations(
  editor: StationEditor,
  file: Buffer,
  options: ImportOptions,
): Promise<ImportReport> {
  const reading = new Import(editor, options);
  await editor.write(async () => {
    await reading.read(file);
    reading.report.applied = reading.report.error_count === 0 && !options.dryRun;
    return reading.report.applied ? reading.records : [];
  });
  return reading.report;
}

class Import {
  readonly records: LogRecord[] = [];
  readonly report: ImportReport = {
    added: 0,
    changed: 0,
    unchanged: 0,
    applied: false,
    error_count: 0,
    errors: [],
    warnings: [],
  };
  private headers: string[] = [];
  private fields: (string | undefined)[] = [];
  private readonly rowOfStation = new Map<string, number>();
  private readonly networks = new Set<string>();

  constructor(
    private readonly editor: StationEditor,
    private readonly options: ImportOptions,
  ) {}

  async read(file: Buffer): Promise<void> {
    try {
      for await (const row of readSheet(file, isHeaderRow)) {
        if (this.headers.length === 0) this.readHeader(row);
        else this.readRow(row);
      }
      if (this.headers.length === 0) {
        throw new SheetError('expected a header row with a column station, 站码 or 测站编码');
      }
    } catch (error) {
      if (!(error instanceof SheetError)) throw error;
      this.refuse(0, '', error.message);
    }
  }

  private readHeader({ number, cells }: Row): void {
    this.headers = cells;
    this.fields = fieldsOf(cells);

    this.fields.forEach((field, index) => {
      const header = cells[index] as string;
      if (field === undefined) {
        if (header) this.report.warnings.push(`column "${header}" is not a field, and is ignored`);
      } else if (this.fields.indexOf(field) < index) {
        this.refuse(number, header, `another column holds ${field} already`);
      }
    });
    if (!this.fields.includes('network') && this.options.network === undefined) {
      throw new SheetError('no column names the network: give it with --network');
    }
  }

  private readRow({ number, cells }: Row): void {
    if (cells.slice(this.headers.length).some(Boolean)) {
      this.refuse(number, '', `expected ${this.headers.length} cells, found ${cells.length}`);
      return;
    }
    const cell = (field: string): string => cells[this.fields.indexOf(field)] ?? '';
    const change = stationChange.safeParse(this.changeIn(cells));
    for (const { path, message } of change.error?.issues ?? []) {
      this.refuse(number, this.headerOf(path.join('.')), message);
    }

    try {
      const network = cell('network') || (this.options.network ?? '');
      const id = this.editor.identify(network, cell('station').normalize('NFKC'));
      this.noteStation(id, number);
      if (change.success)
        this.count(id, this.editor.recordsOf(id, change.data, this.options.actor));
    } catch (error) {
      if (!(error instanceof InvalidStation)) throw error;
      this.refuse(number, this.headerOf(error.field), error.reason);
    }
  }

  /** An empty secret stays as it is, since exports hold none. */
  private changeIn(cells: readonly string[]): Record<string, unknown> {
    const given = this.fields.flatMap((field, index) => {
      const cell = cells[index] ?? '';
      const isKept = field?.startsWith('secrets.') && cell === '';
      return !field || field === 'network' || field === 'station' || isKept
        ? []
        : [[field, cell] as const];
    });
    return changeOf(given);
  }

  private noteStation(id: StationId, row: number): void {
    const earlier = this.rowOfStation.get(stationKey(id));
    if (earlier) throw new InvalidStation('station', `${id.station} is in row ${earlier} already`);
    this.rowOfStation.set(stationKey(id), row);

    if (!this.networks.has(id.network) && !this.editor.listeners.ofNetwork(id.network)) {
      this.report.warnings.push(
        `no listener has the network ${id.network}, so its entries could not be checked`,
      );
    }
    this.networks.add(id.network);
  }

  private count(id: StationId, records: LogRecord[]): void {
    const isKnown = this.editor.registry.stations.has(stationKey(id));
    if (records.length === 0) this.report.unchanged++;
    else this.report[isKnown ? 'changed' : 'added']++;
    this.records.push(...records);
  }

  private headerOf(path: string): string {
    const index = this.fields.findIndex((field) => `${path}.`.startsWith(`${field}.`));
    return this.headers[index] ?? path;
  }

  private refuse(row: number, column: string, reason: string): void {
    if (this.report.error_count++ < MAX_ERRORS_LISTED) {
      this.report.errors.push({ row, column, reason });
    }
  }
}
