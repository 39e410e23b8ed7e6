import type { Micros } from '@thalweg/schemas';
import type { Measure } from '../event.ts';
import { Fault } from '../fault.ts';
import { scaled } from './decimal.ts';
import type { MeterReport } from './report.ts';

/** What an NB-IoT modem can report (3GPP TS 36.133), with a margin. */
const isPlausibleDbm = (rsrp: number): boolean => rsrp >= -160 && rsrp <= -30;

/** Files RSRP, unless it only makes sense in the other scale. Returns whether the scale held. */
export function fileSignalPower(
  report: MeterReport,
  measure: Measure,
  time: Micros,
  sent: number,
  decimals: number,
): boolean {
  if (isPlausibleDbm(sent / 10 ** decimals)) {
    report.reading(measure, time, scaled(sent, decimals));
  } else if (isPlausibleDbm(sent) || isPlausibleDbm(sent / 10)) {
    const found = `found ${scaled(sent, decimals)}: check the setting radioDecimals`;
    report.doubt(
      new Fault(`${report.event.protocol}.scale`, `expected RSRP of -160 to -30 dBm, ${found}`),
    );
    return false;
  } else {
    report.reading(measure, time, scaled(sent, decimals), ['out_of_range']);
  }
  return true;
}
