import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { tstp } from '@thalweg/formats';
import { afterAll, expect, test } from 'vitest';
import { atEnd, cleanUp, scratchFolder } from '../../../../test/support/scratch.ts';
import { EmbeddedStore } from '../embedded/embedded-store.ts';
import { migrate } from '../migrate.ts';
import { jsonLines } from '../store.ts';
import { streamParquet } from './readings.ts';

afterAll(cleanUp);

test('Parquet keeps the series of two unmapped codes apart', async () => {
  const store = await EmbeddedStore.open(scratchFolder(), 'thalweg');
  atEnd(() => store.close());
  await migrate(store);

  const claims = ['7A', '7B', '7A', '7B'].map((code, hour) => {
    const time = `2026-07-01T0${hour}:00:00Z`;
    const series = { network: 'n', station: 's', quantity: 'unmapped', code };
    return { ...series, time, received_at: time, value: hour };
  });
  await store.insert('hydro_claims', 'JSONEachRow', jsonLines(claims));

  const path = join(scratchFolder(), 'all.parquet');
  await writeFile(path, streamParquet(store, {}, tstp.ALL_TIME));
  const rows = await store.rows('SELECT code, value FROM file({path:String})', { path });
  expect(rows.map(({ code, value }) => `${code}=${value}`).join(' ')).toBe('7A=0 7A=2 7B=1 7B=3');
});
