import { slz388, type TimeZone } from '@thalweg/protocols';
import { UsageError } from '@thalweg/runtime';
import type { Micros } from '@thalweg/schemas';
import { type Database, open, type RootDatabase } from 'lmdb';

/** Raise it with any change that an older release could not read. */
const FORMAT = 1;
/** Of requests to send, and of spans to send again. Beyond it, the oldest are forgotten. */
const MAX_ERRANDS = 1000;

interface State {
  format: number;
  /** Events that arrived before the partner was first configured are not sent. */
  since: Micros;
  /** Records are numbered from 1, for ever. A serial is that count, going round. */
  numbered: number;
  delivered: number;
  /** The counts of each day's records, by its date as a request gives it. */
  days: Record<string, slz388.Span>;
  /** What the partner has asked for again. */
  resends: slz388.Span[];
  /** How far the partner's own serials have come, and what we are to ask it for. */
  position: slz388.Position | undefined;
  requests: slz388.ResendRequest[];
}

/** What one batch of events changes. */
export interface Intake {
  /** Each makes its record's bytes from its serial. */
  records: ((serial: string) => Buffer)[];
  askedOfUs: slz388.ResendRequest[];
  toAsk: slz388.ResendRequest[];
  position: slz388.Position | undefined;
}

/** The records of one transfer. */
export interface Load {
  data: Buffer;
  span: slz388.Span;
  isResend: boolean;
}

/**
 * The records for one partner, on local disk. A record gets its serial in the transaction that
 * stores it, so no restart skips a serial or gives one to two records.
 */
export class Outbox {
  private readonly root: RootDatabase;
  private readonly records: Database<Buffer, number>;
  private readonly states: Database<State, 'state'>;
  /** As it is on disk. Nothing is sent on the strength of a change that may yet be lost. */
  private durable: State;

  constructor(
    path: string,
    private readonly prefix: string,
    private readonly zone: TimeZone,
    since: Micros,
  ) {
    this.root = open({ path, noSubdir: false, overlappingSync: false });
    this.records = this.root.openDB({ name: 'records', encoding: 'binary' });
    this.states = this.root.openDB({ name: 'state', encoding: 'json' });

    const nothing = { numbered: 0, delivered: 0, days: {}, resends: [], requests: [] };
    const stored = this.states.get('state');
    this.durable = stored ?? { format: FORMAT, since, position: undefined, ...nothing };
    if (!stored) this.states.putSync('state', this.durable);

    if (this.durable.format !== FORMAT) {
      const found = `${path} has format ${this.durable.format}`;
      throw new UsageError(`${found}, and this release reads ${FORMAT}`);
    }
  }

  get state(): Readonly<State> {
    return this.durable;
  }

  get waiting(): number {
    return this.durable.numbered - this.durable.delivered;
  }

  get hasLoad(): boolean {
    return this.waiting > 0 || this.durable.resends.length > 0;
  }

  /** Returns the requests for which it holds no record. */
  add(intake: Intake, now: Micros): Promise<slz388.ResendRequest[]> {
    return this.change((state) => {
      const date = slz388.writeDate(now, this.zone);
      for (const write of intake.records) {
        const count = ++state.numbered;
        this.records.putSync(count, write(slz388.serialOf(this.prefix, count)));
        state.days[date] = { from: state.days[date]?.from ?? count, to: count };
      }

      state.position = intake.position;
      state.requests = withNew(state.requests, intake.toAsk);

      return intake.askedOfUs.filter((request) => {
        const day = request.first.startsWith(this.prefix) ? state.days[request.date] : undefined;
        const spans = day ? slz388.spansOf(request, day) : [];
        state.resends = withNew(state.resends, spans);
        return spans.length === 0;
      });
    });
  }

  /** New records go before those that were asked for again. */
  nextLoad(maxBytes: number): Load | undefined {
    const { numbered, delivered, resends } = this.durable;
    const isResend = numbered === delivered;
    const wanted = isResend ? resends[0] : { from: delivered + 1, to: numbered };
    if (!wanted) return undefined;

    const parts: Buffer[] = [];
    let size = 0;
    let { to } = wanted;
    for (const { key, value } of this.records.getRange({ start: wanted.from, end: to + 1 })) {
      if (size > 0 && size + value.length > maxBytes) {
        to = key - 1;
        break;
      }
      parts.push(Buffer.from(value));
      size += value.length;
    }
    return { data: Buffer.concat(parts), span: { from: wanted.from, to }, isResend };
  }

  markDelivered({ span, isResend }: Load): Promise<void> {
    return this.change((state) => {
      const [first] = state.resends;
      if (!isResend) state.delivered = span.to;
      else if (first?.from !== span.from) return;
      else if (first.to > span.to) first.from = span.to + 1;
      else state.resends.shift();
    });
  }

  markAsked(request: slz388.ResendRequest): Promise<void> {
    return this.change((state) => {
      state.requests = state.requests.filter((other) => !isSame(other, request));
    });
  }

  /** Forgets the days before that of `time`, as far as none of their records waits to be sent. */
  async forgetBefore(time: Micros): Promise<void> {
    const date = slz388.writeDate(time, this.zone);
    const { days, delivered } = this.durable;
    const old = Object.entries(days).filter(([day, { to }]) => day < date && to <= delivered);

    for (const [day, { from, to }] of old) {
      await this.change((state) => {
        if (state.resends.some((span) => span.from <= to && from <= span.to)) return;
        for (let count = from; count <= to; count++) this.records.removeSync(count);
        delete state.days[day];
      });
    }
  }

  close(): Promise<void> {
    return this.root.close();
  }

  private async change<Result>(edit: (state: State) => Result): Promise<Result> {
    const [result, state] = await this.root.childTransaction(() => {
      const edited = this.states.get('state') as State;
      const outcome = edit(edited);
      this.states.putSync('state', edited);
      return [outcome, edited] as const;
    });
    this.durable = state;
    return result;
  }
}

function isSame(a: object, b: object): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

function withNew<Errand extends object>(known: Errand[], more: readonly Errand[]): Errand[] {
  const all = new Map([...known, ...more].map((errand) => [JSON.stringify(errand), errand]));
  return [...all.values()].slice(-MAX_ERRANDS);
}
