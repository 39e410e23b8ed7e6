import type { Logger } from '@thalweg/runtime';
import { type Alert, type Finding, type StationId, stationKey } from '@thalweg/schemas';
import { deliver, type Log, recordOf, TOPICS } from '@thalweg/stream';
import { LRUCache } from 'lru-cache';
import { conditionKey } from './finding.ts';
import type { OpenAlerts } from './open-alerts.ts';

const REMEMBERED_STATIONS = 200_000;

/** Where this monitor's findings are handed in. It passes on only those that can matter. */
export class Docket {
  /** The latest finding on each condition. It is ahead of the open alerts by a moment. */
  private readonly latest = new LRUCache<string, Map<string, Finding>>({
    max: REMEMBERED_STATIONS,
  });

  constructor(
    private readonly log: Log,
    private readonly logger: Logger,
    private readonly open: Pick<OpenAlerts, 'at'>,
  ) {}

  /** What has an open alert at a station, or is about to. */
  readonly concernsAt = (id: StationId): (Alert | Finding)[] => {
    const key = stationKey(id);
    const found = [...(this.latest.get(key)?.values() ?? [])];
    return [...this.open.at(key), ...found.filter(({ verdict }) => verdict === 'holds')];
  };

  /** Drops findings that are older than the latest, and news that all is still well. */
  sift(findings: readonly Finding[]): Finding[] {
    return findings.toSorted((a, b) => a.time - b.time).filter((finding) => this.note(finding));
  }

  /** Resolves when they are durable. */
  file(findings: readonly Finding[], signal: AbortSignal): Promise<void> {
    const records = findings.map((one) => recordOf(TOPICS.findings, stationKey(one), one));
    return deliver(this.log, records, { stage: 'monitor', logger: this.logger, signal });
  }

  private note(finding: Finding): boolean {
    const [station, key] = [stationKey(finding), conditionKey(finding)];
    const known = this.latest.get(station) ?? new Map<string, Finding>();
    const before = known.get(key);
    if (before && finding.time < before.time) return false;

    const wasRaised = before?.verdict === 'holds';
    const isStillRaised = wasRaised && finding.verdict === 'lingers';
    known.set(key, isStillRaised ? { ...finding, verdict: 'holds' } : finding);
    this.latest.set(station, known);

    if (wasRaised || finding.verdict === 'holds') return true;
    return this.open.at(station).some((alert) => conditionKey(alert) === key);
  }
}
