import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeSamples } from '../../../../test/support/needs.ts';
import { Fault } from '../fault.ts';
import { bytes, converse } from '../recording.fixture.ts';
import { masked, propertiesOf, unregistered } from './family.fixture.ts';
import { read, reply, report, STATION, uplink } from './frames.fixture.ts';
import { sl651 } from './index.ts';
import { PROFILES } from './profiles.ts';

const KEEP_ALIVE = uplink('2F', '0007 260701080005');
const LOGIN = report('', { func: 'E9' });

test.each([
  ['standard', '36 37 38 39 3A 40 41 42 43 44 45 46 47 48 49 4A 4B 4C 4D 4E 4F 50 51'],
  ['soil', '36 37 38 39 3A 40 41 42 43 45 46 47 48 49 4A 50 51'],
  ['henan-rain', '37 38 3A 40 41 42 43 45 46 47 48 49 4A 51 E5 E6 E7'],
  ['henan-broadcast', '3A 40 41 42 43 45 46 48 49 4A 51 E0'],
])('the commands of %s use the functions that it lists', (profile, functions) => {
  const { commands } = PROFILES[profile].dialect;
  const used = Object.values(commands).map((command) =>
    command.function.toString(16).toUpperCase(),
  );
  const declared = Object.keys(sl651.commands).filter((name) =>
    sl651.commands[name].profiles.includes(profile),
  );

  expect([...new Set(used)].sort().join(' ')).toBe(functions);
  expect(declared.sort()).toEqual(Object.keys(commands).sort());
});

test.each([
  ['soil', 'set-gates', { openings_cm: '50' }, 'profile soil has no command set-gates'],
  ['standard', 'query-log', {}, 'profile standard has no command query-log'],
  ['henan-broadcast', 'query-alarms', {}, 'profile henan-broadcast has no command query-alarms'],
  ['standard', 'query-elements', { elements: 'M20D' }, 'does not take these arguments: elements'],
  ['henan-broadcast', 'query-elements', { elements: '89' }, 'does not take these arguments'],
  ['standard', 'set-basic', { centre_1_main_apn: 'a,b,c' }, 'centre_1_main_apn'],
  ['standard', 'set-basic', { centre_1_main: 'ipv4-udp:192.0.2.1:1' }, 'centre_1_main'],
  ['henan-rain', 'set-basic', { centre_1_main: 'sms:138' }, 'expected one of off, ipv4:'],
  ['soil', 'set-running', { keep_alive_interval_min: 5 }, 'keep_alive_interval_min'],
])('a station of %s is not sent %s %j', (profile, name, args, reason) => {
  const talk = converse(sl651, { settings: { profile } }).push(KEEP_ALIVE);
  talk.deliver(STATION, name, args);

  expect(sl651.commands[name].arguments.safeParse(args).success).toBe(true);
  expect(talk.sent).toEqual([]);
  expect(talk.outcomes).toEqual([{ state: 'failed', reason: expect.stringContaining(reason) }]);
});

test("an unregistered station that contradicts the listener's profile gets no command", () => {
  const talk = unregistered(sl651).push(LOGIN, KEEP_ALIVE).deliver(STATION, 'query-clock');

  expect(talk.calls).toEqual(['publish', 'send', 'settle']);
  expect(talk.outcomes[0].reason).toBe(
    'the station has sent function E9, which profile standard does not have; register it with its profile',
  );
});

test("a registered station may send a vendor's function, and an unregistered one its profile's", () => {
  const registered = converse(sl651).push(LOGIN);
  const agreeing = unregistered(sl651, { settings: { profile: 'henan-rain' } }).push(LOGIN);

  for (const talk of [registered, agreeing]) {
    expect(talk.deliver(STATION, 'query-clock').calls).toEqual(['publish', 'send', 'send']);
  }
});

test('a second command fails while the first is open, and the first is still settled', () => {
  const talk = converse(sl651).push(KEEP_ALIVE);
  talk.deliver(STATION, 'query-clock').deliver(STATION, 'query-live').push(reply('51', ''));

  expect(talk.outcomes.map(({ state }) => state)).toEqual(['failed', 'answered']);
});

test('a refused station has no known profile, so any body but a report is masked', () => {
  const talk = converse(sl651);
  talk.refusal = new Fault('edge.unknown_station', 'not registered');
  const [phones, values] = talk
    .push(reply('43', 'A910 0111'), report('3912 0111'))
    .rejected.map(masked);

  expect(phones).not.toContain('0111');
  expect(values).toContain('39120111');
});

test.each([
  ['12345678', '0012345678'],
  ['00303a9006', '00303A9006'],
  ['410102000258', '4101020102'],
  ['110102065534', '110102FFFE'],
  ['Y010200001', '1101020001'],
  ['g010200300', '180102012C'],
  ['110102065535', undefined],
  ['110102000000', undefined],
  ['Y010299999', undefined],
  ['12345678901', undefined],
])('the station %s is %s on the wire', (text, address) => {
  expect(sl651.parseStation(text)).toBe(address);
});

describeSamples('frames made from the profiles', 'szy206/spec-vectors.jsonl', (path) => {
  const vectors = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const decoded = (section: string, profile: string) => {
    const { input, expected } = vectors.find((vector) => vector.section === section);
    const now = '2024-06-01T00:00:10Z';
    return { expected, ...read(bytes(input), { now, settings: { profile } }) };
  };

  test('a day of soil moisture', () => {
    const { expected, readings } = decoded('table 7, 4.2.3', 'soil');
    const inBeijing = (time: string) =>
      new Date(Date.parse(time) + 8 * 3600_000).toISOString().slice(5, 16).replace('T', ' ');
    const day = readings.filter(({ code }) => code === 'M10D');

    expect(day.map(({ value }) => value)).toEqual(expected.M10D.map(Number));
    expect(day.map(({ time }) => inBeijing(time))).toEqual(expected.times);
  });

  test('a login', () => {
    const login = decoded('annex 1 3.6.25', 'henan-rain');

    expect(login.event.station).toBe(sl651.parseStation(login.expected.station));
    expect(propertiesOf(login)).toEqual({ login: '2024-06-01T00:00:05Z' });
  });

  test('a rain alarm', () => {
    const alarm = decoded('annex 1 3.6.24, D', 'henan-rain');
    const { alarm_type, level, rain_mm, period_index, period_min } = alarm.expected;

    expect(propertiesOf(alarm).rain_alarm).toMatchObject({
      type: alarm_type,
      level,
      rain_mm: Number(rain_mm),
      period: period_index,
      period_min,
    });
  });
});
