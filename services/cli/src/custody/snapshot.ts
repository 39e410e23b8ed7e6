// Copies a data directory that nothing is using into a backup, and back.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { mkdir, open, readdir, readlink, symlink, writeFile } from 'node:fs/promises';
import { dirname, join, relative, resolve } from 'node:path';
import { Failure, UsageError } from '@thalweg/runtime';
import { version } from '../../../../package.json';
import { MANIFEST, MANIFEST_VERSION, type Manifest } from './manifest.ts';

type FileEntry = Manifest['files'][number];

/** The files lie one folder down, so that nobody runs Thalweg on the backup itself. */
const FILES = 'files';
/** What only a running process has use for. */
const PASSING = /^(api\.json|\.draft-.*|[^/]+\.lock(-lock)?|[^/]+\/lock\.mdb|store\/scratch)$/;
/** A data directory holds keys and tokens. */
const OWNER_ONLY = { folder: 0o700, file: 0o600 };
const CHUNK_BYTES = 1024 * 1024;

export async function writeBackup(dataDir: string, backup: string): Promise<Manifest> {
  const manifest: Manifest = {
    version: MANIFEST_VERSION,
    release: version,
    madeAt: new Date().toISOString(),
    folders: [],
    files: [],
    links: [],
  };

  async function copyFolder(folder: string): Promise<void> {
    await makeFolder(join(backup, FILES, folder));
    for (const entry of await readdir(join(dataDir, folder), { withFileTypes: true })) {
      const path = join(folder, entry.name);
      const source = join(dataDir, path);
      if (PASSING.test(path) || path === 'lost+found') continue;

      if (entry.isDirectory()) {
        manifest.folders.push(path);
        await copyFolder(path);
      } else if (entry.isSymbolicLink()) {
        manifest.links.push({ path, target: await targetOf(source, dataDir) });
      } else {
        manifest.files.push({ path, ...(await digestOf(source, join(backup, FILES, path))) });
      }
    }
    await syncFolder(join(backup, FILES, folder));
  }

  await copyFolder('');
  await writeFile(join(backup, MANIFEST), JSON.stringify(manifest), { flush: true });
  await syncFolder(backup);
  return manifest;
}

async function targetOf(link: string, dataDir: string): Promise<string> {
  const target = relative(dataDir, resolve(dirname(link), await readlink(link)));
  if (!target.startsWith('..')) return target;
  throw new UsageError(`${link} leads out of the data directory, so a backup would not be whole`);
}

/** Throws unless every file is as it was written. */
export async function checkBackup(backup: string, { files }: Manifest): Promise<void> {
  for (const file of files) await checkFile(backup, file);
}

export async function unpackBackup(
  backup: string,
  { folders, files, links }: Manifest,
  dataDir: string,
): Promise<void> {
  for (const folder of ['', ...folders]) await makeFolder(join(dataDir, folder));
  for (const file of files) await checkFile(backup, file, join(dataDir, file.path));
  for (const { path, target } of links) {
    await symlink(relative(dirname(path), target), join(dataDir, path));
  }
  for (const folder of ['', ...folders]) await syncFolder(join(dataDir, folder));
}

async function checkFile(backup: string, file: FileEntry, copy?: string): Promise<void> {
  const source = join(backup, FILES, file.path);
  if (!existsSync(source)) throw new Failure(`the backup is damaged: ${source} is missing`);
  if ((await digestOf(source, copy)).sha256 === file.sha256) return;
  throw new Failure(`the backup is damaged: ${source} is not as it was written`);
}

/** Reads a file, and with `copy` writes it there on the way. */
async function digestOf(source: string, copy?: string): Promise<Omit<FileEntry, 'path'>> {
  const hash = createHash('sha256');
  const output = copy === undefined ? undefined : await open(copy, 'wx', OWNER_ONLY.file);
  let size = 0;
  try {
    for await (const chunk of createReadStream(source, { highWaterMark: CHUNK_BYTES })) {
      hash.update(chunk);
      size += chunk.length;
      await output?.appendFile(chunk);
    }
    await output?.sync();
  } finally {
    await output?.close();
  }
  return { size, sha256: hash.digest('hex') };
}

async function makeFolder(path: string): Promise<void> {
  await mkdir(path, { recursive: true, mode: OWNER_ONLY.folder });
}

export async function syncFolder(path: string): Promise<void> {
  const folder = await open(path);
  await folder.sync().finally(() => folder.close());
}
