import { describe, expect, test } from 'vitest';
import { Fault } from '../fault.ts';
import { bytes, converse, decodeReceived } from '../recording.fixture.ts';
import {
  frame,
  inner,
  LOGIN,
  packed,
  part,
  reply,
  report,
  report2021,
  STAMP,
  STATION,
  V2016,
  WORDS,
} from './frames.fixture.ts';
import { szy206 } from './index.ts';

const LEVEL = '50320000';
const inMode = (mode: number, stamp = STAMP) =>
  report('2', LEVEL, { words: `0000 3${mode}00`, stamp });
const talkOf = (...frames: Buffer[]) => converse(szy206).push(...frames);
const modesSent = (talk) => talk.sent.map((sent) => sent.at(-3));

describe('link tests', () => {
  test('are repeated and counted', () => {
    const talk = talkOf(LOGIN, reply('02', 'F2'), reply('02', 'F1'));

    expect(inner(talk.sent)).toEqual(['F0', 'F2', 'F1'].map((kind) => `30${STATION}02${kind}`));
    expect(talk.counted).toEqual(['login', 'keep_alive', 'logout']);
    expect(talk.listening.until).toBeLessThan(talk.now);
  });

  test("a modem's heartbeat gets no answer", () => {
    const talk = talkOf(Buffer.from('0123456789'), LOGIN);

    expect(talk.counted).toEqual(['filler', 'login']);
    expect(talk.sent).toHaveLength(1);
  });

  test('an unknown one is a dead letter', () => {
    expect(talkOf(reply('02', 'F3')).rejected[0].error).toContain(
      'expected F0, F1 or F2, found F3',
    );
  });
});

test('a run of start bytes is a few dead letters, not one for each', () => {
  const talk = talkOf(Buffer.alloc(20_000, 0x68), LOGIN).end();

  expect(talk.rejected.length).toBeLessThan(5);
  expect(talk.counted).toEqual(['login']);
});

describe('a confirmation', () => {
  test('follows the message, and repeats its frame count and type', () => {
    const talk = talkOf(frame(`92 ${STATION} C0 ${LEVEL} ${WORDS} ${STAMP}`));

    expect(talk.calls.filter((call) => call !== 'note')).toEqual(['publish', 'send']);
    expect(talk.sent).toEqual([frame(`12 ${STATION} C0 00`)]);
  });

  test.each([0, 1, 2, 3])('keeps mode %d', (mode) => {
    expect(modesSent(talkOf(inMode(mode)))).toEqual([mode]);
  });

  test("of SL/T 427 carries the centre's clock", () => {
    expect(inner(talkOf(report2021('2', LEVEL, '0000 3100')).sent)).toEqual([
      packed(`32 ${STATION} C0 01 10 00 08 01 07 26 00`),
    ]);
  });

  test('of a stored report does not bring back its old mode, on any link', () => {
    const stored = inMode(3, '00 00 08 30 00');
    const first = talkOf(inMode(1), stored);
    const second = converse(szy206);
    second.notes = first.notes;

    expect(modesSent(first)).toEqual([1, 1]);
    expect(modesSent(second.push(stored))).toEqual([1]);
  });

  test('of a message without a status word has the last mode seen', () => {
    expect(inner(talkOf(inMode(1), reply('84', '5012')).sent)[1]).toMatch(/^303201020100840110/);
  });

  test('is withheld where the mode cannot be known', () => {
    const talk = converse(szy206, V2016).push(report2021('2', LEVEL));

    expect([talk.published.length, talk.sent, talk.counted]).toEqual([1, [], ['unconfirmed']]);
  });

  test('of a voltage is withheld until a message has shown the mode', () => {
    const talk = talkOf(reply('84', '5012'), reply('84', '5012 0000 3100'));

    expect([talk.published.length, talk.counted]).toEqual([2, ['unconfirmed']]);
    expect(inner(talk.sent)).toEqual([packed(`30 ${STATION} 84 01 10 00 08 01 07 26 00`)]);
  });

  test.each([
    ['its status', reply('5E', '0000 3300')],
    ['live values', reply('B0', `${LEVEL} 0000 3300`, '2')],
  ])('has the mode that a station gave with %s', (_, answer) => {
    const talk = converse(szy206, V2016).push(inMode(0), answer, part('02', 'C0', LEVEL, '2'));

    expect(modesSent(talk)).toEqual([0, 3]);
  });

  test('follows its settings', () => {
    const options = { settings: { echoType: false, echoLinkTest: false } };

    expect(inner(converse(szy206, options).push(LOGIN, inMode(0)).sent)).toEqual([
      `30${STATION}0200`,
      `30${STATION}C000`,
    ]);
    expect(converse(szy206, { settings: { confirm: false } }).push(inMode(0)).sent).toEqual([]);
  });

  test('is not sent for a reply, an unknown function or a downlink', () => {
    const talk = talkOf(reply('52', '00'), reply('32', '5A'), reply('70'), frame(`30${STATION}50`));

    expect([talk.sent, talk.counted]).toEqual([[], ['downlink']]);
  });

  test('is not sent to a refused station, or for a damaged frame', () => {
    const damaged = inMode(0);
    damaged[10] = 0x51;
    const talk = converse(szy206);
    talk.refusal = new Fault('edge.unregistered', 'no');
    talk.push(damaged, inMode(0));

    expect(talk.rejected.map(({ error }) => error.split(':')[0])).toEqual([
      'szy206.crc',
      'edge.unregistered',
    ]);
    expect(talk.sent).toEqual([]);
  });
});

describe('a split message', () => {
  const parts = [
    part('03', 'C0', '00100000 0020', '2'),
    part('02', 'C0', '0000 00300000', '2'),
    part('01', 'C0', `00400000 0000 3100 ${STAMP}`, '2'),
  ];
  const valuesOf = (talk) =>
    talk.published.flatMap((message) =>
      decodeReceived(szy206, message).readings.map(({ value }) => value),
    );

  test('has each part stored before it is confirmed, and gives its values once', () => {
    const talk = talkOf(...parts).end();

    expect(talk.calls.filter((call) => call !== 'note').join(' ')).toBe(
      'publish send publish send publish send',
    );
    expect(inner(talk.sent)).toEqual([
      `7203${STATION}C000`,
      `7202${STATION}C000`,
      `7201${STATION}C001`,
    ]);
    expect(valuesOf(talk)).toEqual([1, 2, 3, 4]);
  });

  test('may end each part with the stamp', () => {
    const talk = talkOf(
      part('02', 'C0', `00100000 ${STAMP}`, '2'),
      part('01', 'C0', `00200000 ${WORDS} ${STAMP}`, '2'),
    );

    expect(valuesOf(talk)).toEqual([1, 2]);
  });

  test('confirms a repeated part again, the last one too', () => {
    const talk = talkOf(parts[0], parts[0], parts[1], parts[2], parts[2]).end();

    expect([talk.sent.length, talk.rejected, valuesOf(talk)]).toEqual([5, [], [1, 2, 3, 4]]);
  });

  test('goes on over a new connection', () => {
    const second = converse(szy206);
    second.notes = talkOf(parts[0]).end().notes;

    expect(valuesOf(second.push(parts[1], parts[2]))).toEqual([1, 2, 3, 4]);
  });

  test.each([
    ['a part in the middle', [0, 2], 'found 3, 1'],
    ['all but the last part', [2], 'found 1'],
    ['the last part', [0, 1], 'found 3, 2'],
  ])('that lacks %s is a dead letter, and gives no values', (_, sent, found) => {
    const talk = talkOf(...sent.map((index) => parts[index])).wait(301);

    expect(talk.rejected.map(({ error }) => error)).toEqual([
      `szy206.missing_part: expected parts that count down to 1, ${found}`,
    ]);
    expect(valuesOf(talk)).toEqual([]);
  });

  test('may start again', () => {
    const talk = talkOf(parts[0], parts[1], ...parts);

    expect([talk.rejected.length, valuesOf(talk)]).toEqual([1, [1, 2, 3, 4]]);
  });

  test('is not confirmed when there is no room for it', () => {
    const talk = Object.assign(converse(szy206), { hasRoom: false }).push(parts[0]);

    expect([talk.sent, talk.rejected[0].error]).toEqual([[], expect.stringContaining('too_large')]);
  });

  test('of a function whose confirmation would be a command is refused', () => {
    const talk = talkOf(part('02', '92', '01'));

    expect([talk.sent, talk.rejected[0].error]).toEqual([[], expect.stringContaining('.part')]);
  });
});

describe('a picture', () => {
  const chunk = (left: string, size: string, data: string) =>
    frame(`F0 ${left} ${STATION} 61 ${size} ${data}`, 1);

  test('comes in frames whose length counts kilobytes', () => {
    const start = `FFD8${'16'.repeat(1022)}`;
    const talk = talkOf(chunk('02', '0004', start), chunk('01', '0200', 'FFD9'));

    expect(inner(talk.sent)).toEqual([`7002${STATION}6100`, `7001${STATION}6100`]);
    expect(decodeReceived(szy206, talk.published[1]).event.attachments).toMatchObject([
      { media_type: 'image/jpeg', content: bytes(`${start}FFD9`) },
    ]);
  });

  test('without its beginning is kept, with a fault', () => {
    const { event, error } = decodeReceived(
      szy206,
      talkOf(chunk('01', '0300', '00FFD9')).published[0],
    );

    expect(event.attachments).toMatchObject([{ media_type: 'application/octet-stream' }]);
    expect(error).toContain('expected a picture that starts with FFD8, found 00FF');
  });
});
