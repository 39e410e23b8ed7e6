import type { Series } from '@thalweg/schemas';
import type { Element } from './elements.ts';

/**
 * Keeps apart the values of one body that share an identifier. A gate group's channel is its
 * number GN, after the outlet type GS if there is one: `3`, `2-3`. A repeat within a group
 * (E.3.1.5), or of a vendor's element, adds `#2`, `#3` and so on.
 */
export class Channels {
  private outletType = '';
  private gateNumber = '';
  /** GS comes before the GN that completes its channel (table E.5). */
  private unnumbered: Series | undefined;
  private readonly occurrences = new Map<string, number>();

  leaveGateGroup(): void {
    this.outletType = '';
    this.gateNumber = '';
    this.unnumbered = undefined;
  }

  assign({ form }: Element, series: Series): void {
    const label = String(series.values[0] ?? '');
    if (form === 'outletType') {
      this.outletType = `${label}-`;
      this.gateNumber = '';
      this.unnumbered = series;
    } else if (form === 'gateNumber') {
      this.gateNumber = label;
      if (this.unnumbered) this.unnumbered.channel = this.outletType + label;
      this.unnumbered = undefined;
    }

    const group = form === 'unknown' ? '' : this.outletType + this.gateNumber;
    const key = `${series.station} ${series.start} ${series.code} ${group}`;
    const occurrence = (this.occurrences.get(key) ?? 0) + 1;
    this.occurrences.set(key, occurrence);
    series.channel = occurrence > 1 ? `${group}#${occurrence}` : group;
  }
}
