import { createHash } from 'node:crypto';
import { type HydroEvent, type Micros, SECOND, type Series } from '@thalweg/schemas';
import type { OpenHearing } from '../copies.ts';
import { type Mant, Port } from './mant.ts';
import { Control } from './reports.ts';
import type { Settings } from './settings.ts';

/** MANT 3.3, with the limits of IND API figure 2-1: ten retransmissions, 255 s apart. */
const RETRANSMISSION_S = 10 * 255;

/** What the property `link` says of how to recognise the copies of its report. */
export interface CopyRule {
  window_s: number;
  /** Of the report. Legacy readings have none: each is its own report, with its id and value. */
  digest?: string;
  /** The repeaters that may have stamped it. */
  stamped_by?: string;
  /** Code, start and end of each series that has a time of its own, the same in every copy. */
  fixed?: [string, Micros, Micros][];
}

export interface ReportHead {
  control: number;
  /** What follows the stamp. */
  content: Buffer;
  isAuthentic: boolean;
}

/** Undefined where all copies bear the source's own stamp, and so are one in SQL already. */
export function copyRuleOf(
  mant: Mant,
  { control, content, isAuthentic }: ReportHead,
  { copyWindowS }: Settings,
): CopyRule | undefined {
  if (copyWindowS === 0) return undefined;
  if (mant.port === Port.concentration) return { window_s: copyWindowS };

  // MANT 2.2.3 lets each repeater stamp a PDU, but not an encrypted one (3.5.3).
  const isStamped = (control & Control.stamped) !== 0;
  if (isStamped && (isAuthentic || mant.path?.length === 0)) return undefined;

  const head = `${control & ~Control.stamped} ${mant.pduId ?? ''} `;
  const digest = createHash('sha256').update(head).update(content).digest('hex').slice(0, 16);
  if (mant.pduId !== undefined) return { window_s: RETRANSMISSION_S, digest };

  // Two stamps by one way are two reports, unless their own number says otherwise.
  const isNumbered = (control & Control.noPduId) !== Control.noPduId;
  const way = mant.path ? mant.path.join('>') : `hop ${mant.hopLimit}`;
  return { window_s: copyWindowS, digest, stamped_by: isStamped && !isNumbered ? way : undefined };
}

export function extentOf({ code, start, step_us, values }: Series): [string, Micros, Micros] {
  return [code, start, start + (values.length - 1) * step_us];
}

export function hearingsOf(event: HydroEvent): OpenHearing[] {
  const link = event.properties.find(({ name }) => name === 'link');
  const rule: CopyRule | undefined = link && JSON.parse(link.value).copies;
  if (!link || !rule) return [];

  const window = rule.window_s * SECOND;
  if (rule.digest === undefined)
    return event.series.map((one) => legacyHearing(one, event, window));

  const isFixed = (code: string, time: Micros): boolean =>
    (rule.fixed ?? []).some((one) => one[0] === code && time >= one[1] && time <= one[2]);
  const shift = (by: Micros): void => {
    for (const series of event.series) if (!isFixed(series.code, series.start)) series.start += by;
    for (const note of [...event.statuses, ...event.texts]) {
      if (!isFixed(note.code, note.time)) note.time += by;
    }
  };

  const { network, station } = event;
  const names = { network, station, digest: rule.digest, timedBy: rule.stamped_by ?? '' };
  return [{ ...names, time: event.sent_at ?? link.time, window, shift }];
}

/** Several concentrators may hear one legacy message, each by its own clock. */
function legacyHearing(series: Series, { purpose }: HydroEvent, window: Micros): OpenHearing {
  const { network, station, values, start: time } = series;
  const shift = (by: Micros): void => {
    series.start += by;
  };
  return { network, station, digest: `${purpose} ${values[0]}`, timedBy: '', time, window, shift };
}
