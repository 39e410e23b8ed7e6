import { createHash } from 'node:crypto';
import { FormatError, quoted, tstp } from '@thalweg/formats';
import type { Micros } from '@thalweg/schemas';
import {
  findSeries,
  type KnownSeries,
  parseSeriesId,
  SERIES_AT_ONCE,
  type SeriesKey,
  type SeriesSearch,
  type SetAttributes,
  type Store,
  seriesId,
  TstpAttributes,
} from '@thalweg/store';
import { Naming } from '../naming.ts';
import type { TstpSettings } from './settings.ts';

/** A series as TSTP sees it: a station's, or one that a client has created. */
export interface Series {
  zrid: string;
  attributes: tstp.Attributes;
  shape: tstp.Shape;
  /** The station's readings. A created series has none. */
  key: SeriesKey | undefined;
  /** The unit in which values are stored, and what takes them to the unit of the attributes. */
  unit: string;
  scale: number;
  /** When an attribute was last set, or 0. */
  changedAt: Micros;
}

/** Finds series, and keeps their attributes. */
export class Catalogue {
  private readonly stored: TstpAttributes;
  private readonly naming: Naming;

  constructor(
    private readonly store: Store,
    private readonly settings: TstpSettings,
  ) {
    this.stored = new TstpAttributes(store);
    this.naming = new Naming(settings.parameters);
  }

  isServed({ attributes }: Series): boolean {
    const { pubOnly, mainOnly } = this.settings;
    if (pubOnly && attributes.PUBLIZIERT !== 'True') return false;
    return !mainOnly || attributes.HAUPTREIHE === 'True';
  }

  /** A series that is not served gets the same error as one that does not exist. */
  async get(zrid: string, { evenIfHidden = false } = {}): Promise<Series> {
    const series = await this.lookUp(zrid);
    if (series && (evenIfHidden || this.isServed(series))) return series;
    throw new FormatError('tstp.series', `there is no series with the ZRID ${quoted(zrid)}`);
  }

  /** Clause 4.1. */
  async query(pattern: tstp.Pattern): Promise<Series[]> {
    const found = await this.search(pattern, (series) => this.isServed(series));
    const { ORT = '' } = pattern;
    if (found.length > 0 || !/^[1-9]\d*$/.test(ORT)) return found;

    // Some clients hold a station as an integer, and expect it back as they sent it.
    const isPadded = (series: Series) => series.attributes.ORT.replace(/^0+/, '') === ORT;
    const padded = await this.search(
      { ...pattern, ORT: `0*${ORT}` },
      (series) => this.isServed(series) && isPadded(series),
    );
    return padded.map((series) => ({ ...series, attributes: { ...series.attributes, ORT } }));
  }

  /** Clause 4.6: the id of the series with these identifying attributes, found or made. */
  async create(attributes: tstp.Attributes, author: string): Promise<string> {
    const identity = tstp.identityOf(attributes);
    const zrid = createHash('sha256').update(identity).digest().toString('base64url', 0, 16);
    if (await this.lookUp(zrid)) return zrid;

    const search = { stations: [attributes.ORT], network: attributes.NETZ || undefined };
    const same: Series[] = [];
    for await (const series of this.ofStations(search)) {
      if (tstp.identityOf(series.attributes) === identity) same.push(series);
    }
    if (same.length > 1) {
      const networks = same.map((series) => series.attributes.NETZ).join(', ');
      throw new FormatError('tstp.series', `several networks have it: give Netz, of ${networks}`);
    }
    if (same[0]) return same[0].zrid;

    await this.stored.set(zrid, attributes, author);
    return zrid;
  }

  set(series: Series, attributes: Partial<tstp.Attributes>, author: string): Promise<void> {
    return this.stored.set(series.zrid, attributes, author);
  }

  remove(series: Series, author: string): Promise<void> {
    const names = Object.keys(series.attributes);
    return this.set(series, Object.fromEntries(names.map((name) => [name, ''])), author);
  }

  private async lookUp(zrid: string): Promise<Series | undefined> {
    const key = parseSeriesId(zrid);
    if (key) {
      for await (const series of this.ofStations({ key })) return series;
      return undefined;
    }
    const set = (await this.stored.of([zrid])).get(zrid);
    return set?.attributes.ORT === undefined ? undefined : createdSeries(set);
  }

  private async search(pattern: tstp.Pattern, isWanted: (series: Series) => boolean) {
    const limit = this.settings.maxQuerySeries;
    const found: Series[] = [];
    for await (const series of this.candidatesFor(pattern)) {
      if (fits(pattern, series) && isWanted(series)) found.push(series);
      if (found.length > limit) {
        throw new FormatError('tstp.limit', `more than ${limit} series match: narrow the query`);
      }
    }
    return found;
  }

  /** All that can match, narrowed as far as SQL can do it. */
  private async *candidatesFor({ ZRID = '*', ORT = '*', PARAMETER = '*' }: tstp.Pattern) {
    if (!ZRID.includes('*')) {
      const series = await this.lookUp(ZRID);
      if (series) yield series;
      return;
    }

    const quantities = PARAMETER === '*' ? [] : this.naming.quantitiesFor(PARAMETER);
    yield* this.ofStations({ stationLike: ORT, quantities });
    for await (const set of this.stored.created(ORT)) yield createdSeries(set);
  }

  private async *ofStations(search: SeriesSearch): AsyncGenerator<Series> {
    const batch: KnownSeries[] = [];
    for await (const known of findSeries(this.store, search)) {
      batch.push(known);
      if (batch.length === SERIES_AT_ONCE) yield* await this.withAttributes(batch.splice(0));
    }
    if (batch.length > 0) yield* await this.withAttributes(batch);
  }

  private async withAttributes(batch: KnownSeries[]): Promise<Series[]> {
    const stored = await this.stored.of(batch.map(({ key }) => seriesId(key)));
    return batch.map((known) => {
      const zrid = seriesId(known.key);
      const { attributes, scale } = this.naming.describe(known);
      const set = stored.get(zrid);
      return {
        zrid,
        attributes: { ...attributes, ...set?.attributes },
        shape: tstp.shapeOf(attributes),
        key: known.key,
        unit: known.unit,
        scale,
        changedAt: set?.changedAt ?? 0,
      };
    });
  }
}

function createdSeries({ zrid, attributes: set, changedAt }: SetAttributes): Series {
  const attributes = { ...tstp.DEFAULT_ATTRIBUTES, ...set };
  const shape = tstp.shapeOf(attributes);
  return { zrid, attributes, shape, key: undefined, unit: attributes.EINHEIT, scale: 1, changedAt };
}

/** A station's series also answers to the name of its quantity. */
function fits(pattern: tstp.Pattern, { zrid, attributes, key }: Series): boolean {
  return Object.entries(pattern).every(([name, wanted]) => {
    if (name === 'ZRID') return tstp.matches(wanted, zrid);
    if (name === 'PARAMETER' && key && tstp.matches(wanted, key.quantity)) return true;
    return tstp.matches(wanted, attributes[name as tstp.AttributeName]);
  });
}
