import accessToken from '../avro/access-token.avsc?raw';
import alert from '../avro/alert.avsc?raw';
import commandEntry from '../avro/command-entry.avsc?raw';
import deadLetter from '../avro/dead-letter.avsc?raw';
import finding from '../avro/finding.avsc?raw';
import hydroEvent from '../avro/hydro-event.avsc?raw';
import meterEvent from '../avro/meter-event.avsc?raw';
import rawMessage from '../avro/raw-message.avsc?raw';
import rotatedKeys from '../avro/rotated-keys.avsc?raw';
import station from '../avro/station.avsc?raw';
import stationNote from '../avro/station-note.avsc?raw';
import type * as types from './types.ts';

export interface Records {
  RawMessage: types.RawMessage;
  HydroEvent: types.HydroEvent;
  MeterEvent: types.MeterEvent;
  DeadLetter: types.DeadLetter;
  Station: types.Station;
  CommandEntry: types.CommandEntry;
  RotatedKeys: types.RotatedKeys;
  AccessToken: types.AccessToken;
  StationNote: types.StationNote;
  Alert: types.Alert;
  Finding: types.Finding;
}

export type SchemaName = keyof Records;

export interface SchemaVersion {
  /** Its id in the embedded registry. Stored records name it, so an id is never reused. */
  id: number;
  name: SchemaName;
  /** The .avsc text. Parsing and printing it again would drop its logical types. */
  text: string;
}

/**
 * Every version that was ever released, oldest first. To change a schema, move its file to
 * `avro/superseded/`, point its line there, and add a line with the next id.
 */
export const SCHEMA_VERSIONS: readonly SchemaVersion[] = [
  { id: 1, name: 'RawMessage', text: rawMessage },
  { id: 2, name: 'HydroEvent', text: hydroEvent },
  { id: 3, name: 'MeterEvent', text: meterEvent },
  { id: 4, name: 'DeadLetter', text: deadLetter },
  { id: 5, name: 'Station', text: station },
  { id: 6, name: 'CommandEntry', text: commandEntry },
  { id: 7, name: 'RotatedKeys', text: rotatedKeys },
  { id: 8, name: 'AccessToken', text: accessToken },
  { id: 9, name: 'StationNote', text: stationNote },
  { id: 10, name: 'Alert', text: alert },
  { id: 11, name: 'Finding', text: finding },
];

/** The version that this release writes. */
export function currentSchema(name: SchemaName): SchemaVersion {
  return SCHEMA_VERSIONS.findLast((version) => version.name === name) as SchemaVersion;
}
