import type { StationProfile } from '../protocol.ts';
import { commandsOf } from './commands.ts';
import type { Downlinks } from './downlink.ts';
import { ANNEX_C } from './elements.ts';
import { Func } from './functions.ts';
import { HenanFunc } from './henan/records.ts';
import { BASIC_PARAMETERS, RUNNING_PARAMETERS } from './parameters.ts';
import type { FamilySettings } from './settings.ts';
import { SL651_TABLES, type Tables } from './tables.ts';
import { type ReadUplink, UPLINKS } from './uplinks.ts';

/** All in which the relatives of SL 651 differ from it. Each is `STANDARD` with changes. */
export interface Dialect extends Tables {
  /** As messages call it. */
  name: string;
  uplinks: ReadonlyMap<number, ReadUplink>;
  /** Where its functions are listed. */
  functionTable: string;
  /** The functions whose bodies can hold a secret. */
  secretBodies: ReadonlySet<number>;
  commands: Downlinks;
  /** The function with which a station opens each connection. */
  login?: number;
}

export const STANDARD: Dialect = {
  ...SL651_TABLES,
  name: 'profile standard',
  uplinks: UPLINKS,
  functionTable: 'annex B',
  // The password is parameter 03 of table D.1. Henan has phone numbers in the running parameters
  // and in its log, and no frame says that a station's profile is set wrongly.
  secretBodies: new Set([
    Func.setBasic,
    Func.readBasic,
    Func.setRunning,
    Func.readRunning,
    Func.setPassword,
    HenanFunc.queryLog,
  ]),
  commands: commandsOf(ANNEX_C, BASIC_PARAMETERS, RUNNING_PARAMETERS),
};

/** A station, as the link knows it. */
export interface Sender<Settings extends FamilySettings = FamilySettings>
  extends StationProfile<Settings> {
  dialect: Dialect;
}
