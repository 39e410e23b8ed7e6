import { readFileSync } from 'node:fs';
import { describeSamples } from '../../../../test/support/needs.ts';

/** A suite on one protocol's vectors. They were composed from the standard, not captured. */
export function describeVectors(protocol: string, suite: (vectors) => void) {
  describeSamples(`${protocol} vectors`, 'meters/spec-vectors.jsonl', (path) => {
    const lines = readFileSync(path, 'utf8').trim().split('\n');
    suite(lines.map((line) => JSON.parse(line)).filter((vector) => vector.protocol === protocol));
  });
}
