import type { CommandDefinition } from '../protocol.ts';
import { commandsOf } from './commands.ts';
import { type Model, RIVER_STATION } from './device-model.ts';
import { type Dialect, STANDARD } from './dialect.ts';
import { BROADCAST_COMMANDS, RAIN_COMMANDS } from './henan/commands.ts';
import { rainAlarm, warningBroadcast } from './henan/device.ts';
import { HENAN_BROADCAST, HENAN_RAIN } from './henan/dialect.ts';
import * as henan from './henan/parameters.ts';
import { CHANNEL_TYPES } from './parameter-forms.ts';
import { BASIC_PARAMETERS, channels, overlay } from './parameters.ts';
import type { Settings } from './settings.ts';
import { SOIL_STATION } from './soil/device.ts';
import { DAY_ELEMENTS, SOIL } from './soil/dialect.ts';

interface Profile {
  dialect: Dialect;
  /** Its simulated station. */
  createModel(): Model;
}

export const PROFILES: Readonly<Record<Settings['profile'], Profile>> = {
  standard: { dialect: STANDARD, createModel: () => RIVER_STATION },
  soil: { dialect: SOIL, createModel: () => SOIL_STATION },
  'henan-rain': { dialect: HENAN_RAIN, createModel: rainAlarm },
  'henan-broadcast': { dialect: HENAN_BROADCAST, createModel: warningBroadcast },
};

/** They take what any profile takes. The link holds a command to its station's own profile. */
const OF_ANY_PROFILE = {
  ...commandsOf(
    HENAN_RAIN.elements.with(DAY_ELEMENTS),
    overlay(BASIC_PARAMETERS, [
      ...channels({ ...CHANNEL_TYPES, ...henan.CHANNEL_TYPES }),
      ...henan.APNS,
    ]),
    henan.RUNNING,
  ),
  ...RAIN_COMMANDS,
  ...BROADCAST_COMMANDS,
};

/** Every command, with the profiles that define it. */
export const COMMANDS: Readonly<Record<string, CommandDefinition>> = Object.fromEntries(
  Object.entries(OF_ANY_PROFILE).map(([name, { summary, effect, arguments: schema }]) => {
    const profiles = Object.entries(PROFILES)
      .filter(([, { dialect }]) => name in dialect.commands)
      .map(([profile]) => profile);
    return [name, { summary, effect, arguments: schema, profiles }];
  }),
);
