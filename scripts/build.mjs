// node scripts/build.mjs [FOLDER]
import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from './bundle.mjs';

const folder = process.argv[2] ?? 'dist';
rmSync(folder, { recursive: true, force: true });
await bundle({ main: './services/cli/src/main.ts' }, folder);
copyFileSync('services/cli/thalweg.cjs', join(folder, 'thalweg.cjs'));
