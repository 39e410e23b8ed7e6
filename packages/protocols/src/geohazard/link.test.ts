import { describe, expect, test } from 'vitest';
import { Fault } from '../fault.ts';
import { converse, decodeReceived } from '../recording.fixture.ts';
import { crc8Maxim } from './beidou.ts';
import { decipher, encipher } from './beidou-cipher.ts';
import { beidou, connect, DEVICE, filePacket, lines, live, point, TIME } from './frames.fixture.ts';
import { geohazard } from './index.ts';

const errorsOf = ({ rejected }) => rejected.map(({ error }) => error);
const decoded = ({ published }, options = {}) =>
  published.map((message) => decodeReceived(geohazard, message, options));

describe('who may speak', () => {
  test('a device that has logged in cannot report for another', () => {
    const talk = connect().post(point(1, { [DEVICE]: { L1_LF_1: 1 }, other: { L1_LF_1: 2 } }));
    expect([talk.published, errorsOf(talk)]).toEqual([
      [],
      ['geohazard.other_device: expected data of device 520301, which sent it, found other'],
    ]);
  });

  test('a device that the listener refuses is a dead letter', () => {
    const talk = Object.assign(connect(), { refusal: new Fault('edge.unregistered', 'no') });
    expect(errorsOf(talk.post(live({ L1_LF_1: 1 })))).toEqual(['edge.unregistered: no']);
  });

  test('a bare socket checks no key, so it takes only Beidou from a device that has one', () => {
    const talk = converse(geohazard, { secrets: { key: 'k' } });
    talk.push(live({ L1_LF_1: 1 }), beidou('BD,520301,11,2607010000,L1_LF_1+1,12.3'));
    expect(talk.calls).toEqual(['reject', 'publish']);
    expect(errorsOf(talk)[0]).toMatch(/^geohazard.key/);
  });

  test('a reply that nothing ties to a device is refused', () => {
    const talk = connect({}, { station: undefined }).post('$cmd=getworkmode&mode=1&msgid=9');
    expect(errorsOf(talk)[0]).toMatch(/^geohazard.no_sender/);
  });

  test('a key that a reply repeats is marked secret', () => {
    const { published } = connect().post('$cmd=reboot&result=succ&apikey=abcd&msgid=1');
    expect(published[0].secrets).toEqual([{ offset: 31, length: 4 }]);
  });

  test("on the edge's broker a device listens once it subscribes, elsewhere once it reports", () => {
    const talk = connect().post(live({ L1_LF_1: 1 }));
    expect(talk.listening).toBeUndefined();
    expect(talk.post(live({ L1_LF_1: 1 }), { transport: 'coap' }).listening.station).toBe(DEVICE);
  });
});

describe('files', () => {
  const [first, second, third] = ['abc', 'def', 'g'].map((part, index) =>
    filePacket(`${index}-3-7`, part),
  );
  const filesOf = (talk) =>
    decoded(talk).flatMap(({ event }) => event.attachments.map(({ content }) => String(content)));

  test('each packet is published as it comes, and the last with the whole file', () => {
    const talk = connect().post(third).post(first).post(first).post(second).post(second).wait(600);
    expect([talk.published.length, filesOf(talk), errorsOf(talk)]).toEqual([5, ['abcdefg'], []]);
    expect(decoded(talk)[3].event.attachments[0]).toMatchObject({
      code: 'L4_SP_1',
      media_type: 'image/png',
    });
  });

  test('two files may interleave', () => {
    const other = (index, part) =>
      filePacket(`${index}-2-2`, part, { ds_id: 'L1_GP_1', at: 1782864000000 });
    const talk = connect()
      .post(first)
      .post(other(0, 'x'))
      .post(second)
      .post(other(1, 'y'))
      .post(third);
    expect(filesOf(talk)).toEqual(['xy', 'abcdefg']);
  });

  test('a file that stays unfinished is a dead letter with its packets', () => {
    const talk = connect().post(first).post(third).wait(181);
    expect(errorsOf(talk)).toEqual(['geohazard.incomplete: expected a file of 3 packets, found 2']);
    expect(talk.rejected[0].bytes).toEqual(Buffer.concat([first, third]));
  });

  test('a file of the wrong size is kept, and flagged', () => {
    const [{ event, error }] = decoded(connect().post(filePacket('0-1-9', 'abc')));
    expect([event.attachments.length, error]).toEqual([
      1,
      'geohazard.file_size: expected a file of 9 bytes, found 3',
    ]);
  });

  test.each([
    ['0-900-5000000', 'geohazard.too_long'],
    ['3-3-7', 'geohazard.file'],
    ['first', 'geohazard.file'],
  ])('the description %s is refused at once', (desc, code) => {
    expect(errorsOf(connect().post(filePacket(desc, 'abc')))[0]).toContain(`${code}:`);
  });

  test('a packet that the edge has no room for is a dead letter', () => {
    const talk = Object.assign(connect(), { hasRoom: false }).post(first);
    expect(errorsOf(talk)[0]).toMatch(/^geohazard.no_room/);
  });
});

describe('Beidou', () => {
  const first = beidou('BD,7,21,2607010000,L1_LF_1+1.5');
  const second = beidou('BD,7,22,L1_SW_1-1+2,12.3');
  const readingsOf = (talk, options = {}) =>
    decoded(talk, options).flatMap(({ readings }) => readings);

  test('the check is CRC-8/MAXIM, by its catalogued check value', () => {
    expect(crc8Maxim(Buffer.from('123456789'))).toBe(0xa1);
  });

  test('the cipher is a permutation, and turns BD, into 69 47 12', () => {
    const all = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    expect(decipher(encipher(all))).toEqual(all);
    expect(encipher(Buffer.from('BD,')).toString('hex')).toBe('694712');
  });

  test.each([
    ['plain', (packet) => packet],
    ['ciphered', encipher],
  ])('%s packets give each reading once, at the time of the first', (_, form) => {
    const talk = converse(geohazard).push(form(first), Buffer.from('\r\n'), form(second)).wait(600);
    expect(lines(readingsOf(talk))).toEqual([
      'crack_width 1.5 mm',
      'supply_voltage 12.3 V',
      'deep_displacement_x -1 mm',
      'deep_displacement_y 2 mm',
    ]);
    expect(new Set(readingsOf(talk).map(({ time }) => time))).toEqual(new Set([TIME]));
    expect([errorsOf(talk), talk.listening]).toEqual([[], undefined]);
  });

  test('the time is in the zone of the device', () => {
    const [{ time }] = readingsOf(converse(geohazard).push(first), {
      settings: { timeZone: '+08:00' },
    });
    expect(time).toBe('2026-06-30T16:00:00Z');
  });

  test('a lost later packet does not hold back the first', () => {
    const talk = converse(geohazard).push(first);
    expect(lines(readingsOf(talk))).toEqual(['crack_width 1.5 mm']);
    expect(errorsOf(talk.wait(181))).toEqual([
      'geohazard.incomplete: expected a message of 2 packets, found 1',
    ]);
  });

  test('a later packet never takes the time of an old message', () => {
    const talk = converse(geohazard).push(first).wait(3600).push(second);
    expect([talk.published.length, errorsOf(talk)[1]]).toEqual([
      1,
      expect.stringMatching(/^geohazard.no_first_packet/),
    ]);
  });

  test('a changed digit fails the check', () => {
    const talk = converse(geohazard)
      .push(Buffer.from(String(first).replace('1.5', '7.5')))
      .end();
    expect([talk.published, errorsOf(talk)]).toEqual([
      [],
      [expect.stringMatching(/^geohazard.crc/)],
    ]);
  });

  test('a bad node costs only itself', () => {
    const [{ readings, error }] = decoded(
      converse(geohazard).push(beidou('BD,7,11,2607010000,55,L4_NW_1+2')),
    );
    expect([lines(readings), error]).toEqual([
      ['debris_stage 2 m truncated'],
      expect.stringMatching(/^geohazard.node/),
    ]);
  });
});

describe('in a log', () => {
  test('a reply ends at its line break, or with the input, however it is split', () => {
    const chunks = ['$cmd=getworkmode&mo', 'de=1\n$cmd=getcmdversion&version=1', '.1'];
    const { rejected } = converse(geohazard)
      .push(...chunks.map((chunk) => Buffer.from(chunk)))
      .end();
    expect(rejected.map(({ bytes }) => String(bytes))).toEqual([
      '$cmd=getworkmode&mode=1',
      '$cmd=getcmdversion&version=1.1',
    ]);
  });

  test('no object inside a damaged data point passes for one', () => {
    const damaged = '{"7":{"S1_ZT_1":{"sensor_state":{"L1_LF_1":0}},oops}}';
    expect(converse(geohazard).push(Buffer.from(damaged)).end().calls).toEqual(['reject']);
  });
});
