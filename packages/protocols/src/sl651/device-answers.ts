import { HOUR, type Micros } from '@thalweg/schemas';
import { SLOT } from './block-time.ts';
import type { BodyReader } from './body-reader.ts';
import type { BodyWriter } from './body-writer.ts';
import { lastSampling } from './day-time.ts';
import type { Sensors } from './device-sensors.ts';
import { type Element, type ElementTable, Id } from './elements.ts';
import { Func } from './functions.ts';
import { BASIC_PARAMETERS, PASSWORD, type Parameter, RUNNING_PARAMETERS } from './parameters.ts';

/** What commands can change in a simulated station. */
export interface Memory {
  parameters: Map<string, unknown>;
  status: number;
  /** It takes effect when the centre confirms the reply (6.6.4.23). */
  nextPassword?: number;
}

/** A simulated station, as its messages draw on it. */
export interface Works {
  station: string;
  stationClass: string;
  elements: ElementTable;
  sensors: Sensors;
  memory: Memory;
}

export interface Asked extends Works {
  query: BodyReader;
  /** It has the serial number and the send time. */
  reply: BodyWriter;
  /** For a reply of several frames: what writes each further one. */
  more: ((body: BodyWriter) => void)[];
  now: Micros;
}

export function factoryMemory(): Memory {
  const parameters = { centres: [1, 0, 0, 0], mode: 2, report_interval_h: 1, rain_day_start_h: 8 };
  // Door shut, pump stopped.
  return { parameters: new Map(Object.entries(parameters)), status: 0x480 };
}

/** A grey JPEG of 8 by 8 pixels, padded with a comment so that it takes several packets. */
const PICTURE = Buffer.from(
  [
    'FFD8',
    `FFFE0402${'20'.repeat(1024)}`,
    `FFDB004300${'01'.repeat(64)}`,
    'FFC0000B080008000801011100',
    `FFC400140001${'00'.repeat(16)}`,
    `FFC400141001${'00'.repeat(16)}`,
    'FFDA0008010100003F003F',
    'FFD9',
  ].join(''),
  'hex',
);

function picture(asked: Asked): void {
  const jpeg = asked.sensors.site.picture?.() ?? PICTURE;
  classed(asked).time(asked.now).remainder('PIC', jpeg);
}

export type Answer = (asked: Asked) => void;

export const addressed = ({ reply, station }: Asked): BodyWriter => reply.station(station);
const classed = (asked: Asked): BodyWriter => addressed(asked).stationClass(asked.stationClass);

export const latest =
  (...codes: string[]): Answer =>
  (asked) => {
    classed(asked);
    for (const code of codes)
      asked.sensors.writeLatest(asked.reply, asked.elements.byCode(code), asked.now);
  };

function queriedElements(asked: Asked): void {
  const { query, reply, sensors, memory, now } = asked;
  classed(asked);
  while (query.hasMore) {
    const element = query.element();
    if (element.id === Id.status || element.code === 'ZT') reply.status(memory.status);
    else sensors.writeLatest(reply, element, now);
  }
}

function firstAfter(from: Micros, { form }: Element, step: Micros, { zone }: Sensors): Micros {
  if (form === 'block') return from + SLOT;
  return (form === 'day' ? lastSampling(from, zone) : from) + step;
}

/** Table 45, for at most a thousand steps or hours. */
function history(asked: Asked): void {
  const { query, sensors, now } = asked;
  const from = query.hour();
  const to = Math.min(query.hour(), now);
  const step = query.step();
  const element = query.element();

  const isBlock = element.form === 'block';
  const first = firstAfter(from, element, step, sensors);
  const stride = isBlock || step === 0 ? HOUR : step;
  const reply = classed(asked).time(first).step(step).identifier(element);

  for (let time = first; time <= to && time < first + 1000 * stride; time += stride) {
    if (isBlock) reply.slots(element, sensors.slotsOf(element, time, now));
    else reply.seriesValue(element, sensors.valueOf(element, time));
  }
}

export const setParameters =
  (table: readonly Parameter[]): Answer =>
  (asked) => {
    addressed(asked);
    while (asked.query.hasMore) {
      const { name, value, parameter } = asked.query.parameter(table);
      asked.memory.parameters.set(name, value);
      if (parameter) asked.reply.parameter(parameter, value);
    }
  };

/** A number that was never set is 0. Other parameters that were never set are left out. */
export const readParameters =
  (table: readonly Parameter[]): Answer =>
  (asked) => {
    addressed(asked);
    while (asked.query.hasMore) {
      const id = asked.query.parameterId();
      const parameter = table.find((entry) => entry.id === id);
      if (!parameter) continue;

      const value = asked.memory.parameters.get(parameter.name);
      if (value !== undefined || 'digits' in parameter)
        asked.reply.parameter(parameter, value ?? 0);
    }
  };

function setPassword(asked: Asked): void {
  asked.query.parameter(BASIC_PARAMETERS);
  const { value: password } = asked.query.parameter(BASIC_PARAMETERS);
  asked.memory.nextPassword = Number.parseInt(String(password), 16);
  addressed(asked).parameter(PASSWORD, password);
}

function setCard(asked: Asked): void {
  asked.query.element();
  // Either byte order: no other bit is set.
  const card = asked.query.bytes().some(Boolean) ? 0x200 : 0;
  asked.memory.status = (asked.memory.status & ~0x200) | card;
  addressed(asked).status(asked.memory.status);
}

export function factoryReset(asked: Asked): void {
  Object.assign(asked.memory, factoryMemory());
  addressed(asked);
}

/** The simulated works obey at once, so the new state is the one that was asked for. */
const echo: Answer = (asked) => addressed(asked).bytes(asked.query.bytes());

const VERSION = Buffer.from('THALWEG-SIM 1');

/** How a simulated station answers each function of mode M4. */
export const ANSWERS: ReadonlyMap<number, Answer> = new Map<number, Answer>([
  [Func.picture, picture],
  [Func.queryLive, latest('PJ', 'PT', 'Z', 'VT')],
  [Func.queryHistory, history],
  [Func.queryManual, ({ reply }) => reply.remainder('RGZS', Buffer.from('Q 1.234'))],
  [Func.queryElements, queriedElements],
  [Func.setBasic, setParameters(BASIC_PARAMETERS)],
  [Func.readBasic, readParameters(BASIC_PARAMETERS)],
  [Func.setRunning, setParameters(RUNNING_PARAMETERS)],
  [Func.readRunning, readParameters(RUNNING_PARAMETERS)],
  [Func.queryPumpMotor, latest('VTA', 'VTB', 'VTC', 'VIA', 'VIB', 'VIC')],
  [
    Func.queryVersion,
    (asked) => addressed(asked).bytes(Buffer.of(VERSION.length)).characters(VERSION),
  ],
  [Func.queryStatus, (asked) => addressed(asked).status(asked.memory.status)],
  [Func.eraseData, addressed],
  [Func.factoryReset, factoryReset],
  [Func.setPassword, setPassword],
  [Func.setClock, addressed],
  [Func.setCard, setCard],
  [Func.pumps, echo],
  [Func.valves, echo],
  [Func.gates, echo],
  [Func.setQuota, echo],
  [Func.queryEvents, (asked) => addressed(asked).bytes(Buffer.alloc(64))],
  [Func.queryClock, addressed],
]);
