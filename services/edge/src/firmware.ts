import { readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Fault } from '@thalweg/protocols';
import { LRUCache } from 'lru-cache';

const MAX_IMAGE_BYTES = 16 * 1024 * 1024;

/** A fleet is upgraded with one image, and shares one copy of it. */
const images = new LRUCache<string, Buffer>({ max: 4, ttl: 3_600_000 });

/** An image from the firmware folder, or the reason why there is none. */
export function readFirmware(folder: string | undefined, name: string): Buffer | Fault {
  const refuse = (reason: string): Fault => new Fault('edge.firmware', reason);
  if (folder === undefined) return refuse('the setting edge.firmwareDir names no folder');
  if (name !== basename(name)) return refuse('expected the name of a file, found a path');

  const path = join(folder, name);
  try {
    const file = statSync(path);
    if (!file.isFile() || file.size === 0 || file.size > MAX_IMAGE_BYTES) {
      return refuse(`expected ${name} to be a file of 1 to ${MAX_IMAGE_BYTES} bytes`);
    }
    const version = `${path} ${file.size} ${file.ctimeMs}`;
    const image = images.get(version) ?? readFileSync(path);
    images.set(version, image);
    return image;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return refuse(`cannot read ${name} in edge.firmwareDir (${code})`);
  }
}
