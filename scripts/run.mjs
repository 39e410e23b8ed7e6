// Runs a TypeScript program, built as the product is: node scripts/run.mjs FILE [ARGUMENT...]
import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bundle } from './bundle.mjs';

const [source] = process.argv.splice(2, 1);
const folder = resolve('.cache', `run-${process.pid}`);
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

await bundle({ main: resolve(source) }, folder);
await import(pathToFileURL(resolve(folder, 'main.js')));
