import inboxes from './001-inboxes.sql?raw';
import observations from './002-observations.sql?raw';
import meterReadings from './003-meter-readings.sql?raw';
import latestReadings from './004-latest-readings.sql?raw';
import details from './005-details.sql?raw';
import messages from './006-messages.sql?raw';
import stations from './007-stations.sql?raw';
import commands from './008-commands.sql?raw';
import tstp from './010-tstp.sql?raw';
import exportSinks from './011-export-sinks.sql?raw';
import geohazardRates from './020-geohazard-rates.sql?raw';
import meterSteps from './025-meter-steps.sql?raw';
import consumption from './026-consumption.sql?raw';
import hearings from './030-hearings.sql?raw';
import alerts from './040-alerts.sql?raw';
import stationRules from './041-station-rules.sql?raw';
import quality from './042-quality.sql?raw';
import levels from './043-levels.sql?raw';
import rainSpans from './044-rain-spans.sql?raw';
import rainfall from './045-rainfall.sql?raw';
import summaries from './046-summaries.sql?raw';
import summaryViews from './047-summary-views.sql?raw';

/**
 * In the order in which they run. A released file never changes: add another. Each statement must
 * be safe to run twice, and by two processes at once.
 */
export const MIGRATIONS: Readonly<Record<string, string>> = {
  '001-inboxes': inboxes,
  '002-observations': observations,
  '003-meter-readings': meterReadings,
  '004-latest-readings': latestReadings,
  '005-details': details,
  '006-messages': messages,
  '007-stations': stations,
  '008-commands': commands,
  '030-hearings': hearings,
  '025-meter-steps': meterSteps,
  '026-consumption': consumption,
  '010-tstp': tstp,
  '011-export-sinks': exportSinks,
  '040-alerts': alerts,
  '020-geohazard-rates': geohazardRates,
  '041-station-rules': stationRules,
  '042-quality': quality,
  '043-levels': levels,
  '044-rain-spans': rainSpans,
  '045-rainfall': rainfall,
  '046-summaries': summaries,
  '047-summary-views': summaryViews,
};
