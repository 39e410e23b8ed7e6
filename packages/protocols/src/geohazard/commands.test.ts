import { describe, expect, test } from 'vitest';
import { Fault } from '../fault.ts';
import { decodeReceived, hex, profileOf, SITE } from '../recording.fixture.ts';
import { COMMANDS } from './commands.ts';
import { packetSizeFor } from './firmware.ts';
import { connect, DEVICE, lines } from './frames.fixture.ts';
import { geohazard } from './index.ts';

const MSGID = '0102030405060708090a0b0c0d0e0f10';
const KEYED = { secrets: { key: 'k1' } };
/** RFC 1321, A.5: the digest of "abc". */
const MD5 = '900150983cd24fb0d6963f7d28e17f72';

function withFirmware(image: Buffer | Fault, envelope = {}) {
  const talk = connect(KEYED, envelope);
  talk.conversation.peer.firmware = () => image;
  return talk;
}

const ORDERS = [
  ['query-clock', {}, 'reqtime'],
  ['set-clock', { server: 'ntp.example' }, 'settime&server=ntp.example'],
  ['query-status', {}, 'getstate'],
  ['reboot', {}, 'reboot'],
  ['query-sensors', {}, 'getsensorID'],
  ['query-live', {}, 'sample'],
  ['query-picture', {}, 'getphoto'],
  [
    'set-intervals',
    { sensor: 'L1_LF_1', sample_s: '10', report_s: 7200, extra_report_s: 300 },
    'setsensortime&sensor_id=L1_LF_1&sample_intv=10&upload_intv=7200&plus_intv=300',
  ],
  ['read-intervals', { sensor: 'L1_LF_1' }, 'reqsensortime&sensor_id=L1_LF_1'],
  [
    'set-limits',
    { sensor: 'L3_YL_1', threshold: '1,2.5', upper: 90, lower: -1 },
    'setsensorattr&sensor_id=L3_YL_1&threshold=1,2.5&upper_limit=90&lower_limit=-1',
  ],
  ['read-limits', { sensor: 'L1_LF_1' }, 'getsensorattr&sensor_id=L1_LF_1'],
  ['set-mode', { mode: 'emergency' }, 'setworkmode&mode=2'],
  ['read-mode', {}, 'getworkmode'],
  [
    'weather-warning',
    {
      level: 'red',
      until: '2026-07-02T08:00+08:00',
      longitudes: '104.1,104.5',
      latitudes: [30, 31],
    },
    'meteorologicalearlywarning&level=0&effective_time=2026-07-02 00:00:00&lon_range=104.1,104.5&lat_range=30,31',
  ],
  ['upgrade', { file: 'v2.bin' }, `upgrade&md5=${MD5}&size=3`],
  // 撤离 is B3B7 C0EB in GB 18030.
  [
    'broadcast',
    { text: '撤离', times: 3 },
    'broadcast&b_num=3&b_size=4&b_content=\xB3\xB7\xC0\xEB',
  ],
  ['query-version', {}, 'getcmdversion'],
] as const;

test('every command is among the cases', () => {
  expect(ORDERS.map(([name]) => name)).toEqual(Object.keys(COMMANDS));
});

test.each(ORDERS)('%s is written as 8.6 says', (name, args, expected) => {
  const { sent, routes } = withFirmware(Buffer.from('abc')).deliver(DEVICE, name, args);
  expect(sent[0].toString('latin1')).toBe(`$cmd=${expected}&apikey=k1&msgid=${MSGID}`);
  expect(routes).toEqual(['$creq/520301/cmd']);
});

test.each(ORDERS)('the simulated device answers %s', (name, args) => {
  const talk = withFirmware(Buffer.alloc(1300, 7)).deliver(DEVICE, name, args);
  const device = geohazard.createDevice({
    station: DEVICE,
    site: SITE,
    ...profileOf(geohazard, KEYED),
  });

  for (const [index, frame] of talk.sent.entries()) {
    for (const reply of device.receive(frame, talk.now, talk.routes[index]).send) talk.post(reply);
  }
  expect([talk.outcomes.map(({ state }) => state), talk.rejected]).toEqual([['answered'], []]);
  expect(talk.outcomes[0].answer.fault).toBeUndefined();
});

test.each([undefined, 'beidou', 'beidou-ciphered'])(
  'the simulated device reports, as variant %s',
  (variant) => {
    const talk = connect();
    const device = geohazard.createDevice({
      station: DEVICE,
      site: SITE,
      variant,
      ...profileOf(geohazard),
    });
    talk.push(...device.report(talk.now, talk.now));

    const readings = talk.published.flatMap(
      (message) => decodeReceived(geohazard, message).readings,
    );
    expect(lines(readings)).toEqual(
      expect.arrayContaining(['stage 3.25 m', 'precipitation 1.2 mm', 'supply_voltage 12.5 V']),
    );
  },
);

test.each([
  ['broadcast', { text: 'a&b_num=99' }],
  ['set-clock', { server: 'a&apikey=b' }],
  ['read-limits', { sensor: 'L1_LF_1&x=1' }],
  ['upgrade', { file: '../key' }],
  ['set-limits', { sensor: 'L1_GP_1', threshold: '1,,3', upper: 1, lower: 0 }],
])('%s refuses %j', (name, args) => {
  expect(COMMANDS[name].arguments.safeParse(args).success).toBe(false);
});

describe('outcomes', () => {
  test('the reply is published before it settles the command', () => {
    const talk = connect().deliver(DEVICE, 'query-live');
    talk.post(`$cmd=sample&datastreams={"L1_LF_1":4.5}&msgid=${MSGID}`, { station: undefined });

    expect(talk.calls).toEqual(['send', 'publish', 'settle']);
    expect(talk.outcomes[0].answer.readings).toEqual([{ code: 'L1_LF_1', value: 4.5, unit: 'mm' }]);
  });

  test('a reply with no id is matched by its name', () => {
    const talk = connect().deliver(DEVICE, 'query-picture').post('$cmd=getphoto&result=succ');
    expect(talk.outcomes).toEqual([{ state: 'answered', answer: { result: 'succ' } }]);
  });

  test('a late reply to an earlier command, or an echo, settles nothing', () => {
    const talk = connect().deliver(DEVICE, 'set-mode', { mode: 'saving' });
    talk.post('$cmd=setworkmode&result=succ&msgid=earlier').post(talk.sent[0]);
    expect(talk.outcomes).toEqual([]);
  });

  test('a refusal fails the command', () => {
    const talk = connect().deliver(DEVICE, 'reboot').post(`$cmd=reboot&result=fail&msgid=${MSGID}`);
    expect(talk.outcomes[0].state).toBe('failed');
  });

  test.each([
    ['read-mode', 'failed'],
    ['reboot', 'unknown'],
  ])('%s is sent once, and without a reply is %s', (name, state) => {
    const { sent, outcomes } = connect().deliver(DEVICE, name).wait(600).end();
    expect([sent.length, outcomes]).toEqual([1, [{ state, reason: 'no answer within 60 s' }]]);
  });

  test('earlier firmware is asked for getstatus, with an apikey of its own', () => {
    const options = {
      settings: { statusCommand: 'getstatus' },
      secrets: { key: 'k', apikey: 'a' },
    };
    const talk = connect(options)
      .deliver(DEVICE, 'query-status')
      .post('$cmd=getstatus&state={"temp":4}');
    expect([String(talk.sent[0]), talk.outcomes[0].state]).toEqual([
      `$cmd=getstatus&apikey=a&msgid=${MSGID}`,
      'answered',
    ]);
  });
});

describe('firmware', () => {
  const upgrading = (image: Buffer | Fault, envelope = {}) =>
    withFirmware(image, envelope).deliver(DEVICE, 'upgrade', { file: 'v2.bin' });

  test('over MQTT it goes in the packets of table D.4', () => {
    const talk = upgrading(Buffer.from('abc')).post(`$cmd=supportsize&range=1,3&msgid=${MSGID}`);
    expect(talk.sent.slice(1).map(hex)).toEqual([
      '0000000200026162',
      `000100010002630020${hex(Buffer.from(MD5))}`,
    ]);
    expect([talk.routes[1], talk.wait(1799).outcomes]).toEqual(['$creq/520301/firmware', []]);
  });

  test('over CoAP it is fetched whole, and only during an upgrade', () => {
    const fetch = { transport: 'coap', route: '/device/upgrade' };
    expect(String(upgrading(Buffer.from('abc'), fetch).post('').sent[1])).toBe('abc');
    expect(withFirmware(Buffer.from('abc'), fetch).post('').sent).toEqual([]);
  });

  test('a missing image fails the command, and nothing is sent', () => {
    const { sent, outcomes } = upgrading(new Fault('edge.firmware', 'no such file'));
    expect([sent, outcomes]).toEqual([[], [{ state: 'failed', reason: 'no such file' }]]);
  });

  test.each([
    ['100,1024', 562],
    ['0.05,100', 51225],
    ['1,1000000', 65535],
  ])('the range %s gives packets of %i bytes', (range, size) => {
    expect(packetSizeFor(range, 100_000)).toBe(size);
  });

  test.each(['0,0', '1,1', 'large', '70000,80000', '1.2.3,4'])(
    'the range %s cannot be served',
    (range) => {
      expect(packetSizeFor(range, 100_000)).toBeInstanceOf(Fault);
    },
  );
});

test('the area of a warning needs both of its edges', () => {
  const warning = { level: 'red', until: '2026-07-02T00:00:00Z', latitudes: '-31,-30' };
  const isValid = (longitudes: string) =>
    geohazard.commands['weather-warning'].arguments.safeParse({ ...warning, longitudes }).success;
  expect(['-71,-70', '-71'].map(isValid)).toEqual([true, false]);
});
