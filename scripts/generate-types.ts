import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { generateTypes } from '../schemas/src/generate-types.ts';

const texts = readdirSync('schemas/avro')
  .filter((file) => file.endsWith('.avsc'))
  .sort()
  .map((file) => readFileSync(`schemas/avro/${file}`, 'utf8'));

writeFileSync('schemas/src/types.ts', generateTypes(texts));
