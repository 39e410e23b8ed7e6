// Henan's two profiles of 2018 (豫防办〔2018〕24号): the rain alarm (简易雨量报警器) of its annex 1
// and the warning broadcast (无线预警广播) of its annex 2. Clause numbers here are theirs.
import { commandsOf } from '../commands.ts';
import { type Dialect, STANDARD } from '../dialect.ts';
import { type Downlinks, pickCommands } from '../downlink.ts';
import { ANNEX_C, type ElementTable, element } from '../elements.ts';
import { Func } from '../functions.ts';
import type { Parameter } from '../parameters.ts';
import { alarm, CONDITIONS, state } from '../status.ts';
import { parametersOf, type ReadUplink, UPLINKS } from '../uplinks.ts';
import { BROADCAST_COMMANDS, RAIN_COMMANDS } from './commands.ts';
import { BASIC, PHONE, RESULT, RUNNING } from './parameters.ts';
import {
  addMaskedSetting,
  HenanFunc,
  readAlarm,
  readAlarmRecords,
  readLog,
  readLogin,
  readThresholds,
} from './records.ts';

/** Table B.1. These elements have no names in ASCII, so their identifiers are their codes. */
const SHARED_ELEMENTS = ANNEX_C.with([
  element(0x76, '76', 'charging_voltage', [4, 2]),
  element(0x77, '77', 'signal_level', [2, 0]),
]);
const RAIN_ELEMENTS = SHARED_ELEMENTS.with([element(0x89, '89', 'sensor_voltage', [4, 2])]);

/** The commands of SL 651 that clause 3.6 of both profiles takes over. */
const SHARED_COMMANDS = [
  'query-elements',
  'set-basic',
  'read-basic',
  'set-running',
  'read-running',
  'query-version',
  'query-status',
  'factory-reset',
  'set-password',
  'set-clock',
  'query-clock',
];

function inherited(elements: ElementTable, more: string[]): Downlinks {
  const names = [...SHARED_COMMANDS, ...more];
  return pickCommands(commandsOf(elements, BASIC, RUNNING), (_, name) => names.includes(name));
}

function uplinksWith(own: [number, ReadUplink][]): Map<number, ReadUplink> {
  const readerOf = (table: Parameter[]): ReadUplink =>
    parametersOf([...table, RESULT], addMaskedSetting);
  const basic = readerOf([...BASIC]);
  const running = readerOf([...RUNNING, PHONE]);

  return new Map([
    ...UPLINKS,
    [Func.setBasic, basic],
    [Func.readBasic, basic],
    [Func.setRunning, running],
    [Func.readRunning, running],
    // These replies hold nothing, unless it is the result or the new password.
    [Func.eraseData, basic],
    [Func.factoryReset, basic],
    [Func.setPassword, basic],
    [Func.setClock, withResult(UPLINKS.get(Func.setClock) as ReadUplink)],
    [HenanFunc.login, readLogin],
    ...own,
  ]);
}

function withResult(readOpening: ReadUplink): ReadUplink {
  return (body, report) => {
    readOpening(body, report);
    while (body.hasMore) addMaskedSetting(report, body.parameter([RESULT]));
  };
}

const HENAN = {
  ...STANDARD,
  functionTable: "SL 651's annex B or the profile's annex A",
  login: HenanFunc.login,
};

const SIGNAL_WEAK = alarm(12, 'signal_weak');

export const HENAN_RAIN: Dialect = {
  ...HENAN,
  name: 'profile henan-rain',
  elements: RAIN_ELEMENTS,
  conditions: [...CONDITIONS, SIGNAL_WEAK, alarm(16, 'radio_link_fault')],
  uplinks: uplinksWith([
    [HenanFunc.setThresholds, readThresholds],
    [HenanFunc.readThresholds, readThresholds],
    [HenanFunc.queryAlarms, readAlarmRecords],
    [HenanFunc.alarm, readAlarm],
  ]),
  commands: {
    ...inherited(RAIN_ELEMENTS, ['query-live', 'query-history', 'erase-data']),
    ...RAIN_COMMANDS,
  },
};

export const HENAN_BROADCAST: Dialect = {
  ...HENAN,
  name: 'profile henan-broadcast',
  elements: SHARED_ELEMENTS,
  conditions: [...CONDITIONS, SIGNAL_WEAK, state(13, 'amplifier_on', 0)],
  uplinks: uplinksWith([[HenanFunc.queryLog, readLog]]),
  commands: { ...inherited(SHARED_ELEMENTS, []), ...BROADCAST_COMMANDS },
};
