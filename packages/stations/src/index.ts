export { changeOf, fieldOf } from './columns.ts';
export { InvalidStation, StationEditor } from './editor.ts';
export { type StationChange, type StationView, stationChange, stationView } from './entry.ts';
export { exportStations } from './export.ts';
export { type ImportReport, importStations, MAX_IMPORT_BYTES } from './import.ts';
export {
  type Listener,
  type ListenerSettings,
  Listeners,
  listenerSettings,
} from './listeners.ts';
export {
  MAX_RATING_BYTES,
  overlapOf,
  type Rating,
  type RatingFile,
  readRatings,
} from './ratings.ts';
export { StationRegistry } from './registry.ts';
export { QUALITY_CHECKS, THRESHOLDS, type Thresholds, thresholdNamed } from './thresholds.ts';
export { Vault } from './vault.ts';
export { networkZones } from './zones.ts';
