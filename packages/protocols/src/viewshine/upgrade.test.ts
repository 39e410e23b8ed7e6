import { expect, test } from 'vitest';
import { Fault } from '../fault.ts';
import { joined } from '../meters/frames.fixture.ts';
import { converse, hex } from '../recording.fixture.ts';
import { METER, partsOf, report, uplink } from './frames.fixture.ts';
import { viewshine } from './index.ts';

const OFFER = { file: 'meter.bin', version: '1.0.2' };
const IMAGE = Buffer.from(Array.from({ length: 20_000 }, (_, at) => at % 251));

/** The protocol, on a listener whose firmware folder holds these files. */
function withFolder(files) {
  const firmware = (name) => files[name] ?? new Fault('edge.firmware', `no ${name}`);
  return { ...viewshine, createLink: (peer) => viewshine.createLink({ ...peer, firmware }) };
}

/** A new edge, which knows only the notes. */
function edge(image, notes = {}, settings = {}) {
  return Object.assign(converse(withFolder({ 'meter.bin': image }), { settings }), { notes });
}

function offered(image, notes = {}) {
  const talk = Object.assign(edge(image, notes), { hasCommands: true });
  return Object.assign(talk.push(report()).deliver(METER, 'upgrade', OFFER), {
    hasCommands: false,
  });
}

const request = (data) => uplink('86', 'D002', data);

test('the offer has the size, the CRC and the version, and is noted before it is sent', () => {
  const talk = offered(Buffer.from('123456789'));
  expect(talk.calls).toEqual(['publish', 'note', 'send']);
  expect(talk.sent.map(partsOf)).toEqual([`06 D001 09000000C33101020001${'00'.repeat(8)}`]);
});

test('the last chunk is as long as what is left, as in the example of 5.16', () => {
  const image = IMAGE.subarray(0, 300);
  expect(partsOf(offered(image).push(request('00010000 8000')).sent[1])).toBe(
    `06 D002 2C010000000100002C00${hex(image.subarray(256))}`,
  );
});

test('the closing frame waits for the verdict, however long the download takes', () => {
  const talk = offered(IMAGE);
  for (let minutes = 0; minutes < 10; minutes++) talk.wait(100).push(request('00000000 0100'));
  expect(talk.outcomes).toEqual([]);

  talk.push(uplink('86', 'D001', '01'));
  expect(talk.outcomes).toEqual([
    { state: 'failed', reason: 'the meter answered that the file failed its check' },
  ]);
  expect([partsOf(talk.sent.at(-1)), talk.notes.upgrade]).toEqual(['04 C002', '']);
});

test('an upgrade that breaks off is taken up at the next wake, where it stopped', () => {
  const pair = joined(withFolder({ 'meter.bin': IMAGE }), METER);
  const { talk } = pair;
  const isChunk = (frame) => partsOf(frame).startsWith('06 D002');
  let chunks = 0;

  talk.hasCommands = true;
  pair.report(talk.now).command('upgrade', OFFER, (frame) => isChunk(frame) && ++chunks > 20);
  talk.hasCommands = false;
  expect(talk.wait(3600).outcomes).toEqual([
    { state: 'unknown', reason: expect.stringContaining('after 10080 of 20000 bytes') },
  ]);

  pair.carry().report(talk.now);
  expect(talk.requested).toEqual(['resume-upgrade']);
  const before = talk.sent.length;
  expect(pair.command('resume-upgrade')).toMatchObject({
    state: 'answered',
    answer: { served: 20_000 },
  });
  expect(talk.sent.slice(before).find(isChunk).readUInt32LE(19)).toBe(9600);
  expect(pair.steps.at(-1).released).toBe(true);

  pair.report(talk.now);
  expect([talk.requested.length, hex(talk.published.at(-1).bytes.subarray(113, 115))]).toEqual([
    1,
    '0201',
  ]);
});

test('a meter that goes on by itself is served by an edge that never saw the command', () => {
  const notes = {};
  offered(IMAGE, notes);
  const talk = edge(IMAGE, notes).push(request('FB000000 0200'), uplink('86', 'D001', '0000'));
  expect(talk.sent.map(partsOf)).toEqual(['06 D002 204E0000FB00000002000001', '04 C002']);
});

test('a file that has changed since the offer is not served', () => {
  const notes = {};
  offered(IMAGE, notes);
  const talk = edge(IMAGE.subarray(1), notes).push(request('00000000 0200'));
  expect([talk.sent, talk.rejected[0].error]).toEqual([
    [],
    'viewshine.upgrade: expected meter.bin as it was offered, found it changed',
  ]);
});

test('a meter that never gets further is left in peace', () => {
  const notes = {};
  offered(IMAGE, notes);
  const wakes = [1, 2, 3].map(
    () => edge(IMAGE, notes, { upgradeResumes: 2 }).push(report()).requested,
  );
  expect(wakes).toEqual([['resume-upgrade'], ['resume-upgrade'], []]);
});

test('after cancel-upgrade nothing is offered or served', () => {
  const notes = {};
  offered(IMAGE, notes);
  Object.assign(edge(IMAGE, notes), { hasCommands: true })
    .push(report())
    .deliver(METER, 'cancel-upgrade');

  const talk = edge(IMAGE, notes).push(report(), request('00000000 0200'));
  expect([talk.requested, talk.rejected.length]).toEqual([[], 1]);
});

test('a file that is not there fails the command before anything is sent', () => {
  const { sent, outcomes } = offered(undefined);
  expect([sent, outcomes]).toEqual([
    [],
    [{ state: 'failed', reason: 'edge.firmware: no meter.bin' }],
  ]);
});
