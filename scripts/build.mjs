// node scripts/build.mjs [FOLDER]
import { rmSync } from 'node:fs';
import { bundle } from './bundle.mjs';

const folder = process.argv[2] ?? 'dist';
rmSync(folder, { recursive: true, force: true });
await bundle({ thalweg: './services/cli/src/main.ts' }, folder);
