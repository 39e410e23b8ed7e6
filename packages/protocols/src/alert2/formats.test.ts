import { describe, expect, test } from 'vitest';
import { explain } from '../explain.ts';
import { Fault } from '../fault.ts';
import { bytes, converse, decodeReceived } from '../recording.fixture.ts';
import {
  binary,
  brief,
  FORMATS,
  feed,
  HEARD,
  line,
  nLine,
  P_LINE,
  propertyOf,
  STAGE,
  tlv,
} from './frames.fixture.ts';
import { alert2 } from './index.ts';

const READING = ['7', 'stage', '00:00:05', 1.234];
const PAYLOAD = '74,00,05,04,04,40,00,04,D2';

describe.each(Object.entries(FORMATS))('%s', (_, frame) => {
  test("gives the reading once, on the receiver's day", () => {
    const { readings, decoded, errors } = feed([frame], { now: '2026-07-02T19:00:00Z' });

    expect(errors).toEqual([]);
    expect(readings).toMatchObject([
      { station: '4403', time: '2026-07-01T00:00:05Z', value: 1.234, unit: 'm', flags: [] },
    ]);
    expect(propertyOf(decoded[0], 'link')).toMatchObject({
      path: [3303],
      hop_limit: 6,
      clock: 'receiver',
    });
  });

  test('is found again after any cut', () => {
    for (let size = 1; size < frame.length - 2; size++) {
      const { readings } = feed([Buffer.concat([frame.subarray(0, size), frame])]);
      expect(brief({ readings }), `cut at ${size}`).toEqual([READING]);
    }
  });

  test('has every byte named for the inspector', () => {
    const [message] = converse(alert2).push(frame).published;
    const { layers } = explain(message.bytes, () => decodeReceived(alert2, message));

    for (const { bytes, fields } of layers) {
      expect(fields.reduce((sum, { length }) => sum + length, 0)).toBe(bytes.length);
    }
  });
});

test('formats may be mixed, with junk between them, and arrive byte by byte', () => {
  const junk = bytes('00 FF 41 4C 0A');
  const stream = Buffer.concat(Object.values(FORMATS).flatMap((frame) => [junk, frame]));
  const { readings } = feed([...stream].map((byte) => Buffer.from([byte])));
  expect(brief({ readings })).toEqual(Array(6).fill(READING));
});

describe('text', () => {
  test('P, C and A lines give no readings, and M and P become diagnostics', () => {
    const { decoded, talk } = feed([
      line(`M,P,${HEARD},FEC=0,NLVL=23`),
      P_LINE,
      line(`M,N,${HEARD},ENC=0`),
      FORMATS.bare,
      line('C,1,8002,2026,07,01,00,00,02,6270,21'),
      line('A,0,0,0,0,0,-4,6270,21'),
      line('S,10,2026,7,1,1,0,1,tpackts = 201'),
      line('.'),
    ]);

    expect(decoded.map(brief)).toEqual([[READING]]);
    expect(propertyOf(decoded[0], 'link')).toMatchObject({
      noise: 23,
      fec_mode: 0,
      corrections: [2],
    });
    expect(talk.counted).toEqual([
      'metadata',
      'radio_frame',
      'metadata',
      'repeated_reading',
      'repeated_reading',
      'receiver_status',
      'filler',
    ]);
  });

  test("every PDU of a frame has its diagnostics, and a later frame's has not", () => {
    const later = nLine(STAGE, { heard: '2026,07,01,00,00,09.0' });
    const { decoded } = feed([P_LINE, FORMATS.bare, nLine(STAGE, { source: 7 }), later]);
    expect(decoded.map((one) => propertyOf(one, 'link').corrections)).toEqual([
      [2],
      [2],
      undefined,
    ]);
  });

  test('lines that each come as a datagram need no line feed', () => {
    const talk = converse(alert2);
    for (const frame of [P_LINE, FORMATS.bare])
      talk.push(frame.subarray(0, -2)).conversation.flush();
    expect(brief(decodeReceived(alert2, talk.published[0]))).toEqual([READING]);
  });

  test('a log may have a byte-order mark, and carriage returns alone', () => {
    const lines = [P_LINE, FORMATS.bare, FORMATS.bare].map((one) => one.subarray(0, -1));
    const { errors, readings } = feed([bytes('EFBBBF'), ...lines]);
    expect([errors, brief({ readings })]).toEqual([[], [READING, READING]]);
  });

  test('a frame beyond repair is counted', () => {
    const { talk } = feed([line(P_LINE.toString().trim().replace(',2,679', ',-1,679'))]);
    expect(talk.counted).toEqual(['radio_frame_beyond_repair']);
  });

  test.each([
    ['a status and a date', '4,2026,7,1,0,0,8.25', 'receiver'],
    ['a status of 0 and a date', '0,2026,7,1,0,0,8', 'receiver'],
    ['a clock that was never set', '3,2010,1,1,7,0,8.25', 'arrival'],
    ['zeros', '0,0,0,0,0,0', 'arrival'],
    ['a status of 0 and zeros', '0,0,0,0,0,0,0', 'arrival'],
    ['padded zeros', '0000,00,00,00,00,00.000', 'arrival'],
  ])('the time may be %s', (_, heard, clock) => {
    const { decoded } = feed([nLine(STAGE, { heard })]);
    expect(decoded[0].readings).toMatchObject([{ time: '2026-07-01T00:00:05Z', flags: [] }]);
    expect(propertyOf(decoded[0], 'link').clock).toBe(clock);
  });

  test('every optional field of the header is read by its position', () => {
    const { decoded } = feed([
      line(`N,${HEARD},0,1,0,1,1,0,0,0,0,5,9,4403,10,42,2,11,12,${PAYLOAD}`),
    ]);
    expect(brief(decoded[0])).toEqual([READING]);
    expect(propertyOf(decoded[0], 'link')).toMatchObject({
      destination: 10,
      datagram_id: 42,
      path: [11, 12],
    });
  });

  test('the last line of a log needs no line feed', () => {
    expect(brief(feed([FORMATS.bare.subarray(0, -2)]))).toEqual([READING]);
  });

  test.each([
    ['9,4403,74,00,05', 'expected 9 bytes of payload, found 3'],
    [`9,4403,${PAYLOAD},00`, 'expected the end of the line, found 1 more columns'],
    [`9,4403,${PAYLOAD.slice(0, -1)}`, 'expected two hex digits for each byte of the payload'],
    [`9,70000,${PAYLOAD}`, 'expected the source, from 0 to 65535, found "70000"'],
  ])('a line that ends in %s is one dead letter', (tail, reason) => {
    const { errors, readings } = feed([
      line(`ALERT2A,1,8000,ABC,N,${HEARD},0,0,0,0,0,0,0,0,0,7,${tail}`),
    ]);
    expect(errors).toEqual([expect.stringContaining(`alert2.line: ${reason}`)]);
    expect(readings).toEqual([]);
  });

  test('a date that the calendar lacks is refused', () => {
    expect(feed([nLine(STAGE, { heard: '2026,02,30,00,00,08.0' })]).errors).toEqual([
      'alert2.line: expected a date and a time, found "2026,02,30,00,00,08.0" at byte 19',
    ]);
  });

  test('a line without end is given up, and the next is read', () => {
    const endless = Buffer.from(`N,${HEARD}${',00'.repeat(20_000)}\n`);
    const { errors, readings } = feed([endless, FORMATS.bare]);
    expect(errors[0]).toBe('alert2.too_long: expected a line feed within 16384 bytes');
    expect(brief({ readings })).toEqual([READING]);
  });

  test('CSV may have headers, quotes, later columns and rows that repeat readings', () => {
    const start = 'AL22a,2026-07-01 00:00:08.250,0,"A,""B""",8000';
    const { decoded, errors } = feed([
      line('AL22a,Time,Clock,Agency,Address,MANT Message Type,Version'),
      line(`${start},AirLink,0,0,2,3,0,,00:00,1/2,0,18`),
      line(
        `${start},MANT,0,0,0,1,0,0,0,0,5,4403,,,2,11>12,9,${PAYLOAD.replaceAll(',', ':')},0,,0,new`,
      ),
      line(`${start},Sensor,2026-07-01 00:00:05,4403,7,1234`),
    ]);

    expect(errors).toEqual([]);
    expect(decoded.map(brief)).toEqual([[READING]]);
    expect(propertyOf(decoded[0], 'link')).toMatchObject({
      agency: 'A,"B"',
      path: [11, 12],
      corrections: [1, 2],
      noise: 18,
    });
  });
});

describe('binary', () => {
  const pdu = (header: string, payload = STAGE, ...more) =>
    tlv('14', tlv('8400', header), tlv('8401', payload), ...more);

  test.each([0x41, 0x42])('a length of %i is not taken for a letter', (length) => {
    const padding = tlv('13', '00'.repeat(length - 28));
    const frame = binary('ALERT2', '750101', padding, pdu('0000 7009 1133'));
    expect(frame[6]).toBe(length);
    expect(
      brief(
        converse(alert2)
          .push(frame)
          .published.map((one) => decodeReceived(alert2, one))[0],
      ),
    ).toEqual([READING]);
  });

  test('each PDU of a frame is a message of its own source, whatever befalls the others', () => {
    const { decoded, errors } = feed([
      binary(
        'ALERT2B',
        '750101',
        pdu('0000 7009 0001', STAGE, '9C2F 01 94'),
        pdu('0000 7008 0002'),
        pdu('0000 7009 0003', `7C${STAGE.slice(2)}`),
      ),
    ]);

    expect(decoded.map(({ event }) => [event.station, event.purpose])).toEqual([
      ['1', 'live'],
      ['3', 'test'],
    ]);
    expect(propertyOf(decoded[0], 'link').signal_dbm).toBe(-108);
    expect(errors).toEqual([
      expect.stringContaining('alert2.mant_length: expected 8 bytes of payload, found 9'),
    ]);
  });

  test('API 2.0 gives noise and the corrections of each block', () => {
    expect(propertyOf(feed([FORMATS.api2Binary]).decoded[0], 'link')).toMatchObject({
      receiver: 8000,
      agency: 'ABC',
      noise: 24,
      corrections: [0, 3],
    });
  });

  test.each([2, 3, 7])(
    'a frame that lacks its last %i bytes does not take the next prefix for a value',
    (lost) => {
      const frame = binary('ALERT2B', '750101', pdu('0000 7009 1133'));
      const stream = [...frame.subarray(0, -lost), ...frame].map((byte) => Buffer.from([byte]));
      expect(brief(feed(stream))).toEqual([READING]);
    },
  );

  test('an agency may be called ALERT2', () => {
    const frame = binary('ALERT2B', tlv('77', '414C45525432'), pdu('0000 7009 1133'));
    expect(brief(feed([frame]))).toEqual([READING]);
  });

  test.each([
    ['4000 7009 1133', 'alert2.mant_version: expected MANT version 0, found 1'],
    ['1000 7009 1133', 'alert2.mant_protocol: expected protocol id 0 or 1, found 2'],
    ['0000 F009 1133', 'alert2.added_header: expected no added header'],
    ['0030 7009 1133', 'alert2.port: expected port 0, 1 or 8, found 3'],
  ])('the header %s is refused', (header, error) => {
    expect(feed([binary('ALERT2B', pdu(header))]).errors).toEqual([expect.stringContaining(error)]);
  });

  test('an acknowledgement is counted, and a payload that rides on one is read', () => {
    const { talk, readings } = feed([
      binary('ALERT2B', pdu('0901 7000 1133 1F40 05', ''), pdu('0901 7009 1133 1F40 06')),
    ]);
    expect(talk.counted).toEqual(['acknowledgement']);
    expect(brief({ readings })).toEqual([READING]);
  });
});

test('a PDU that configures a device is masked, and only known parameters are shown', () => {
  const { talk, decoded } = feed([nLine('18 02 1133 90 82 02 AABB 78 00', { port: 8 })]);
  const [{ bytes, secrets }] = talk.published;

  expect(secrets).toEqual([{ offset: 0, length: bytes.length }]);
  expect(propertyOf(decoded[0], 'configuration_request')).toEqual({ source_address: 4403 });
  expect(decoded[0].readings).toEqual([]);
});

test('a refused station is a dead letter that names it', () => {
  const talk = converse(alert2);
  talk.refusal = new Fault('edge.unregistered', 'unknown');
  expect(talk.push(FORMATS.bare).rejected).toMatchObject([{ station: '4403' }]);
});

test('a feed may be bare PDUs', () => {
  const pdu = bytes(`0200 6009 1133 01 0CE7 ${STAGE}`);
  const stream = [pdu.subarray(0, 7), Buffer.concat([pdu.subarray(7), pdu])];
  expect(brief(feed(stream, { settings: { feed: 'mant' } }))).toEqual([READING, READING]);
});

test('a feed may be legacy messages: binary, ASCII and Enhanced IFLOWS', () => {
  const stream = bytes('42 41 C6 C0  32 31 B4 33  FB 2F FF A9  FB 2F FF A5');
  const { readings, errors } = feed([stream], { settings: { feed: 'legacy' } });

  expect(readings.map(({ station, value }) => [station, value])).toEqual([
    ['66', 3],
    ['12', 34],
    ['3067', 1022],
  ]);
  expect(errors.length).toBeGreaterThan(0);
});
