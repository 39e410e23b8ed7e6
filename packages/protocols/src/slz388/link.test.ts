import { describe, expect, test } from 'vitest';
import { Fault } from '../fault.ts';
import { converse, decodeReceived, profileOf, SITE } from '../recording.fixture.ts';
import { slz388 } from './index.ts';
import { transferPackets } from './packet.ts';
import { ACK, LEVEL, NAK, packet, record, SENDER } from './packets.fixture.ts';

const talkOf = (...texts: string[]) => converse(slz388).push(...texts.map((text) => packet(text)));
const textsOf = (talk) =>
  talk.published.flatMap((sent) =>
    decodeReceived(slz388, sent).event.texts.map(({ text }) => text),
  );
const [START, REST] = [record(LEVEL).slice(0, 30), record(LEVEL).slice(30)];

describe('a transfer', () => {
  test('is stored before its final packet is acknowledged', () => {
    const talk = talkOf(`${START}*`, `${REST}#`);

    expect(talk.calls).toEqual(['send', 'publish', 'send']);
    expect(talk.sent).toEqual([ACK, ACK]);
    expect([talk.published[0].station, textsOf(talk)]).toEqual([SENDER, [LEVEL]]);
  });

  test('may end in a last serial', () => {
    const talk = talkOf(`${record(LEVEL)}*`, 'HB0042@');

    expect(textsOf(talk)).toEqual([LEVEL]);
    expect(decodeReceived(slz388, talk.published[0]).event.properties).toContainEqual(
      expect.objectContaining({ name: 'last_serial', value: '"HB0042"' }),
    );
  });

  test('may hold the characters of the flags', () => {
    const text = 'gate #2: 50% open & rising * ask ops@centre';

    expect(textsOf(talkOf(`${record(text)}#`))).toEqual([text]);
  });

  test('is read from a capture, with or without the replies', () => {
    const capture = [packet(`${START}*`), ACK, packet(`${REST}${START}*`), packet(`${REST}#`), ACK];

    expect(textsOf(converse(slz388).push(Buffer.concat(capture)))).toEqual([LEVEL, LEVEL]);
  });

  test.each([
    ['nothing came for 60 s', (talk) => talk.wait(60)],
    ['the connection closed', (talk) => talk.end()],
  ])('is discarded when %s', (why, interrupt) => {
    const talk = interrupt(talkOf(`${record(LEVEL)}*`));

    expect(talk.published).toEqual([]);
    expect(talk.rejected.map(({ error }) => error)).toEqual([
      `slz388.partial: expected a final packet after 1 others, but ${why}`,
    ]);
  });

  test('that is too large ends the connection, unacknowledged', () => {
    const talk = talkOf(...Array(1024).fill(`${'x'.repeat(1019)}*`), 'x#');

    expect([talk.sent.length, talk.published, talk.calls.at(-1)]).toEqual([1024, [], 'close']);
    expect(talk.rejected[0].error).toContain('slz388.too_large');
  });

  test('that is long is stored in parts of whole records, all before the last ACK', () => {
    const texts = Array.from({ length: 1000 }, (_, at) => `note #${at} * @ 100%`.padEnd(30, '.'));
    const data = Buffer.from(texts.map((text) => record(text)).join(''));
    const talk = converse(slz388).push(...transferPackets(SENDER, data));

    expect(talk.calls.slice(-4)).toEqual(['publish', 'publish', 'publish', 'send']);
    expect([textsOf(talk), talk.rejected]).toEqual([texts, []]);
  });

  // Each packet has 1,000 bytes of data, so the first part is full after 33 and ends with the 34th.
  test.each([
    ['#', [34 * 1005]],
    ['HB0042@', [34 * 1005, 11]],
  ])('whose part ends with a packet may go on with only %s', (last, sizes) => {
    const talk = talkOf(...Array(34).fill(`${record('x'.repeat(935))}*`), last);

    expect(talk.published.map(({ bytes }) => bytes.length)).toEqual(sizes);
    expect(textsOf(talk)).toHaveLength(34);
  });

  test('with a record that no part can hold ends the connection, unacknowledged', () => {
    const talk = talkOf(`${record(LEVEL)}*`, ...Array(65).fill(`${'x'.repeat(1019)}*`), 'x#');

    expect([talk.sent.length, talk.published, talk.calls.at(-1)]).toEqual([66, [], 'close']);
    expect(talk.rejected[0].error).toContain('slz388.too_large: expected records of at most');
  });

  test('gets NAK while there is no room, and goes on when there is', () => {
    const talk = Object.assign(converse(slz388), { hasRoom: false }).push(packet(`${START}*`));
    Object.assign(talk, { hasRoom: true }).push(packet(`${START}*`), packet(`${REST}#`));

    expect([talk.sent, textsOf(talk)]).toEqual([[NAK, ACK, ACK], [LEVEL]]);
  });

  test('of nothing is counted', () => {
    expect(talkOf('#')).toMatchObject({ sent: [ACK], counted: ['empty_transfer'], published: [] });
  });
});

describe('a sender', () => {
  const listed = { settings: { senders: '192.0.2.1,21.0.0.6' } };

  test('that is not in the list is cut off', () => {
    const talk = converse(slz388, listed).push(packet(`${record(LEVEL)}#`, [192, 0, 2, 9]));

    expect(talk.calls).toEqual(['reject', 'close']);
    expect(talk.rejected[0].error).toContain('found 192.0.2.9');
  });

  test('that the registry refuses is cut off', () => {
    const talk = Object.assign(converse(slz388), { refusal: new Fault('edge.unregistered', 'no') });

    expect(talk.push(packet('HB0042@')).calls).toEqual(['reject', 'close']);
  });

  test('whose address begins like a reply is served if it is listed', () => {
    const talk = converse(slz388, listed).push(packet(`${record(LEVEL)}#`, [21, 0, 0, 6]));

    expect([talk.sent, textsOf(talk)]).toEqual([[ACK], [LEVEL]]);
  });

  test.each([
    ['within a transfer', [packet(`${START}*`)]],
    ['at its start', []],
  ])('whose packet has lost its beginning %s gets no ACK for it', (_, before) => {
    const talk = converse(slz388).push(...before, Buffer.from(`${REST}#`));

    expect([talk.sent.length, talk.published, talk.calls.at(-1)]).toEqual([
      before.length,
      [],
      'close',
    ]);
  });

  test('of bytes that repeat is cut off too', () => {
    expect(converse(slz388).push(Buffer.alloc(1024)).calls).toEqual(['reject', 'close']);
  });

  test('of junk with the bytes of replies in it makes few dead letters', () => {
    const talk = converse(slz388, listed).push(Buffer.alloc(4000, 'x\x06')).end();

    expect(talk.rejected.length).toBeLessThan(10);
  });

  test('whose address reads like a piece of its text is served', () => {
    // A line feed and HB0.
    const sent = packet(`${record(LEVEL)}${record(LEVEL)}#`, [10, 72, 66, 48]);

    expect(textsOf(converse(slz388).push(sent))).toEqual([LEVEL, LEVEL]);
  });

  test('of 1,024 bytes without a flag is cut off', () => {
    expect(talkOf('x'.repeat(1020)).calls).toEqual(['reject', 'close']);
  });
});

test.each(['_', ' '])('a clock packet with "%s" returns with our time', (gap) => {
  const theirs = `2026/07/01${gap}07:59:58.005`;

  expect(talkOf(`${theirs} ${theirs}&`).sent).toEqual([
    packet(`${theirs} 2026/07/01${gap}08:00:10.000&`),
  ]);
});

test('a resend request is stored before it is acknowledged', () => {
  const talk = talkOf('2026/06/30 WR0001 WR0042%');

  expect(talk.calls).toEqual(['publish', 'send']);
  expect(decodeReceived(slz388, talk.published[0]).event.properties).toMatchObject([
    { name: 'resend_request', value: '{"date":"2026/06/30","first":"WR0001","last":"WR0042"}' },
  ]);
});

test.each(['WR0000@', 'noon&', '2026/06/30 WR0001%'])('%s gets NAK', (text) => {
  expect(talkOf(text)).toMatchObject({ sent: [NAK], calls: ['reject', 'send'] });
});

describe('a command', () => {
  const options = { settings: { address: '192.0.2.7' } };
  const asking = (name: string, args = {}) => converse(slz388, options).deliver(SENDER, name, args);
  const resend = { date: '2026-06-30', first: 'HB0007' };

  test('is never offered on a connection that the other node made', () => {
    expect(talkOf(`${record(LEVEL)}#`).listening).toBeUndefined();
  });

  test('to resend is answered by ACK', () => {
    const talk = asking('request-resend', resend).push(ACK);

    expect(talk.sent).toEqual([packet('2026/06/30 HB0007 HB0007%', [192, 0, 2, 7])]);
    expect([talk.outcomes, talk.calls.at(-1)]).toEqual([
      [{ state: 'answered', answer: {} }],
      'close',
    ]);
  });

  test('is sent five times at most', () => {
    const talk = asking('request-resend', resend).push(NAK, NAK, NAK, NAK, NAK);

    expect([talk.sent.length, talk.outcomes]).toMatchObject([5, [{ state: 'failed' }]]);
  });

  test('fails after a minute of silence', () => {
    expect(asking('query-clock').wait(60).end().outcomes).toMatchObject([{ state: 'failed' }]);
  });

  test('for the clock allows for the time under way', () => {
    const reply = packet('2026/07/01_08:00:10.000 2026/07/01_08:00:14.250&', [192, 0, 2, 7]);

    expect(asking('query-clock').wait(2).push(ACK, reply).outcomes[0].answer).toEqual({
      ahead_ms: 3250,
    });
  });
});

describe('a simulated centre', () => {
  function simulate() {
    const talk = converse(slz388);
    const { settings } = profileOf(slz388);
    const device = slz388.createDevice({ station: SENDER, site: SITE, settings });

    /** Sends a report, and returns the serials that arrived. */
    function report() {
      let step = { send: device.report(talk.now, talk.now) };
      while (step.send.length > 0)
        step = device.receive(talk.push(...step.send).sent.pop(), talk.now);
      expect(step).toMatchObject({ confirmed: true });
      return decodeReceived(slz388, talk.published.at(-1));
    }
    return { talk, device, report, serials: () => report().event.texts.map(({ code }) => code) };
  }

  test('reports rain and stage', () => {
    expect(simulate().report().readings).toMatchObject([
      {
        station: '00C0000201',
        quantity: 'precipitation',
        value: 1.2,
        time: '2026-07-01T00:00:00Z',
      },
      { station: '00C0000201', quantity: 'stage', value: 3.25 },
    ]);
  });

  test('keeps what was not acknowledged, and sends it in several packets', () => {
    const { talk, device, serials } = simulate();
    for (let lost = 0; lost < 20; lost++) device.report(talk.now, talk.now);

    expect(serials()).toHaveLength(21);
    expect(serials()).toEqual(['ZZ0022']);
    expect(device.keepAlive(talk.now)).toEqual([packet('ZZ0022@')]);
  });

  test('sends again what it is asked for', () => {
    const { talk, device, serials } = simulate();
    serials();
    serials();

    expect(device.receive(packet('2026/07/01 ZZ0001 ZZ0001%'), talk.now).send).toEqual([ACK]);
    expect(serials()).toEqual(['ZZ0001', 'ZZ0003']);
  });
});
