import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { EmbeddedStore, migrate } from '@thalweg/store';
import { referencePages } from './reference/pages.ts';

const folder = mkdtempSync(join(tmpdir(), 'thalweg-'));
const store = await EmbeddedStore.open(folder, 'thalweg');
await migrate(store);
const pages = await referencePages(store);
await store.close();
rmSync(folder, { recursive: true });

rmSync('docs/reference', { recursive: true, force: true });
mkdirSync('docs/reference/protocols', { recursive: true });
for (const [path, text] of Object.entries(pages)) writeFileSync(join('docs/reference', path), text);
