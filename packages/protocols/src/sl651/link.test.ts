import { describe, expect, test } from 'vitest';
import { Fault } from '../fault.ts';
import { bytes, converse, hex } from '../recording.fixture.ts';
import {
  asciiReport,
  asciiUplink,
  read,
  reply,
  report,
  STATION,
  uplink,
  withCrc,
} from './frames.fixture.ts';
import { sl651 } from './index.ts';

const REPORT = report('3912 0100');
const KEEP_ALIVE = uplink('2F', '0007 260701080005');
const endMarks = ({ sent }) => sent.map((frame) => hex(frame.subarray(-3, -2)));
const errors = ({ rejected }) => rejected.map(({ error }) => error);

describe('modes M1 and M2', () => {
  test("a report is published, then confirmed with its serial number and the centre's time", () => {
    const talk = converse(sl651).push(REPORT);

    expect(talk.calls).toEqual(['publish', 'send']);
    expect(talk.published[0]).toMatchObject({ station: STATION, bytes: REPORT });
    expect(talk.sent).toEqual([
      withCrc(bytes('7E7E 0012345678 01 1234 32 8008 02 0007 260701080010 04')),
    ]);
  });

  test('a report in ASCII is confirmed in ASCII', () => {
    expect(converse(sl651).push(asciiReport('Z 1.00')).sent).toEqual([
      withCrc(Buffer.from('\x010012345678011234328010\x020007260701080010\x04')),
    ]);
  });

  test('ETB gets ACK; waiting commands get ESC', () => {
    const talk = converse(sl651).push(report('3912 0100', { end: '17' }), REPORT);
    talk.hasCommands = true;
    expect(endMarks(talk.push(REPORT))).toEqual(['06', '04', '1B']);
  });

  test('mode M1 sends nothing', () => {
    expect(converse(sl651, { settings: { confirm: 'false' } }).push(REPORT).calls).toEqual([
      'publish',
    ]);
  });

  test('a keep-alive is counted, and not answered', () => {
    const talk = converse(sl651).push(KEEP_ALIVE);
    expect([talk.calls, talk.counted, talk.listening.station]).toEqual([
      [],
      ['keep_alive'],
      STATION,
    ]);
  });

  test('a bad CRC is named, not answered, and wholly masked', () => {
    const damaged = bytes('7E7E 01 0012345678 1234 2F 0008 02 0003 591011155111 03 6BCB');
    const talk = converse(sl651).push(damaged, REPORT);

    expect(talk.calls).toEqual(['reject', 'publish', 'send']);
    expect(talk.rejected).toEqual([
      {
        station: '',
        bytes: damaged,
        secrets: [{ offset: 0, length: 25 }],
        error: 'sl651.crc: expected 6BCA, found 6BCB at byte 23',
      },
    ]);
  });

  test("a modem's registration and heartbeats are counted; other bytes are junk", () => {
    const settings = { modemBytes: 'text:REG????, hex:FE' };
    const stream = [
      Buffer.from('REG0042'),
      REPORT,
      bytes('FE FE 7E'),
      REPORT,
      Buffer.from('AT\r\n'),
      REPORT,
    ];
    const talk = converse(sl651, { settings }).push(Buffer.concat(stream));

    expect(talk.published).toHaveLength(3);
    expect(talk.counted).toEqual(['filler', 'filler']);
    expect(errors(talk)).toEqual([
      'sl651.junk: expected the start of a frame, found 4 other bytes',
    ]);
  });

  test('a frame cut short holds up the next only until the sender pauses', () => {
    const talk = converse(sl651).push(report('00'.repeat(200)).subarray(0, 20), REPORT);
    expect(talk.published).toEqual([]);

    talk.conversation.pause();
    expect(talk.published).toHaveLength(1);
    expect(errors(talk)).toEqual(['sl651.incomplete: expected a frame of 240 bytes, found 20']);
  });
});

describe('passwords', () => {
  test('the password and the CRC are secret, and so is a body that can hold the password', () => {
    const { published } = converse(sl651).push(
      REPORT,
      reply('49', '0310 BEEF'),
      asciiReport('Z 1'),
    );

    expect(
      published.map(({ secrets }) => secrets.map(({ offset, length }) => [offset, length])),
    ).toEqual([
      [
        [8, 2],
        [42, 2],
      ],
      [
        [8, 2],
        [14, 22],
      ],
      [
        [13, 4],
        [75, 4],
      ],
    ]);
  });

  test('a wrong password or a refused station gets no answer', () => {
    const talk = converse(sl651, { secrets: { password: 'beef' } }).push(REPORT);
    talk.refusal = new Fault('edge.unknown_station', 'not registered');

    expect(talk.push(REPORT).calls).toEqual(['reject', 'reject']);
    expect(errors(talk)[0]).toBe('sl651.password: expected the registered password, found another');
  });

  test('a new password is recorded before it is sent, and replaces the old once it is used', () => {
    const before = converse(sl651, { secrets: { password: '1234' } }).push(KEEP_ALIVE);
    before.deliver(STATION, 'set-password', { password: 'BEEF' });
    expect(before.calls).toEqual(['rotate', 'send']);

    const after = converse(sl651, { secrets: before.rotated[0] }).push(REPORT);
    expect(after.rotated).toEqual([]);
    after.push(report('3912 0100', { password: 'BEEF' }));
    expect([after.published.length, after.rotated]).toEqual([2, [{ password: 'BEEF' }]]);
  });
});

describe('mode M3', () => {
  const HEAD = `0009 260701080005 F1F1 ${STATION} 48 F0F0 2607010800 F3F3`;
  const packet = (index: number, body: string, end = index === 3 ? '03' : '17') =>
    uplink('36', body, { packet: `00300${index}`, end });
  const [first, second, third] = [packet(1, `${HEAD} FFD8`), packet(2, '1122'), packet(3, 'FFD9')];
  const downlink = (counter: string, end: string, serial = '0009') =>
    withCrc(bytes(`7E7E 0012345678 01 1234 36 800B 16 ${counter} ${serial} 260701080010 ${end}`));

  test('packets make one message, confirmed once', () => {
    const talk = converse(sl651).push(first, second, third);

    expect(talk.published.map((message) => message.bytes)).toEqual([
      Buffer.concat([first, second, third]),
    ]);
    expect(talk.sent).toEqual([downlink('003003', '04')]);
    expect(read([first, second, third]).event.attachments[0].content).toEqual(
      bytes('FFD8 1122 FFD9'),
    );
  });

  test('each missing packet is asked for by NAK', () => {
    const talk = converse(sl651).push(
      third,
      packet(1, `${HEAD} FFD8`, '03'),
      packet(2, '1122', '03'),
    );

    expect(talk.sent).toEqual([
      downlink('003001', '15', '0000'),
      downlink('003002', '15'),
      downlink('003003', '04'),
    ]);
    expect(talk.published).toHaveLength(1);
  });

  test('a lost last packet is asked for twice, then the rest is a dead letter', () => {
    const talk = converse(sl651).push(first, second).wait(60);

    expect(talk.calls).toEqual(['send', 'send', 'reject']);
    expect(talk.rejected[0]).toMatchObject({
      bytes: Buffer.concat([first, second]),
      error: 'sl651.missing_packet: expected 3 packets, found 2; the first missing is 3',
    });
  });

  test("a new message's packets are not mixed with an unfinished one's", () => {
    const talk = converse(sl651).push(first, second, packet(1, `000A${HEAD.slice(4)} FFD8`), third);

    expect(talk.calls).toEqual(['reject', 'send']);
    expect(endMarks(talk)).toEqual(['15']);
  });

  test("a new message's first packet does not complete one that lost its own", () => {
    const next = [packet(1, `000A${HEAD.slice(4)} FFD8`), packet(2, '3344'), third];
    const talk = converse(sl651)
      .push(second, third)
      .wait(10)
      .push(...next);

    expect(talk.published.map((message) => message.bytes)).toEqual([Buffer.concat(next)]);
    expect(talk.rejected[0].bytes).toEqual(Buffer.concat([second, third]));
  });

  test('a first packet that was only overtaken does complete its message', () => {
    expect(converse(sl651).push(second, third, first).published).toHaveLength(1);
  });

  test("a new message's later packets do not complete an older one", () => {
    const talk = converse(sl651).push(first, second, packet(2, '3344'), third);

    expect([talk.calls, endMarks(talk)]).toEqual([['reject', 'send'], ['15']]);
  });

  test('ASCII packets join within a word', () => {
    const frames = [
      asciiUplink('31', `0009260701080005ST ${STATION} H TT 2607010700 DRH01 Z 1.`, {
        packet: '002001',
        end: '\x17',
      }),
      asciiUplink('31', '25 1.50 ', { packet: '002002' }),
    ];
    expect(read(frames).readings.map(({ value }) => value)).toEqual([1.25, 1.5]);
  });

  test('a message past the size limit is refused as it crosses it', () => {
    const talk = converse(sl651);
    for (let index = 1; talk.rejected.length === 0; index++) {
      talk.push(
        uplink('36', '00'.repeat(4092), {
          packet: `FFF${index.toString(16).padStart(3, '0')}`,
          end: '17',
        }),
      );
    }
    expect(errors(talk)).toEqual([
      'sl651.too_large: expected a message of at most 4194304 bytes, found more',
    ]);
  });

  test('packets are refused while the edge has no room for them', () => {
    const talk = converse(sl651);
    talk.hasRoom = false;
    expect(errors(talk.push(first))).toEqual([
      'sl651.too_large: the memory for unfinished messages is full',
    ]);
  });
});

describe('mode M4', () => {
  const online = (options = {}) => converse(sl651, options).push(KEEP_ALIVE);

  test('a reply is published before its command is settled', () => {
    const talk = online().deliver(STATION, 'query-version').push(REPORT, reply('45', '02 5631'));

    expect(talk.calls).toEqual(['send', 'publish', 'send', 'publish', 'settle', 'send']);
    expect(endMarks(talk)).toEqual(['05', '1B', '04']);
    expect(talk.outcomes).toEqual([{ state: 'answered', answer: { version: 'V1' } }]);
  });

  test('a query is sent three times, then fails', () => {
    const talk = online().deliver(STATION, 'query-live').wait(90);

    expect(talk.calls).toEqual(['send', 'send', 'send', 'settle']);
    expect(talk.outcomes).toEqual([{ state: 'failed', reason: 'no answer within 30 s' }]);
  });

  test('a gate command is sent once, and its fate is unknown', () => {
    const talk = online()
      .deliver(STATION, 'set-gates', { openings_cm: [50] })
      .wait(600);

    expect(talk.calls).toEqual(['send', 'settle']);
    expect(talk.outcomes[0].state).toBe('unknown');
  });

  test('a clock that is off is set, once an hour at most', () => {
    const late = report('3912 0100', { sent: '260701075000' });
    const talk = converse(sl651, { settings: { setClockAfterS: 300 } }).push(REPORT, late, late);

    expect(talk.requested).toEqual(['set-clock']);
    expect(endMarks(talk)).toEqual(['04', '1B', '04']);
  });
});
