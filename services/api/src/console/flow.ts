// Rate and lag come from the log, which every process shares. Metrics would know only this one.
import { now, within } from '@thalweg/runtime';
import { MINUTE, type Micros, SECOND } from '@thalweg/schemas';
import { type Log, lagOf, type Topic } from '@thalweg/stream';

const PATIENCE_MS = 3000;
const SHORTEST_WINDOW = 50 * SECOND;
const LONGEST_WINDOW = 5 * MINUTE;

/** Turns looks at a running count into a rate. Nobody looks while no console is open. */
export class RateMeter {
  private looks: { at: Micros; count: number }[] = [];

  /** Per minute, since the latest look that is about a minute old. There may be none. */
  look(at: Micros, count: number): number | undefined {
    const kept = this.looks.filter((one) => at - one.at <= LONGEST_WINDOW && one.count <= count);
    this.looks = [...kept, { at, count }];
    const start = kept.findLast((one) => at - one.at >= SHORTEST_WINDOW);
    return start && ((count - start.count) * MINUTE) / (at - start.at);
  }
}

export interface Flow {
  perMinute: number | undefined;
  /** Records that each stage has yet to finish. Null while the log does not answer. */
  lag: Record<string, number> | null;
}

export class FlowGauge {
  private readonly meter = new RateMeter();

  constructor(
    private readonly log: Log,
    private readonly topics: readonly Topic[],
  ) {}

  read(): Promise<Flow> {
    const unknown = { perMinute: undefined, lag: null };
    return within(PATIENCE_MS, 'asking the log', this.ask()).catch(() => unknown);
  }

  private async ask(): Promise<Flow> {
    const readBy = (group: string): string[] =>
      this.topics.filter(({ readers }) => readers.includes(group)).map(({ name }) => name);

    const raw = await this.log.progress('decoder', readBy('decoder'));
    const received = [...raw.values()].reduce((sum, { end }) => sum + end, 0);
    const perMinute = this.meter.look(now(), received);

    const lag: Record<string, number> = {};
    for (const group of new Set(this.topics.flatMap(({ readers }) => readers))) {
      lag[group] = await lagOf(this.log, group, readBy(group));
    }
    return { perMinute, lag };
  }
}
