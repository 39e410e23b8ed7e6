import { tstp } from '@thalweg/formats';
import { DAY, isQuantity, MINUTE, type Micros, QUANTITIES, SECOND } from '@thalweg/schemas';
import {
  findSeries,
  type KnownSeries,
  readValues,
  type SeriesKey,
  type Store,
  seriesId,
} from '@thalweg/store';
import { Naming } from '../naming.ts';
import { maySlide } from '../readings.ts';
import { inWholeSeconds, runsOf, slidingRunsOf, wholeSecond } from './runs.ts';
import type { TstpSinkSettings } from './settings.ts';
import { Declined, type Target } from './target.ts';
import { TstpClient } from './tstp-client.ts';

const PUT_POINTS = 10_000;

/** What CREATE sends, in the spelling of the specification. */
const CREATED_WITH = [
  ...['Parameter', 'Ort', 'SubOrt', 'DefArt', 'Aussage', 'XDistanz', 'XFaktor', 'Herkunft'],
  ...['Reihenart', 'Version', 'Quelle', 'Einheit', 'Hauptreihe'],
];

interface RemoteSeries {
  zrid: string;
  attributes: tstp.Attributes;
  scale: number;
}

/** Someone else's TSTP server. */
export class TstpTarget implements Target {
  private readonly naming: Naming;

  constructor(
    private readonly settings: TstpSinkSettings,
    private readonly store: Store,
  ) {
    this.naming = new Naming(settings.parameters);
  }

  async update(key: SeriesKey, times: Micros[], signal: AbortSignal): Promise<void> {
    const client = new TstpClient(this.settings, signal);
    // Each time: a server with `-enumids` numbers its series anew when it starts.
    const series = await this.create(client, key);

    for (const cluster of clustersOf(times)) {
      for (const run of await this.runsFor(key, series, cluster)) {
        for (const block of tstp.blocksOf(run, PUT_POINTS)) await this.put(client, series, block);
      }
    }
  }

  private async create(client: TstpClient, key: SeriesKey): Promise<RemoteSeries> {
    const { attributes, scale } = this.naming.describe(await this.known(key));
    const values = CREATED_WITH.map((name) => [
      name,
      attributes[name.toUpperCase() as tstp.AttributeName],
    ]);
    return { zrid: await client.create(Object.fromEntries(values)), attributes, scale };
  }

  /** TSTP has no networks, so two stations with one address would overwrite each other there. */
  private async known(key: SeriesKey): Promise<KnownSeries> {
    const { station, quantity } = key;
    const twins: KnownSeries[] = [];
    for await (const found of findSeries(this.store, { ...this.settings, stationLike: station })) {
      const { network, isMeter } = found.key;
      if (seriesId(found.key) === seriesId({ ...key, network, isMeter })) twins.push(found);
    }
    if (twins.length > 1) {
      const networks = twins.map((twin) => twin.key.network).join(' and ');
      throw new Declined(`the networks ${networks} both have it: choose one of them`);
    }

    // A replay may have taken back every reading that the series had.
    const unit = isQuantity(quantity) ? QUANTITIES[quantity].unit : '';
    return twins[0] ?? { key, unit, name: '', longitude: null, latitude: null };
  }

  private async runsFor(key: SeriesKey, { attributes }: RemoteSeries, times: Micros[]) {
    const joinWithin = this.settings.joinWithinMin * MINUTE;
    const intervals = maySlide(key) ? tstp.SLIDING_REACH : 1;
    const reach = (intervals * key.interval || joinWithin) + SECOND;
    const span = {
      from: wholeSecond(times[0] as Micros) - reach,
      to: wholeSecond(times.at(-1) as Micros) + reach,
    };

    const stored = await tstp.collect(readValues(this.store, key, span));
    const readings = inWholeSeconds(stored, attributes.AUSSAGE === 'Sum');
    const changes = times.map(wholeSecond);
    return maySlide(key)
      ? slidingRunsOf(readings, changes, key.interval)
      : runsOf(readings, changes, { interval: key.interval, joinWithin });
  }

  private put(client: TstpClient, { zrid, attributes, scale }: RemoteSeries, run: tstp.Point[]) {
    const { encoding, quality, clockOffsetMin } = this.settings;
    const points = run.map(({ time, value }) =>
      tstp.point(time + clockOffsetMin * MINUTE, value * scale),
    );
    const definition = { defArt: attributes.DEFART, unit: attributes.EINHEIT };
    const values = { ZRID: zrid, ...(quality !== undefined && { Qual: String(quality) }) };
    return client.put(values, tstp.writeData(definition, encoding, points));
  }
}

/** Parts changes that lie far apart, so that the readings between them need not be read. */
function clustersOf(times: Micros[]): Micros[][] {
  const clusters: Micros[][] = [];
  for (const time of times) {
    const cluster = clusters.at(-1);
    if (cluster && time - (cluster[0] as Micros) <= 31 * DAY) cluster.push(time);
    else clusters.push([time]);
  }
  return clusters;
}
