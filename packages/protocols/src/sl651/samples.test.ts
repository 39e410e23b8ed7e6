import { readFileSync } from 'node:fs';
import { formatTime } from '@thalweg/schemas';
import { expect, test } from 'vitest';
import { describeSamples } from '../../../../test/support/needs.ts';
import { at, bytes, converse, hex } from '../recording.fixture.ts';
import { read, uplink } from './frames.fixture.ts';
import { sl651 } from './index.ts';

const utc = (stationTime: string) => formatTime(at(`${stationTime}+08:00`));

/** The commands that the published downlinks are, by their send time on 18 July 2017. */
const COMMANDS = {
  '09:52:55': ['query-picture'],
  '09:54:04': ['query-live'],
  '10:07:20': ['query-manual'],
  '11:02:30': ['query-elements', { elements: 'DRP' }],
  '11:02:39': ['query-elements', { elements: 'DRZ1' }],
  '11:02:58': ['query-elements', { elements: 'PD,PJ,PT,VT,Z' }],
  '10:20:12': [
    'set-running',
    {
      report_interval_h: 1,
      extra_report_interval_min: 5,
      rain_day_start_h: 8,
      sample_interval_s: 300,
      stage_store_interval_min: 5,
      rain_resolution_mm: 1,
      stage_resolution_cm: 1,
      rain_trigger_mm: 2,
      stage_base_1_m: 10,
      stage_correction_1_m: 0.2,
      trigger_stage_1_m: 5,
      stage_trigger_above_m: 0.03,
      stage_trigger_below_m: 0.2,
    },
  ],
  '10:20:34': [
    'read-running',
    {
      parameters:
        'report_interval_h,extra_report_interval_min,rain_day_start_h,sample_interval_s,stage_store_interval_min,rain_resolution_mm,stage_resolution_cm,rain_trigger_mm,stage_base_1_m,stage_correction_1_m,trigger_stage_1_m,stage_trigger_above_m,stage_trigger_below_m',
    },
  ],
  '10:19:12': [
    'read-basic',
    {
      parameters: 'centres,address,password,centre_1_main,centre_1_standby,mode,elements,modem_id',
    },
  ],
  '10:20:48': ['query-pump-motor'],
  '10:20:55': ['query-version'],
  '10:21:08': ['query-status'],
  '11:03:51': ['erase-data'],
  '11:04:37': ['factory-reset'],
  '10:21:23': ['set-password', { password: '03E8' }],
  '10:21:49': ['set-clock'],
  '10:22:37': ['set-card', { enabled: true }],
  '10:22:47': ['set-pumps', { states: 'on' }],
  '10:22:58': ['set-valves', { states: 'on' }],
  '10:23:21': ['set-quota-control', { enabled: true }],
  '10:23:44': ['query-events'],
  '10:57:10': ['query-clock'],
};

describeSamples('SL 651 frames from the field', 'sl651/frames.jsonl', (path) => {
  const samples = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line, index) => ({ ...JSON.parse(line), line: index + 1 }));
  const good = samples.filter((sample) => sample.crc_ok);
  const reports = good.filter(
    (sample) => sample.direction === 'up' && sample.function !== '2F' && !sample.packet,
  );

  test.each(reports)('line $line, function $function', (sample) => {
    const sentAt = utc(sample.sent_at);
    const { event, readings, error } = read(bytes(sample.hex), { now: sentAt });

    expect([event.station, formatTime(event.sent_at)]).toEqual([sample.station, sentAt]);
    expect(error ?? 'none').toMatch(
      sample.quirk?.includes('vendor series') ? /^sl651.step/ : /^none$/,
    );
    if (sample.text) return expect(event.texts[0].text).toBe(sample.text);

    const expected = sample.observations.map(({ element, time, value }) => [
      element,
      utc(time),
      value,
    ]);
    const isStatus = ([code]) => code === 'ZT';
    const isPlaced = ([code]) => !(sample.times_doubtful && code.startsWith('DR'));
    const isUnfilled = ([, time, value]) => time > sentAt && value === null;

    const found = readings.map(({ code, time, value }) => [code, time, value]);
    expect(found.filter(isPlaced)).toEqual(
      expected.filter((row) => isPlaced(row) && !isStatus(row) && !isUnfilled(row)),
    );
    expect(event.statuses.map(({ word }) => Number.parseInt(word, 16))).toEqual(
      expected.filter(isStatus).map((row) => row[2]),
    );

    // A block that was placed anew keeps every value that is one, and none lies in the future.
    const valuesIn = (all) => all.filter((row) => !isPlaced(row) && row[2]).map((row) => row[2]);
    expect(valuesIn(found)).toEqual(valuesIn(expected));
    expect(found.filter(([, time]) => time > sentAt)).toEqual([]);
  });

  test.each(samples.filter((sample) => !sample.crc_ok))('line $line is rejected', (sample) => {
    const { calls, rejected } = converse(sl651).push(bytes(sample.hex)).end();
    expect([calls, rejected[0].error.slice(0, 9)]).toEqual([['reject'], 'sl651.crc']);
  });

  test('the 13-packet picture reassembles', () => {
    const packets = good.filter(
      (sample) => sample.packet?.total === 13 && !sample.quirk?.includes('damaged'),
    );
    const [{ content, media_type }] = read(packets.map((sample) => bytes(sample.hex))).event
      .attachments;

    expect([packets.length, media_type, content.length]).toEqual([13, 'image/jpeg', 3313]);
    expect(hex(content.subarray(-4, -2))).toBe('FFD9');
  });

  test.each(Object.entries(COMMANDS))(
    'the downlink of %s is encoded byte for byte',
    (clock, [name, args]) => {
      const sample = good.find(
        ({ direction, sent_at }) => direction === 'down' && sent_at === `2017-07-18T${clock}`,
      );
      const [centre, password] = [sample.hex.slice(14, 16), sample.hex.slice(16, 20)];

      const talk = converse(sl651, { now: utc(sample.sent_at) });
      talk.push(uplink('2F', '0001 170718100000', { station: sample.station, centre, password }));
      expect(hex(talk.deliver(sample.station, name, args).sent[0])).toBe(sample.hex);
    },
  );
});
