// The soil-moisture profile (墒情监测建设工程数据通信规约报文规定). Clause numbers here are its own.
import { commandsOf } from '../commands.ts';
import { type Dialect, STANDARD } from '../dialect.ts';
import { type Downlink, pickCommands } from '../downlink.ts';
import { ANNEX_C, element } from '../elements.ts';
import { Func } from '../functions.ts';
import { BASIC_PARAMETERS, RUNNING_PARAMETERS } from '../parameters.ts';

/** Table 7. The byte after FF is the depth in BCD: FF20 has nothing to do with rainfall, 20. */
export const DAY_ELEMENTS = [
  element(0xff10, 'M10D', 'soil_moisture_mass', [4, 1], { form: 'day', channel: '10cm' }),
  element(0xff20, 'M20D', 'soil_moisture_mass', [4, 1], { form: 'day', channel: '20cm' }),
  element(0xff40, 'M40D', 'soil_moisture_mass', [4, 1], { form: 'day', channel: '40cm' }),
];

/** What table 8 leaves out of SL 651's commands. */
const LEFT_OUT: readonly number[] = [
  Func.queryPumpMotor,
  Func.setCard,
  Func.pumps,
  Func.valves,
  Func.gates,
  Func.setQuota,
];

const elements = ANNEX_C.with(DAY_ELEMENTS);
const commands = pickCommands(
  commandsOf(elements, BASIC_PARAMETERS, RUNNING_PARAMETERS),
  (command, name) => !LEFT_OUT.includes(command.function) && name !== 'set-meter-volumes',
);
const history = commands['query-history'] as Downlink;

/** Table 17, note 2: the history of M10 is asked for as that of M10D. */
const historyOfDays: Downlink = {
  ...history,
  write(body, given, password) {
    const args = given as { element: string };
    const day = DAY_ELEMENTS.find(({ code }) => code === `${args.element}D`);
    history.write(body, { ...args, element: day?.code ?? args.element }, password);
  },
};

export const SOIL: Dialect = {
  ...STANDARD,
  name: 'profile soil',
  elements,
  commands: { ...commands, 'query-history': historyOfDays },
};
