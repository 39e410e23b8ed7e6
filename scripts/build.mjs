// node scripts/build.mjs [FOLDER]
import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from './bundle.mjs';
import { bundleConsole } from './bundle-console.mjs';

const folder = process.argv[2] ?? 'dist';
rmSync(folder, { recursive: true, force: true });
await bundle(
  { main: './services/cli/src/main.ts', 'decoder-thread': './services/cli/src/decoder-thread.ts' },
  folder,
);
await bundleConsole(join(folder, 'console'));
copyFileSync('services/cli/thalweg.cjs', join(folder, 'thalweg.cjs'));
