import { describe, expect, test } from 'vitest';
import { at, converse, hex, profileOf, SITE } from '../recording.fixture.ts';
import { binary, brief, FORMATS, feed, HEARD, line, nLine, STAGE, tlv } from './frames.fixture.ts';
import { alert2 } from './index.ts';
import { OUTPUTS } from './output.ts';

const heard = (options = {}) => converse(alert2, options).push(FORMATS.prefixed);
const toReceiver = (...elements) => hex(binary('ALERT2B', '750101', ...elements));

describe('to the receiver', () => {
  test('parameters are set, saved and read back', () => {
    const talk = heard().deliver('8000', 'receiver-set', {
      frame_length_ms: '30000',
      agc_ms: 300,
      save: true,
    });
    expect(talk.sent.map(hex)).toEqual([
      toReceiver('48 03 007530', '61 02 012C', '7800', '7C0148', '7C0161'),
    ]);

    talk.push(binary('ALERT2B', tlv('7D', '48 03 007530')));
    expect(talk.outcomes).toEqual([]);
    talk.push(binary('ALERT2B', tlv('7D', '61 02 012C')));
    expect(talk.outcomes).toEqual([
      { state: 'answered', answer: { frame_length_ms: 30_000, agc_ms: 300 } },
    ]);
  });

  test('a setting that did not take is not reported as done', () => {
    const talk = heard().deliver('8000', 'receiver-set', { hop_limit: 2 });
    talk.push(binary('ALERT2B', tlv('7D', '40 01 07')));
    expect(talk.outcomes).toEqual([
      { state: 'unknown', reason: 'the receiver reads back hop_limit as 7' },
    ]);
  });

  test('what it does not answer is named', () => {
    const talk = heard().deliver('8000', 'receiver-read', { parameters: 'tdma,baud_rate' });
    expect(talk.sent.map(hex)).toEqual([toReceiver('7C0150', '7C029000')]);

    talk.push(binary('ALERT2B', tlv('7D', '50 01 01'))).wait(10);
    expect(talk.outcomes).toEqual([
      { state: 'answered', answer: { tdma: true, missing: ['baud_rate'] } },
    ]);
  });

  test('a list is selected, changed and enabled', () => {
    const args = { list: 1, enabled: true, action: 'reject', add: '4403,7', remove: [9] };
    expect(heard().deliver('8000', 'receiver-list', args).sent.map(hex)).toEqual([
      toReceiver('310101 330101 340100 3504 1133 0007 3702 0009 320101 7C0175'),
    ]);
  });

  test('a NAK fails the command', () => {
    const talk = heard().deliver('8000', 'receiver-save').push(binary('ALERT2B', '9FFC 00'));
    expect(talk.outcomes).toMatchObject([{ state: 'failed' }]);
  });

  test('a remote site cannot be mistaken for the receiver', () => {
    const talk = heard().deliver('4403', 'receiver-reset');
    expect(talk.sent).toEqual([]);
    expect(talk.outcomes).toEqual([
      { state: 'failed', reason: 'station 4403 is not the receiver, whose address is 8000' },
    ]);
  });

  test('a receiver that omits the B is spoken to without it', () => {
    const talk = converse(alert2).push(FORMATS.binary).deliver('8000', 'receiver-read');
    expect(talk.sent.map(hex)).toEqual([hex(binary('ALERT2', '750101 7900'))]);
  });

  test('a receiver whose address is set listens before it has spoken', () => {
    const talk = converse(alert2, { settings: { receiverAddress: 8000 } });
    talk.conversation.link.open(undefined, talk.now);
    expect(talk.listening.station).toBe('8000');
  });
});

describe('to a remote site', () => {
  test('GET is answered by its next report of that sensor', () => {
    const talk = heard().deliver('4403', 'get', { sensors: '7,8' });
    expect(talk.sent.map(hex)).toEqual([
      toReceiver('19021133 1B0101 410100', '0005 70 FB 02 07 08'),
    ]);

    talk.push(nLine(STAGE, { source: 5 }), nLine('70 01 03 01 11 01'));
    expect(talk.outcomes).toEqual([]);
    talk.push(nLine(STAGE));
    expect(talk.calls.slice(-2)).toEqual(['publish', 'settle']);
    expect(talk.outcomes[0].answer.readings).toMatchObject([{ code: '7', value: 1.234 }]);
  });

  test('SET is answered only by the value that was set', () => {
    const talk = heard({ settings: { mmPerTip: 0.2 } }).deliver('4403', 'set', {
      sensor: 0,
      value: 5,
      format: 'u16',
    });
    expect(talk.sent.map(hex)).toEqual([
      toReceiver('19021133 1B0101 410100', '0007 70 FA 04 00 12 0005', '0004 70 FB 01 00'),
    ]);

    expect(talk.push(nLine('70 02 03 00 11 09')).outcomes).toEqual([]);
    expect(talk.push(nLine('70 02 03 00 11 05')).outcomes).toMatchObject([{ state: 'answered' }]);
  });

  test('a reliable SET that is acknowledged but not read back says so', () => {
    const talk = heard().deliver('4403', 'set', {
      sensor: 9,
      value: -12.34,
      format: 'fp2',
      reliable: true,
    });
    expect(hex(talk.sent[0])).toContain('410101' + '000770FA040932C4D2');

    talk.push(line(`N,${HEARD},0,1,0,0,1,0,0,1,0,7,0,4403,8000,5`)).wait(120);
    expect(talk.outcomes).toEqual([
      { state: 'answered', answer: { acknowledged: true, read_back: false } },
    ]);
  });

  test('silence fails a GET, leaves a SET unknown, and repeats neither', () => {
    const talk = heard().deliver('4403', 'get').wait(120);
    talk.deliver('4403', 'set', { sensor: 9, value: 1, format: 'u8' }).end();
    expect(talk.outcomes.map(({ state }) => state)).toEqual(['failed', 'unknown']);
    expect(talk.sent).toHaveLength(2);
  });

  test.each([
    [256, 'u8'],
    [-1, 'u32'],
    [1.5, 'i16'],
    [8000, 'fp2'],
    [16_777_217, 'f32'],
  ])('%d does not fit %s', (value, format) => {
    expect(alert2.commands.set.arguments.safeParse({ sensor: 1, value, format }).success).toBe(
      false,
    );
  });
});

describe('the simulated station', () => {
  const deviceOf = (variant, options = {}) =>
    alert2.createDevice({ station: '4403', site: SITE, variant, ...profileOf(alert2, options) });
  const time = at('2026-07-01T00:00:00Z');

  test.each(Object.keys(OUTPUTS))('reports in %s, encrypted', (variant) => {
    const options = { secrets: { key: 'passphrase:river' } };
    const frames = deviceOf(variant, options).report(time, time);

    expect(feed(frames).errors).toEqual([expect.stringContaining('alert2.no_key')]);
    expect(brief(feed(frames, options))).toEqual([
      ['0', 'tips', '00:00:00', 1],
      ['0', 'tip_count', '00:00:00', 2880],
      ['7', 'stage', '00:00:00', 3.25],
      ['8', 'supply_voltage', '00:00:00', 12.5],
    ]);
  });

  test.each([
    ['4403', 'get', {}],
    ['4403', 'set', { sensor: 0, value: 0, format: 'u32' }],
    ['4403', 'set', { sensor: 20, value: 1.5, format: 'f32', reliable: true }],
    ['9000', 'receiver-read', {}],
    ['9000', 'receiver-set', { hop_limit: 3, agency: 'NEW' }],
    ['9000', 'receiver-list', { list: 0, enabled: false, action: 'pass' }],
    ['9000', 'receiver-save', {}],
    ['9000', 'receiver-recall', {}],
    ['9000', 'receiver-reset', {}],
  ])('%s answers %s %o', (station, name, args) => {
    const device = deviceOf('prefixed');
    const talk = converse(alert2)
      .push(...device.report(time, time))
      .deliver(station, name, args);
    talk.push(...device.receive(talk.sent[0], talk.now).send);
    expect(talk.outcomes).toMatchObject([{ state: 'answered' }]);
  });
});
