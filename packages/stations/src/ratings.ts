// Rating tables (水位流量关系) from a spreadsheet: one row for each point.
import { type Row, readSheet, SheetError } from '@thalweg/formats';
import { type TimeZone, timeZone } from '@thalweg/protocols';
import { formatTime, type Micros, parseTime, type StationId, stationKey } from '@thalweg/schemas';
import { numberOf } from './columns.ts';
import { InvalidStation, type StationEditor } from './editor.ts';
import { fieldOfRating, foreignUnitIn, type RatingField } from './rating-columns.ts';

export const MAX_RATING_BYTES = 32 * 1024 * 1024;
const MAX_POINTS = 10_000;
const MAX_ERRORS_LISTED = 1000;

/** What a table with no `valid_from` is valid from. */
export const EVER = parseTime('1900-01-01') as Micros;

export interface Rating extends StationId {
  name: string;
  valid_from: Micros;
  /** Null if it holds until the next table begins. */
  valid_to: Micros | null;
  stages: number[];
  discharges: number[];
}

/** For the rows that leave them out. */
export type RatingDefaults = Partial<Record<RatingField, string>>;

export interface RatingFile {
  ratings: Rating[];
  error_count: number;
  /** The first thousand. Row 0 is the file as a whole. */
  errors: { row: number; column: string; reason: string }[];
  warnings: string[];
}

interface Draft extends Omit<Rating, 'stages' | 'discharges'> {
  row: number;
  points: { row: number; stage: number; discharge: number }[];
}

/** Reads a CSV or XLSX file. Its ratings may be used only if it has no errors. */
export async function readRatings(
  editor: StationEditor,
  file: Buffer,
  defaults: RatingDefaults,
): Promise<RatingFile> {
  const reader = new RatingReader(editor, defaults);
  await reader.read(file);
  return reader.result;
}

/** Why two tables of one station cannot both stand, if they cannot. */
export function overlapOf(one: Validity, other: Validity): string | undefined {
  const [first, second] = one.valid_from < other.valid_from ? [one, other] : [other, one];
  if (first.valid_to === null || first.valid_to <= second.valid_from) return undefined;
  const [from, to] = [formatTime(second.valid_from), formatTime(first.valid_to)];
  return `one table begins at ${from}, but the one before is valid to ${to}`;
}

type Validity = Pick<Rating, 'valid_from' | 'valid_to'>;

class RatingReader {
  readonly result: RatingFile = { ratings: [], error_count: 0, errors: [], warnings: [] };
  private headers: string[] = [];
  private fields: (RatingField | undefined)[] = [];
  private readonly drafts = new Map<string, Draft>();

  constructor(
    private readonly editor: StationEditor,
    private readonly defaults: RatingDefaults,
  ) {}

  async read(file: Buffer): Promise<void> {
    const isHeader = (cells: string[]): boolean =>
      ['stage', 'discharge'].every((field) => cells.some((cell) => fieldOfRating(cell) === field));
    try {
      for await (const row of readSheet(file, isHeader)) {
        if (this.headers.length === 0) this.readHeader(row);
        else this.readRow(row);
      }
      if (this.headers.length === 0) {
        throw new SheetError('expected a header row with stage and discharge, or 水位 and 流量');
      }
      if (this.drafts.size + this.result.error_count === 0) {
        throw new SheetError('expected points below the header, found none');
      }
      for (const draft of this.drafts.values()) this.finish(draft);
    } catch (error) {
      if (!(error instanceof SheetError)) throw error;
      this.refuse(0, '', error.message);
    }
  }

  private readHeader({ number, cells }: Row): void {
    this.headers = cells;
    this.fields = cells.map(fieldOfRating);

    this.fields.forEach((field, index) => {
      const header = cells[index] as string;
      if (field === undefined) {
        if (header) this.result.warnings.push(`column "${header}" is not a field, and is ignored`);
        return;
      }
      const isSecond = this.fields.indexOf(field) < index;
      const fault = isSecond
        ? `another column holds ${field} already`
        : foreignUnitIn(header, field);
      if (fault) this.refuse(number, header, fault);
    });
    for (const field of ['station', 'network'] as const) {
      if (!this.fields.includes(field) && this.defaults[field] === undefined) {
        throw new SheetError(`no column names the ${field}: give it with --${field}`);
      }
    }
  }

  private readRow({ number: row, cells }: Row): void {
    if (cells.slice(this.headers.length).some(Boolean)) {
      this.refuse(row, '', `expected ${this.headers.length} cells, found ${cells.length}`);
      return;
    }
    const cell = (field: RatingField): string =>
      cells[this.fields.indexOf(field)] || (this.defaults[field] ?? '');
    const measured = (field: RatingField): number => {
      const value = numberOf(cell(field));
      if (typeof value === 'number' && Number.isFinite(value)) return value;
      throw new InvalidStation(field, `expected a number, found "${cell(field).slice(0, 40)}"`);
    };

    try {
      const point = { row, stage: measured('stage'), discharge: measured('discharge') };
      this.draftFor(cell, row).points.push(point);
    } catch (error) {
      if (!(error instanceof InvalidStation)) throw error;
      this.refuse(row, this.headerOf(error.field), error.reason);
    }
  }

  /** Rows with one station and one `valid_from` are one table. */
  private draftFor(cell: (field: RatingField) => string, row: number): Draft {
    const id = this.editor.identify(cell('network'), cell('station').normalize('NFKC'));
    const timeIn = (field: RatingField): Micros | null =>
      cell(field) === '' ? null : timeOf(field, cell(field), this.zoneOf(id));
    const [valid_from, valid_to] = [timeIn('valid_from') ?? EVER, timeIn('valid_to')];
    if (valid_to !== null && valid_to <= valid_from) {
      throw new InvalidStation('valid_to', 'expected a time after valid_from');
    }

    const key = `${stationKey(id)}\n${valid_from}`;
    const name = cell('name').slice(0, 200);
    const draft = this.drafts.get(key) ?? { ...id, name, valid_from, valid_to, row, points: [] };
    this.drafts.set(key, draft);
    if (draft.valid_to !== valid_to || (name !== '' && draft.name !== name)) {
      const field = draft.valid_to === valid_to ? 'name' : 'valid_to';
      throw new InvalidStation(
        field,
        `differs from row ${draft.row}, which has this valid_from too`,
      );
    }
    return draft;
  }

  private zoneOf(id: StationId): TimeZone | undefined {
    const entry = this.editor.registry.stations.get(stationKey(id));
    const own = entry?.time_zone || entry?.settings.timeZone;
    return own ? timeZone(own) : this.editor.listeners.ofNetwork(id.network)?.settings.timeZone;
  }

  private finish({ row, points, ...table }: Draft): void {
    if (points.length < 2 || points.length > MAX_POINTS) {
      this.refuse(row, '', `expected 2 to ${MAX_POINTS} points in a table, found ${points.length}`);
    }
    points.sort((a, b) => a.stage - b.stage);
    points.forEach((point, index) => {
      const below = points[index - 1];
      if (below?.stage === point.stage) {
        this.refuse(point.row, this.headerOf('stage'), `row ${below.row} has this stage already`);
      } else if (below && point.discharge < below.discharge) {
        const reason = `expected at least the ${below.discharge} of the lower stage in row ${below.row}`;
        this.refuse(point.row, this.headerOf('discharge'), reason);
      }
    });

    const stages = points.map(({ stage }) => stage);
    const discharges = points.map(({ discharge }) => discharge);
    this.result.ratings.push({ ...table, stages, discharges });
  }

  private headerOf(field: string): string {
    return this.headers[this.fields.indexOf(field as RatingField)] ?? field;
  }

  private refuse(row: number, column: string, reason: string): void {
    if (this.result.error_count++ < MAX_ERRORS_LISTED) {
      this.result.errors.push({ row, column, reason });
    }
  }
}

const LOCAL_TIME = /^(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?(?:[T ]+(\d\d?):(\d\d)(?::(\d\d))?)?$/;

/** A time with no zone is on the station's clock. */
function timeOf(field: string, text: string, zone: TimeZone | undefined): Micros {
  // A workbook's dates have no zone, and reach us as if they were in UTC.
  const local = LOCAL_TIME.exec(text.normalize('NFKC').replace(/\.000Z$/, ''));
  const [year, month, day, hour, minute, second] = (local?.slice(1) ?? []).map((part = '0') =>
    part.padStart(2, '0'),
  );
  const time = parseTime(local ? `${year}-${month}-${day}T${hour}:${minute}:${second}Z` : text);

  if (time === undefined || time < EVER) {
    const found = `found "${text.slice(0, 40)}"`;
    throw new InvalidStation(field, `expected a time such as 2026-07-01 08:00, ${found}`);
  }
  if (!local) return time;
  if (zone) return zone.toUtc(time);
  throw new InvalidStation(field, "expected a time with its zone, as the station's is not known");
}
