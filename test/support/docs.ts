import { readFileSync } from 'node:fs';

/** The fenced blocks of one language in a page. */
export function blocksOf(page: string, language: string) {
  const blocks = readFileSync(page, 'utf8').matchAll(
    new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'),
  );
  return [...blocks].map(([, text]) => text);
}
