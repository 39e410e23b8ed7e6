import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { describeSamples } from '../../../../test/support/needs.ts';
import {
  inspect,
  positionOf,
  readHeader,
  readSamples,
  readWindow,
  scaled,
  windowOf,
  writeHeader,
  writeSamples,
} from './index.ts';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const zeros = (count) => '00'.repeat(count);

function seekable(bytes, reads = []) {
  const read = async (position, length) => {
    reads.push([position, length]);
    return bytes.subarray(position, position + length);
  };
  return { size: bytes.length, read };
}

async function samplesOf(file, from?, to?) {
  const samples = [];
  for await (const some of readWindow(file, await inspect(file), from, to)) samples.push(...some);
  return samples;
}

const HEADER = {
  layout: 'released',
  byteOrder: 'big',
  time: { type: 'long', start: 100n, step: 10n },
  scaling: { type: 'short', offset: -2, factor: 3 },
  dataType: 'int',
  count: 5,
};
const AXIS = '0000000000000064 000000000000000A';
const RELEASED = `0001 04 ${AXIS} 02 FFFE${zeros(6)} 0003${zeros(6)} ${zeros(23)} 03 00000005`;
const DRAFT = `0001 03 ${AXIS} 82 01 FFFE${zeros(6)} 0003${zeros(6)} 00000005 ${zeros(23)}`;
const LITTLE = `0100 04 64${zeros(7)} 0A${zeros(7)} 02 FEFF${zeros(6)} 0300${zeros(29)} 03 05000000`;
const DATA = '00000001 00000002 FFFFFFFF 00000004 00000005';

describe('the header', () => {
  test.each([
    ['released', 'big', RELEASED],
    ['draft', 'big', DRAFT],
    ['released', 'little', LITTLE],
  ])('of the %s layout, %s-endian', (layout, byteOrder, bytes) => {
    expect(readHeader(hex(bytes))).toEqual({ ...HEADER, layout, byteOrder });
    expect(writeHeader({ ...HEADER, layout, byteOrder })).toEqual(hex(bytes));
  });

  test('in the draft, type 0 is a byte and only the top bit announces scaling', () => {
    const bytes = hex(
      `0001 05 3FF0${zeros(6)} 4000${zeros(6)} 00 ${zeros(17)} 00000001${zeros(23)}`,
    );
    expect(readHeader(bytes)).toMatchObject({
      time: { type: 'double', start: 1, step: 2 },
      dataType: 'byte',
      scaling: undefined,
    });
  });

  test.each([
    [0, 0x50, 'bts.marker: not a BinaryTimeseries file: expected 0001 or 0100, found 5001'],
    [2, 2, 'expected the time type 4 or 6 (3 or 5 in the draft), found 2 at byte 2'],
    [18, 0, 'bts.axis: expected a finite start and a step above 0, found 100 and 0'],
    [19, 7, 'bts.type: expected a type from 1 to 6, found 7 at byte 19'],
    [59, 0, 'bts.type: expected a type from 1 to 6, found 0 at byte 59'],
    [63, 0, 'bts.count: expected 1 to 2147483647 samples, found 0'],
  ])('is refused where byte %i is %i', (at, byte, message) => {
    const bytes = hex(RELEASED);
    bytes[at] = byte;
    expect(() => readHeader(bytes)).toThrow(message);
  });
});

describe('samples', () => {
  test('a window reads its own bytes only', async () => {
    const reads = [];
    expect(await samplesOf(seekable(hex(RELEASED + DATA), reads), 105, 120)).toEqual([
      { time: 110n, value: 4n },
      { time: 120n, value: -5n },
    ]);
    expect(reads).toEqual([
      [0, 64],
      [68, 8],
    ]);
  });

  test.each([
    [110, 130, 1, 4],
    [111, 119, 2, 2],
    [0, 99, 0, 0],
    [-50, 150, 0, 5],
    [141, 150, 5, 5],
    [130, 110, 3, 3],
  ])('the window %i to %i is samples %i up to %i', (from, to, first, end) => {
    expect(windowOf(HEADER, from, to)).toEqual({ first, end });
  });

  test('a window is exact to the nanosecond at the scale of the epoch', () => {
    const start = 1_782_864_000_000_000_001n;
    const header = { ...HEADER, time: { type: 'long', start, step: 1n } };
    expect(windowOf(header, start + 1n, start + 2n)).toEqual({ first: 1, end: 3 });
  });

  test('a window that ends on a time of a double axis includes it', () => {
    const header = { ...HEADER, count: 100, time: { type: 'double', start: 0, step: 0.1 } };
    expect(windowOf(header, 3 * 0.1, 43 * 0.1)).toEqual({ first: 3, end: 44 });
  });

  test('integer scaling is exact beyond 2^53', () => {
    expect(scaled({ ...HEADER, dataType: 'long' }, 9007199254740993n)).toBe(27021597764222977n);
  });

  test('a file that is cut short is refused', async () => {
    await expect(samplesOf(seekable(hex(RELEASED + DATA).subarray(0, 83)))).rejects.toThrow(
      'bts.short: expected 84 bytes for 5 samples, found 83',
    );
    await expect(samplesOf(seekable(hex('0001')))).rejects.toThrow('a header of 64 bytes, found 2');
  });

  test.each([128, 1.5, Number.NaN])('%d is not written as a byte', (value) => {
    expect(() => writeSamples({ ...HEADER, dataType: 'byte' }, [value])).toThrow('bts.range');
  });

  test('the largest file has 16 GiB', () => {
    expect(positionOf({ ...HEADER, dataType: 'double' }, 2 ** 31 - 1)).toBe(17_179_869_240);
  });
});

describeSamples('the reference files of BinaryTimeseries', 'bts', (folder) => {
  const files = Object.entries(JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8')));

  test('are 84', () => expect(files).toHaveLength(84));

  test.each(files)('%s reads as expected and is rewritten byte for byte', async (name, want) => {
    const bytes = readFileSync(join(folder, name));
    const header = readHeader(bytes);
    const raw = readSamples(header, bytes.subarray(64));
    expect([header.time.type, header.scaling?.type ?? 'none', header.dataType]).toEqual([
      want.timeType,
      want.scalingType,
      want.dataType,
    ]);
    expect(raw.map(Number)).toEqual(want.raw);
    expect(Buffer.concat([writeHeader(header), writeSamples(header, raw)])).toEqual(bytes);

    for (const change of [{}, { byteOrder: 'little' }, { layout: 'draft' }]) {
      const twin = { ...header, ...change };
      const file = seekable(Buffer.concat([writeHeader(twin), writeSamples(twin, raw)]));
      const samples = await samplesOf(file);
      expect(samples.map(({ time }) => Number(time))).toEqual(want.times);
      expect(samples.map(({ value }) => Number(value))).toEqual(want.scaled);
    }
  });
});
