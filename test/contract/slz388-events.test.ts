// What SL/Z 388 acknowledges must fit a topic once it is decoded.
import { codecOf, MAX_RECORD_BYTES } from '@thalweg/stream';
import { expect, test } from 'vitest';
import { converse, decodeReceived } from '../../packages/protocols/src/recording.fixture.ts';
import { slz388 } from '../../packages/protocols/src/slz388/index.ts';
import { transferPackets } from '../../packages/protocols/src/slz388/packet.ts';
import { ACK, record, SENDER } from '../../packages/protocols/src/slz388/packets.fixture.ts';

test.each([
  ['short pairs', `P 61012345 06300800 ${'P1 0 P2 0 P3 0 P6 0 '.repeat(24)}NN`, 1800, 96],
  // A flagged value has a series of its own, so this is the densest text: a series in two bytes.
  ['values flagged in turn', `P 61012345 06010800 DRN01 P1 ${'1 . '.repeat(7500)}NN`, 10, 15_000],
])('every event fits a record, from %s', (_, message, records, values) => {
  const packets = transferPackets(SENDER, Buffer.from(record(message).repeat(records)));
  const talk = converse(slz388).push(...packets);
  const decoded = talk.published.map((published) => decodeReceived(slz388, published));
  const sizes = decoded.map(({ event }) => codecOf('HydroEvent').encode(event).length);

  expect(talk.sent).toEqual(packets.map(() => ACK));
  expect(decoded.flatMap(({ readings }) => readings).length).toBe(records * values);
  // Half is left for a long network name, and for what sensor maps add.
  expect(Math.max(...sizes)).toBeLessThan(MAX_RECORD_BYTES / 2);
});
