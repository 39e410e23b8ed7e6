import { HOUR, MINUTE, type Micros } from '@thalweg/schemas';
import { clockDigits } from '../../time-zone.ts';
import { SLOT } from '../block-time.ts';
import type { BodyWriter } from '../body-writer.ts';
import {
  ANSWERS,
  type Answer,
  type Asked,
  addressed,
  latest,
  readParameters,
  setParameters,
  type Works,
} from '../device-answers.ts';
import { type Model, openReport, type Uplink, writeValues } from '../device-model.ts';
import { Func } from '../functions.ts';
import {
  ALARM_TYPE,
  ALARM_VALUE,
  BASIC,
  GROUP,
  type Group,
  LOG_EVENT,
  Operation,
  PERIOD,
  type Period,
  PHONE,
  type Phone,
  type Rain,
  RECORD_TIME,
  RUNNING,
  THRESHOLD,
} from './parameters.ts';
import { HenanFunc } from './records.ts';

/** A station keeps this many alarms or operations. */
const MAX_RECORDS = 20;

type Write = (body: BodyWriter) => void;
type Watch = Period & { thresholds: Rain[] };

const SHARED_ANSWERS: [number, Answer][] = [
  ...ANSWERS,
  [Func.setBasic, setParameters(BASIC)],
  [Func.readBasic, readParameters(BASIC)],
  [Func.setRunning, setParameters(RUNNING)],
  [Func.readRunning, readParameters(RUNNING)],
];

/** A login opens every connection, and the simulator may connect anew for each report. */
function login(works: Works, time: Micros): Uplink {
  return { function: HenanFunc.login, write: (body) => openReport(body, works).time(time) };
}

function timedReport(works: Works, codes: string[], time: Micros): Uplink {
  return {
    function: Func.timedReport,
    write: (body) =>
      writeValues(openReport(body, works).time(time), works, codes, time).status(
        works.memory.status,
      ),
  };
}

function remember(records: Write[], record: Write): void {
  if (records.push(record) > MAX_RECORDS) records.shift();
}

/** One record to a frame. With none, the reply is the address alone. */
function sendRecords(asked: Asked, [first, ...rest]: Write[]): void {
  addressed(asked);
  first?.(asked.reply);
  for (const record of rest) asked.more.push((body) => record(body.station(asked.station)));
}

/** A village's rain alarm. As delivered, it warns at 30 mm in an hour and again at 50 mm. */
export function rainAlarm(): Model {
  const thresholds = [
    { level: 3, rain_mm: 30 },
    { level: 4, rain_mm: 50 },
  ];
  const groups = new Map<number, Watch[]>([[1, [{ period: 1, period_min: 60, thresholds }]]]);
  const past: Write[] = [];

  function alarmsAt(works: Works, time: Micros): Uplink[] {
    return [...groups.values()].flat().flatMap((watch) => {
      const fallen = works.sensors.rainBetween(time - watch.period_min * MINUTE, time);
      const rain_mm = Math.min(Math.round(fallen * 10) / 10, 999.9);
      const reached = watch.thresholds.findLast((threshold) => rain_mm >= threshold.rain_mm);
      if (!reached) return [];

      const writeRain: Write = (body) =>
        body.parameter(ALARM_VALUE, { level: reached.level, rain_mm }).parameter(PERIOD, watch);
      const digits = clockDigits(time, works.sensors.zone);
      remember(past, (body) =>
        writeRain(body.parameter(ALARM_TYPE, 'rain').parameter(RECORD_TIME, digits)),
      );

      const write: Write = (body) =>
        writeRain(openReport(body, works).time(time).parameter(ALARM_TYPE, 'rain'));
      return [{ function: HenanFunc.alarm, write }];
    });
  }

  function answerThresholds(asked: Asked): void {
    const { query } = asked;
    const group = query.parameter([GROUP]).value as Group;

    const given: Watch[] = [];
    while (query.hasMore) {
      const { parameter, value } = query.parameter([PERIOD, THRESHOLD]);
      if (parameter === PERIOD) given.push({ ...(value as Period), thresholds: [] });
      else given.at(-1)?.thresholds.push(value as Rain);
    }
    if (group.operation !== Operation.query) groups.set(group.group, given);

    const reply = addressed(asked).parameter(GROUP, group);
    for (const watch of groups.get(group.group) ?? []) {
      reply.parameter(PERIOD, watch);
      for (const threshold of watch.thresholds) reply.parameter(THRESHOLD, threshold);
    }
  }

  const health = ['VT', '76', '77', '89'];
  return {
    stationClass: 'H',
    isHexOnly: true,
    routine(works, time) {
      const end = works.sensors.lastWhole(SLOT, time);
      // The last hour's rain is one amount among others only on the hour.
      const rain = end === works.sensors.lastWhole(HOUR, time) ? ['P1', 'PJ', 'PT'] : ['PJ', 'PT'];
      return [
        login(works, end),
        ...alarmsAt(works, end),
        timedReport(works, [...rain, ...health], end),
      ];
    },
    answers: new Map([
      ...SHARED_ANSWERS,
      [Func.queryLive, latest('PJ', 'PT', ...health)],
      [HenanFunc.setThresholds, answerThresholds],
      [HenanFunc.readThresholds, answerThresholds],
      [HenanFunc.queryAlarms, (asked) => sendRecords(asked, past)],
    ]),
  };
}

/** A warning broadcast. It logs the changes to its list of phone numbers. */
export function warningBroadcast(): Model {
  const phones = new Map<string, string>();
  const log: Write[] = [];

  function setPhone({ sensors, now }: Asked, { role, number }: Phone): void {
    phones.set(role, number);

    const kind = role.replace(/_\d+$/, '');
    const verb = kind === 'authorised' ? 'add' : 'set';
    const event = `${number ? verb : 'delete'}_${kind}_number`;
    const digits = clockDigits(now, sensors.zone);
    remember(log, (body) =>
      body
        .parameter(RECORD_TIME, digits)
        .parameter(PHONE, { role: 'log', number })
        .parameter(LOG_EVENT, event),
    );
  }

  const isAboutPhones = ({ query }: Asked): boolean => query.body.peek() === PHONE.id;

  function setRunning(asked: Asked): void {
    if (!isAboutPhones(asked)) {
      setParameters(RUNNING)(asked);
      return;
    }
    const phone = asked.query.parameter([PHONE]).value as Phone;
    setPhone(asked, phone);
    addressed(asked).parameter(PHONE, phone);
  }

  function readRunning(asked: Asked): void {
    if (!isAboutPhones(asked)) {
      readParameters(RUNNING)(asked);
      return;
    }
    const reply = addressed(asked);
    for (const [role, number] of new Map([['admin', ''], ['platform', ''], ...phones])) {
      reply.parameter(PHONE, { role, number });
    }
  }

  return {
    stationClass: 'H',
    isHexOnly: true,
    routine(works, time) {
      const end = works.sensors.lastWhole(SLOT, time);
      return [login(works, end), timedReport(works, ['VT', '76', '77'], end)];
    },
    answers: new Map([
      ...SHARED_ANSWERS,
      [Func.setRunning, setRunning],
      [Func.readRunning, readRunning],
      [HenanFunc.queryLog, (asked) => sendRecords(asked, log)],
    ]),
  };
}
