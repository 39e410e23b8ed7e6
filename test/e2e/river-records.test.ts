import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { describeSamples } from '../support/needs.ts';
import { observe } from '../support/observer.ts';
import { startThalweg } from '../support/thalweg.ts';
import { TstpClient } from '../support/tstp-client.ts';

const FOOT = 0.3048;

/** By USGS parameter code. `resolution` is SL 651's, and `tstp` the factor to TSTP's unit. */
const ELEMENTS = {
  '00010': { code: 'C', quantity: 'water_temperature', factor: 1, resolution: 0.1 },
  '00060': { code: 'Q', quantity: 'discharge', factor: FOOT ** 3, resolution: 0.001 },
  '00065': { code: 'Z', quantity: 'stage', factor: FOOT, resolution: 0.001, tstp: 100 },
  // SL 651 has no rain of 15 minutes, so each amount goes as that of its last five.
  '00045': { code: 'PN05', quantity: 'precipitation', factor: 25.4, resolution: 0.1 },
  '00300': { code: 'DO', quantity: 'dissolved_oxygen', factor: 1, resolution: 0.1 },
  '00400': { code: 'pH', quantity: 'ph', factor: 1, resolution: 0.01 },
  '00095': { code: 'COND', quantity: 'conductivity', factor: 1, resolution: 1 },
  '63680': { code: 'TURB', quantity: 'turbidity', factor: 1, resolution: 1 },
};

/** A USGS file as rows for `observe`, in SL 651's units. */
function recordsIn(path: string) {
  const lines = readFileSync(path, 'utf8').split('\n');
  const [names, , ...rows] = lines
    .filter((line) => line !== '' && !line.startsWith('#'))
    .map((line) => line.split('\t'));

  const valuesOf = (cells) =>
    names.flatMap((name, column) => {
      const { code, factor } = ELEMENTS[name.slice(3)] ?? {};
      return code ? [[code, cells[column] === '' ? null : cells[column] * factor]] : [];
    });
  const timeOf = (cells) => `${cells[2]}${{ EST: '-05:00', EDT: '-04:00' }[cells[3]]}`;
  return Object.fromEntries(
    rows.map((cells) => [timeOf(cells), Object.fromEntries(valuesOf(cells))]),
  );
}

const sumOf = (values) => values.reduce((sum, value) => sum + value, 0);

describeSamples('USGS river records, sent as SL 651', 'usgs', (folder) => {
  const KENTUCKY = '0003287500';
  const DAVIS = '0003401385';
  const records = {
    [KENTUCKY]: recordsIn(join(folder, '03287500_uv.txt')),
    [DAVIS]: recordsIn(join(folder, '03401385_uv.txt')),
  };
  let thalweg;

  beforeAll(async () => {
    thalweg = await startThalweg();
    for (const station of [KENTUCKY, DAVIS]) await observe(thalweg, station, records[station]);
  });

  /** Each gives the times in milliseconds and the values that are not missing. */
  const READERS = {
    async SQL(station, { quantity }) {
      const rows = await thalweg.sql(`SELECT time, value FROM observations
        WHERE station = '${station}' AND quantity = '${quantity}' AND value IS NOT NULL ORDER BY time`);
      return rows.map(({ time, value }) => [Date.parse(time), value]);
    },
    async TSTP(station, { quantity, tstp = 1 }) {
      const client = new TstpClient(thalweg);
      const [series] = await client.query(`Ort=${station}&Parameter=${quantity}`);
      const focus = `Von=${series['MAXFOCUS-Start']}&Bis=${series['MAXFOCUS-End']}`;
      const pairs = await client.pairs(`Get&ZRID=${series.ZRID}&${focus}`);
      return pairs.flatMap(([time, value]) =>
        value === null ? [] : [[Date.parse(time), value / tstp]],
      );
    },
    async BinaryTimeseries(station, { quantity }) {
      const { bytes } = await thalweg.api(
        'GET',
        `/export?format=bts&station=${station}&quantity=${quantity}`,
      );
      const [start, step] = [3, 11].map((at) => Number(bytes.readBigInt64BE(at) / 1_000_000n));
      const samples = Array.from({ length: bytes.readInt32BE(60) }, (_, index) => [
        start + index * step,
        bytes.readDoubleBE(64 + 8 * index),
      ]);
      return samples.filter(([, value]) => !Number.isNaN(value));
    },
  };

  describe.each(Object.keys(READERS))('come back from %s', (reader) => {
    test.each([
      ['00010', 6831, 30_932.9],
      ['00060', 6599, 100_439_620],
      ['00065', 6871, 76_485.37],
      ['00045', 6834, 6.2],
    ])('Kentucky River, parameter %s: %i values that sum to %d', async (parameter, count, sum) => {
      const element = ELEMENTS[parameter];
      const values = (await READERS[reader](KENTUCKY, element)).map(([, value]) => value);
      const rounded = values.filter((value) => value !== 0).length;

      expect(values).toHaveLength(count);
      expect(Math.abs(sumOf(values) - sum * element.factor)).toBeLessThan(
        (rounded * element.resolution) / 2,
      );
    });

    test.each([KENTUCKY, DAVIS])(
      '%s: every value at its time, to the resolution',
      async (station) => {
        const rows = Object.entries(records[station]);
        for (const element of Object.values(ELEMENTS).filter(({ code }) => code in rows[0][1])) {
          const sent = rows.filter(([, values]) => values[element.code] !== null);
          const read = await READERS[reader](station, element);
          expect(read.map(([time]) => time)).toEqual(sent.map(([time]) => Date.parse(time)));

          const errors = read.map(([, value], index) =>
            Math.abs(value - sent[index][1][element.code]),
          );
          expect(Math.max(...errors)).toBeLessThan(element.resolution * 0.51);
        }
      },
    );
  });
});
