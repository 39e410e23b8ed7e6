import { describe, expect, test } from 'vitest';
import { joined, sealed } from '../meters/frames.fixture.ts';
import { bytes, converse, decodeFrames, decodeReceived, hex } from '../recording.fixture.ts';
import {
  frameOf,
  functionOf,
  KEY,
  METER,
  mac,
  REGISTRATION,
  replyTo,
  report,
  reportContent,
  tight,
  uplink,
  WITH_KEY,
} from './frames.fixture.ts';
import { qzy } from './index.ts';

const NEW_KEY = '00112233445566778899AABBCCDDEEFF';
const hidden = (plain) => sealed('aes-128', bytes(KEY), plain);

describe('the MAC', () => {
  test('a wrong one stores nothing, and gets no closing frame', () => {
    const talk = converse(qzy, WITH_KEY)
      .push(report({ frame: { key: NEW_KEY } }))
      .wait(60);
    expect(talk.calls).toEqual(['reject']);
    expect(talk.rejected[0].error).toBe(
      "qzy.mac: expected the MAC of the meter's key, found another",
    );
  });

  test('a registration with a wrong one is answered 55AA', () => {
    const talk = converse(qzy, { secrets: { key: NEW_KEY } }).push(REGISTRATION);
    expect([talk.published, hex(talk.sent[0].subarray(25, 27))]).toEqual([[], '55AA']);
  });

  test('the decoder checks it again', () => {
    const forged = { station: METER, bytes: report({ frame: { key: NEW_KEY } }), secrets: [] };
    expect(decodeReceived(qzy, forged, WITH_KEY)).toMatchObject({
      readings: [],
      error: expect.stringContaining('qzy.mac'),
    });
  });

  test('a version that the registry lacks is named, and an older key does not stand in', () => {
    const { rejected } = converse(qzy, WITH_KEY).push(report({ frame: { version: '02' } }));
    expect(rejected[0].error).toBe(
      'qzy.key: expected a key of version 2 in the registry, found none',
    );
  });

  test('one that covers the version names macCovers', () => {
    const frame = frameOf('5041', `${reportContent()} 00 ${mac(`${reportContent()} 00`)}`);
    expect(converse(qzy, WITH_KEY).push(frame).rejected[0].error).toContain(
      'set `macCovers` to content-and-version',
    );
    expect(
      decodeFrames(qzy, [frame], { ...WITH_KEY, settings: { macCovers: 'content-and-version' } })
        .error,
    ).toBeUndefined();
  });

  test('without a key readings are unverified, or with requireKey refused', () => {
    expect(decodeFrames(qzy, [report()]).readings[0].flags).toEqual(['unverified']);
    expect(converse(qzy, { settings: { requireKey: true } }).push(report()).calls).toEqual([
      'reject',
    ]);
  });
});

describe('encryption', () => {
  const plain = `0000 ${METER} 02`;
  const zeros = hidden(`${plain} 00000000`).slice(0, 32);
  const encrypted = (data, options = {}) => frameOf('5052', data, { marks: 'C0 01', ...options });

  test('a command hides its content, and leaves version and MAC in the clear', () => {
    const talk = converse(qzy, { ...WITH_KEY, settings: { encrypt: true } });
    talk.hasCommands = true;
    const address = '255132403300000199';
    const [frame] = talk.push(report({ frame: { address } })).deliver(METER, 'shut-valve').sent;
    expect([frame[5], hex(frame.subarray(25, -3))]).toEqual([
      0x40,
      `${hidden(METER)}00${mac(METER)}`,
    ]);

    talk.push(
      encrypted(`${hidden(plain)} 00 ${mac(plain)}`, { address, id: hex(frame.subarray(16, 23)) }),
    );
    expect(talk.outcomes).toEqual([
      { state: 'answered', answer: { valve: { control: 'forced_shut' } } },
    ]);
    expect(talk.published[1].station).toBe(METER);
  });

  test.each([
    [{ padding: 'zeros' }, `${zeros} 00 ${mac(plain)}`],
    [{ encryption: 'content-then-mac' }, `${hidden(plain)} 00 ${mac(hidden(plain))}`],
    [{ encryption: 'data-field' }, hidden(`${plain} 00 ${mac(plain)}`)],
  ])('a reply that needs %o says so, and then decodes', (settings, data) => {
    const [[name, value]] = Object.entries(settings);
    expect(converse(qzy, WITH_KEY).push(encrypted(data)).rejected[0].error).toMatch(
      new RegExp(`set \`${name}\` to ${value}$`),
    );
    expect(
      decodeFrames(qzy, [encrypted(data)], { ...WITH_KEY, settings }).event.properties,
    ).toHaveLength(1);
  });
});

describe('a change of key', () => {
  function changing() {
    const secrets = { key: KEY };
    const talk = converse(qzy, { secrets });
    talk.hasCommands = true;
    talk.push(report()).deliver(METER, 'set-key', { key: NEW_KEY });
    Object.assign(secrets, talk.rotated[0]);
    talk.hasCommands = false;
    return talk;
  }

  test('the new key is durable before it is sent under the old one', () => {
    const talk = changing();
    const covered = `${METER} 00 ${hidden(NEW_KEY).slice(0, 32)}`;
    expect(talk.calls).toEqual(['publish', 'rotate', 'send']);
    expect(talk.rotated).toEqual([{ nextKey: NEW_KEY }]);
    expect(hex(talk.sent[0].subarray(25, -3))).toBe(tight(covered + mac(covered)));
  });

  test.each([NEW_KEY, KEY])(
    'a reply signed with %s makes it version 1, which signs the closing frame',
    (key) => {
      const talk = changing();
      talk.push(replyTo(talk.sent[0], `0000 ${METER} 01`, { key, version: '01' }));
      const closing = talk.sent[1];

      expect(talk.outcomes).toEqual([{ state: 'answered', answer: { key: { version: 1 } } }]);
      expect(talk.rotated.at(-1)).toEqual({ key1: NEW_KEY });
      expect(hex(closing.subarray(-8, -3))).toBe(
        `01${mac(hex(closing.subarray(25, -8)), NEW_KEY)}`,
      );
    },
  );

  test('a meter that keeps its version number does not displace the old key', () => {
    const talk = changing().push(report({ frame: { key: NEW_KEY } }));
    expect(talk.rotated.at(-1)).toEqual({ key1: NEW_KEY });
    expect(
      decodeReceived(qzy, talk.published[1], { secrets: { key: KEY, key1: NEW_KEY } }).error,
    ).toBeUndefined();
  });

  test.each([
    ['its reply', 0x80, { key1: '0102030405060708090A0B0C0D0E0F10' }],
    ['the command', 0x00, { nextKey: '0102030405060708090A0B0C0D0E0F10' }],
  ])('when %s is lost, the next report is still understood and closed', (_, direction, secrets) => {
    const pair = joined(qzy, METER, WITH_KEY);
    const { talk } = pair;
    talk.hasCommands = true;
    pair
      .report(talk.now)
      .command('set-key', {}, (frame) => functionOf(frame) === '5091' && frame[5] === direction);
    talk.hasCommands = false;
    expect(talk.wait(3600).outcomes).toMatchObject([{ state: 'unknown' }]);

    pair.carry().report(talk.now);
    expect([talk.rejected, pair.steps.at(-1).confirmed, talk.rotated.at(-1)]).toEqual([
      [],
      true,
      secrets,
    ]);
  });

  test('the old key still decodes old messages, but no longer vouches for new ones', () => {
    const options = { secrets: { key: KEY, key1: NEW_KEY } };
    const refusalsWith = (settings, { secrets } = options) => {
      const talk = converse(qzy, { secrets, settings });
      talk.notes['key-version'] = '1';
      return talk.push(uplink('5041', reportContent())).rejected.map(({ error }) => error);
    };

    expect(
      decodeReceived(qzy, { station: METER, bytes: report(), secrets: [] }, options).error,
    ).toBeUndefined();
    expect(refusalsWith({})).toEqual([expect.stringContaining('qzy.key_retired')]);
    expect(refusalsWith({ acceptOldKeys: true })).toEqual([]);
    expect(refusalsWith({}, WITH_KEY)).toEqual([]);
  });
});
