import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Framer } from './framer.ts';
import type { Protocol } from './protocol.ts';
import { converse, decodeReceived, hex, profileOf } from './recording.fixture.ts';

interface Specimens {
  /** Good uplinks of every kind. */
  frames: Buffer[];
  /** Gives a changed frame a right checksum again. */
  repair(frame: Buffer): Buffer;
  /** The station's settings and secrets, and the time, as `converse` takes them. */
  options?: object;
  /** Bytes that are a frame by themselves, such as ACK, and so are no garbage. */
  oneByteFrames?: number[];
}

const RUNS = { seed: 651, numRuns: Number(process.env.THALWEG_PROPERTY_RUNS ?? 500) };

/** The properties that every protocol must have. Each calls this from a test of its own. */
export function describeConformance(protocol: Protocol, specimens: Specimens) {
  const { frames, repair, options, oneByteFrames = [] } = specimens;
  const format = protocol.frameFormat(profileOf(protocol, options).settings);
  const frame = fc.constantFrom(...frames);
  const noise = fc
    .uint8Array({ maxLength: 60 })
    .map((array) => Buffer.from(array.filter((byte) => !oneByteFrames.includes(byte))));
  // The start of a frame is the worst garbage: its length reaches into what follows.
  const stump = fc
    .tuple(frame, fc.nat())
    .map(([whole, size]) => whole.subarray(0, size % Math.ceil(whole.length / 2)));

  function cut(stream: Buffer, cuts: number[], finish: 'flush' | 'pause') {
    const found = [];
    const all = [];
    const framer = new Framer(format, {
      frame: (bytes) => found.push(hex(bytes)) && all.push(bytes),
      filler: (bytes) => all.push(bytes),
      junk: (bytes) => all.push(bytes),
    });

    const ends = [...cuts.map((at) => at % (stream.length + 1)), stream.length].sort(
      (a, b) => a - b,
    );
    for (const [index, end] of ends.entries())
      framer.push(stream.subarray(ends[index - 1] ?? 0, end));
    framer[finish]();
    return { found, all: Buffer.concat(all) };
  }

  describe(`${protocol.name} conformance`, () => {
    test('any split of a stream gives the same frames', () => {
      const property = fc.property(
        fc.array(frame),
        fc.array(fc.nat(), { maxLength: 200, size: 'max' }),
        (sent, cuts) => {
          expect(cut(Buffer.concat(sent), cuts, 'flush').found).toEqual(sent.map(hex));
        },
      );
      fc.assert(property, RUNS);
    });

    test.each(['flush', 'pause'] as const)('garbage between frames loses none, on %s', (finish) => {
      const pairs = fc.array(fc.tuple(fc.oneof(noise, stump), frame));
      const property = fc.property(pairs, fc.array(fc.nat()), (parts, cuts) => {
        const stream = Buffer.concat(parts.flat());
        const { found, all } = cut(stream, cuts, finish);

        expect(found).toEqual(parts.map(([, sent]) => hex(sent)));
        expect(hex(all)).toBe(hex(stream));
      });
      fc.assert(property, RUNS);
    });

    test('a mutated frame with a repaired checksum never throws or swells', () => {
      const changes = fc.array(
        fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 0x20, 0xff))),
        { minLength: 1, maxLength: 6 },
      );
      const property = fc.property(frame, changes, (original, edits) => {
        const mutant = Buffer.from(original);
        for (const [position, byte] of edits) mutant[position % mutant.length] = byte;

        const talk = converse(protocol, options).push(repair(mutant)).wait(3600).end();
        for (const message of talk.published) {
          const { error = '', readings } = decodeReceived(protocol, message, options);
          expect(error).not.toContain('decoder.bug');
          expect(readings.length).toBeLessThanOrEqual(8 * mutant.length);
          expect(
            readings.filter(({ value }) => typeof value === 'number' && !Number.isFinite(value)),
          ).toEqual([]);
        }
        expect(talk.calls.length + talk.counted.length).toBeGreaterThan(0);
      });
      fc.assert(property, { ...RUNS, numRuns: RUNS.numRuns * 10 });
    });

    test('secret ranges are ascending, disjoint and inside the bytes', () => {
      const { published, rejected } = converse(protocol, options)
        .push(...frames)
        .end();
      expect(published.length).toBeGreaterThan(0);

      for (const { bytes, secrets } of [...published, ...rejected]) {
        const edges = [
          0,
          ...secrets.flatMap(({ offset, length }) => [offset, offset + length]),
          bytes.length,
        ];
        expect(edges).toEqual(edges.toSorted((a, b) => a - b));
      }
    });
  });
}
