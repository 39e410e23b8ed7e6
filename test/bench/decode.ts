// From the bytes of a frame to the bytes of its Avro event, beside a plain CRC of the same frames.
import { eventRecord } from '@thalweg/decoder';
import { decodeMessage, readingsOf } from '@thalweg/protocols';
import { median, show, whole } from './figures.ts';
import { hourlyReports, rawMessageOf, sl651 } from './reports.ts';

const TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xa001 : crc >>> 1;
  return crc;
});

function plainCrc({ bytes }) {
  let crc = 0xffff;
  for (let at = 0; at < bytes.length - 2; at++) crc = (crc >>> 8) ^ TABLE[(crc ^ bytes[at]) & 0xff];
  return crc;
}

export default function decode({ frames = 5000, rounds = 200 }) {
  // Through JSON, so that the strings are flat ones, as they are when read from a topic.
  const messages = [...hourlyReports(frames)].map(rawMessageOf).map((message) => ({
    ...message,
    ...JSON.parse(JSON.stringify({ id: message.id, station: message.station })),
  }));
  const profile = {
    registered: true,
    settings: sl651.settings.parse({}),
    secrets: {},
    sensors: [],
  };
  const profileOf = () => profile;
  const key = Buffer.alloc(0);

  const damaged = { ...messages[0], bytes: Buffer.from(messages[0].bytes).fill(1, 60, 61) };
  const readings = readingsOf(decodeMessage(sl651, messages[0], profileOf).event).length;
  if (decodeMessage(sl651, damaged, profileOf).fault?.code !== 'sl651.crc')
    throw new Error('the CRC is not checked');

  const toAvro = (message) =>
    eventRecord(decodeMessage(sl651, message, profileOf).event, key).value.length;
  let sum = 0;
  const timeCrc = () => {
    const start = performance.now();
    for (const message of messages) sum += plainCrc(message);
    return performance.now() - start;
  };
  const timeDecode = () => {
    const start = performance.now();
    for (const message of messages) sum += toAvro(message);
    return performance.now() - start;
  };

  // In turns, so that both meet the same machine. The first quarter is warm-up.
  const pairs = Array.from({ length: rounds }, () => [timeCrc(), timeDecode()]).slice(rounds / 4);
  const [crcMs, decodeMs] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
  if (Number.isNaN(sum)) throw new Error('the work was not done');

  show(`frames of ${messages[0].bytes.length} bytes and ${readings} readings`, whole(frames));
  show('plain CRC-16, frames a second', whole((1000 * frames) / crcMs));
  show('bytes to Avro, frames a second', whole((1000 * frames) / decodeMs));
  show("time, as a multiple of the CRC's", (decodeMs / crcMs).toFixed(2), 'at most 6');
}
