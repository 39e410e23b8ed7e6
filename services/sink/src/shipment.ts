import { now } from '@thalweg/runtime';
import { SECOND } from '@thalweg/schemas';
import { type StoredRecord, UnreadableRecord } from '@thalweg/stream';
import { type Cargo, headOf, type Loader } from './loaders.ts';
import { Parcel } from './parcel.ts';

interface Item {
  record: StoredRecord;
  row: unknown;
}

/** What one insert takes: the cargo of a batch that is for one table. */
export class Shipment {
  private constructor(
    readonly loader: Loader,
    readonly items: Item[],
    readonly parcels: Parcel[] = [],
  ) {}

  /** It leaves out the records that cannot be read. */
  static of(
    loader: Loader,
    cargo: readonly Cargo[],
    onUnreadable: (record: StoredRecord, error: UnreadableRecord) => void,
  ): Shipment {
    const shipment = new Shipment(loader, []);
    for (const one of cargo) {
      try {
        if (one instanceof Parcel) shipment.parcels.push(one);
        else shipment.items.push({ record: one, row: loader.rowOf(one) });
      } catch (error) {
        if (!(error instanceof UnreadableRecord)) throw error;
        onUnreadable(one as StoredRecord, error);
      }
    }
    return shipment;
  }

  get count(): number {
    return this.parcels.reduce((sum, { count }) => sum + count, this.items.length);
  }

  /** Its record, if it has just one. */
  get only(): StoredRecord | undefined {
    return this.count === 1 ? this.unpacked()[0]?.record : undefined;
  }

  halves(): Shipment[] {
    const items = this.unpacked();
    const half = items.length >> 1;
    return [items.slice(0, half), items.slice(half)].map((some) => new Shipment(this.loader, some));
  }

  /** For events: the seconds since its oldest message arrived. Undefined if all are replays. */
  get ageS(): number | undefined {
    // The oldest is the first from one of the partitions.
    const firsts = this.items.filter(
      ({ record }, at) => record.partition !== this.items[at - 1]?.record.partition,
    );
    const arrivals = [...this.parcels.map(({ bodies }) => bodies), ...firsts.map(({ row }) => row)]
      .map((body) => headOf(body as Buffer))
      .flatMap(({ revision, received_at }) => (revision === 0 ? received_at : []));

    const oldest = arrivals.reduce((one, other) => Math.min(one, other), now());
    return arrivals.length > 0 ? (now() - oldest) / SECOND : undefined;
  }

  private unpacked(): Item[] {
    const records = this.parcels.flatMap((parcel) => parcel.unpack());
    return [
      ...records.map((record) => ({ record, row: this.loader.rowOf(record) })),
      ...this.items,
    ];
  }
}
