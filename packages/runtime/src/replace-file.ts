import { randomBytes } from 'node:crypto';
import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';

/**
 * Writes a file, and the folders above it. Readers see the old contents or the new, never a part,
 * and once it resolves the new survive a power cut.
 */
export async function replaceFile(
  path: string,
  contents: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<void> {
  const folder = dirname(path);
  const draft = join(folder, `.draft-${randomBytes(6).toString('hex')}`);
  await mkdir(folder, { recursive: true });

  const file = await open(draft, 'ax');
  try {
    for await (const bytes of contents) await file.appendFile(bytes);
    await file.sync();
    await file.close();
    await rename(draft, path);
  } catch (error) {
    await file.close();
    await rm(draft, { force: true });
    throw error;
  }

  // Windows cannot open a folder.
  if (process.platform === 'win32') return;
  const entries = await open(folder, 'r');
  await entries.sync().finally(() => entries.close());
}
