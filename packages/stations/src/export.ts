import { csvLine } from '@thalweg/formats';
import type { StationEditor, StationQuery } from './editor.ts';

const COLUMNS = [
  'network',
  'station',
  'name',
  'official_code',
  'longitude',
  'latitude',
  'region',
  'time_zone',
  'profile',
  'report_interval_s',
] as const;

/** The registry without its secrets, as CSV that Excel opens and `importStations` reads back. */
export async function* exportStations(
  editor: StationEditor,
  query: StationQuery,
): AsyncGenerator<string> {
  const settingNames = new Set<string>();
  const thresholdNames = new Set<string>();
  for await (const { settings, thresholds } of editor.list(query)) {
    for (const name of Object.keys(settings)) settingNames.add(name);
    for (const name of Object.keys(thresholds)) thresholdNames.add(name);
  }
  const settings = [...settingNames].sort();
  const thresholds = [...thresholdNames].sort();

  yield `\ufeff${csvLine([
    ...COLUMNS,
    ...settings.map((name) => `settings.${name}`),
    ...thresholds.map((name) => `thresholds.${name}`),
    'sensors',
  ])}`;

  for await (const station of editor.list(query)) {
    yield csvLine([
      ...COLUMNS.map((column) => station[column]),
      ...settings.map((name) => station.settings[name]),
      ...thresholds.map((name) => station.thresholds[name]),
      station.sensors.length > 0 ? JSON.stringify(station.sensors) : '',
    ]);
  }
}
