import { HOUR } from '@thalweg/schemas';
import { describe, expect, test } from 'vitest';
import { converse, decodeReceived, profileOf, SITE } from '../recording.fixture.ts';
import { STATION } from './frames.fixture.ts';
import { szy206 } from './index.ts';
import { EDITIONS } from './settings.ts';

/** A simulated station on a link, with the frames of each passed to the other until both rest. */
function connect(profile: string, devicePassword = '1234') {
  const options = { settings: { profile }, secrets: { password: '1234' } };
  const talk = converse(szy206, options);
  const { settings } = profileOf(szy206, options);
  const secrets = { password: devicePassword };
  const device = szy206.createDevice({ station: STATION, site: SITE, settings, secrets });
  let confirmed = false;

  function exchange() {
    for (let frame = talk.sent.shift(); frame; frame = talk.sent.shift()) {
      const step = device.receive(frame, talk.now);
      confirmed ||= step.confirmed === true;
      talk.push(...step.send);
    }
  }

  return {
    talk,
    report() {
      talk.push(...device.report(talk.now, talk.now));
      exchange();
      const decoded = talk.published.splice(0).map((sent) => decodeReceived(szy206, sent, options));
      return { confirmed, readings: decoded.flatMap(({ readings }) => readings) };
    },
    command(name: string, args = {}) {
      talk.deliver(STATION, name, args);
      exchange();
      return talk.outcomes.pop();
    },
  };
}

const period = { from: '2026-06-25T00:00Z', to: '2026-06-30T00:00Z' };

const ARGUMENTS = {
  'query-live': { type: 'quality' },
  'query-history': { type: 'flow', ...period },
  'query-stored-reports': period,
  'set-address': { address: '3201020200' },
  'set-mode': { mode: 'poll' },
  'set-top-up': { volume_m3: 5 },
  'set-remainder-alarm': { volume_m3: 5 },
  'set-quota': { volume_m3: 5 },
  'set-meter-readings': { volumes_m3: '1,2' },
  'set-relay-preamble': { length: 3 },
  'set-relayed-stations': { stations: Array(47).fill('3201020200') },
  'set-relay-switching': { flags: 3 },
  'set-level-limits': { datum_m: 1, lower_m: 2, upper_m: 3 },
  'set-pressure-limits': { lower_kpa: 2, upper_kpa: 3 },
  'set-quality-upper-limits': { ph: 9 },
  'set-quality-lower-limits': { ph: 6 },
  'set-flow-limits': { limits: 3 },
  'set-polled-types': { types: 'rain' },
  'set-reporting': { types: 'rain', intervals_min: 5 },
  'set-threshold': { type: 'flow', threshold: 1, store_interval_min: 5 },
  'set-channels': { main: 'ipv4:C0000201561400', standby: 'beidou:123456' },
  'erase-data': { types: 'rain' },
  'start-pump': { number: 1 },
  'stop-pump': { number: 1 },
  'open-valve': { number: 1 },
  'close-valve': { number: 1 },
  'set-password': { password: '5678' },
};

describe.each(EDITIONS)('a station of %s', (profile) => {
  test('logs in, reports, and is confirmed', () => {
    const station = connect(profile);
    const { confirmed, readings } = station.report();

    expect([confirmed, station.talk.counted]).toEqual([true, ['login']]);
    expect(readings).toMatchObject([
      { quantity: 'precipitation_total', value: 288, time: '2026-07-01T00:00:10Z' },
      { quantity: 'stage', value: 3.25 },
      { quantity: 'flow_rate', value: 11.718 },
      { quantity: 'volume_forward', value: 5942 },
    ]);
  });

  test('answers every command of its edition', () => {
    const names = Object.keys(szy206.commands).filter((name) =>
      szy206.commands[name].profiles.includes(profile),
    );
    const unanswered = names.filter((name) => {
      const station = connect(profile);
      station.report();
      const outcome = station.command(name, ARGUMENTS[name]);
      return outcome?.state !== 'answered' || outcome.answer.fault;
    });

    expect(names.length).toBeGreaterThan(50);
    expect(unanswered).toEqual([]);
  });
});

describe('a simulated station', () => {
  function reported(password?: string) {
    const station = connect('szy206-2016', password);
    station.report();
    return station;
  }

  test('remembers what it is told', () => {
    const { command } = reported();
    command('set-top-up', { volume_m3: 5 });
    command('set-top-up', { volume_m3: 7 });
    command('start-pump', { number: 1 });

    expect(command('query-top-up').answer).toMatchObject({ top_up: 7, readings: [{ value: 12 }] });
    expect(command('query-status').answer.conditions).toContain('pump_running');
  });

  test('reports the types that it is told to', () => {
    const station = reported();
    station.command('set-reporting', { types: 'level', intervals_min: 5 });

    expect(station.report().readings).toMatchObject([{ quantity: 'stage' }]);
  });

  test('sends long histories and pictures in parts', () => {
    const { command } = reported();

    expect(command('query-history', { type: 'level', ...period }).answer.reading_count).toBe(121);
    expect(command('query-picture').answer).toEqual({ attachment_bytes: 2504 });
  });

  test('ignores a wrong password', () => {
    expect(reported('9999').command('start-pump', { number: 1 })).toBeUndefined();
  });

  test('is brought out of self-report mode through a confirmation', () => {
    const station = reported();
    station.command('set-mode', { mode: 'self-report' });
    station.talk.wait(HOUR / 1e6).hasCommands = true;
    station.report();

    expect(station.command('set-mode', { mode: 'compatible' })).toEqual({
      state: 'answered',
      answer: { mode: 'compatible' },
    });
    expect(station.command('query-mode').answer).toEqual({ mode: 'compatible' });
  });
});
