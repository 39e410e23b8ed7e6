import type { ByteRange } from '@thalweg/schemas';
import { DATA_AT, type Frame, Id } from './frame.ts';
import { SETTINGS } from './parameters.ts';

const WITH_SECRETS = SETTINGS.filter(({ layout }) =>
  Object.values(layout).some(({ schema }) => schema.meta()?.secret),
);
const SECRET_IDS = new Set<number>([Id.key, ...WITH_SECRETS.map(({ id }) => id)]);

/** Whether a key or a password travels under this data id. */
export function holdsSecret(id: number): boolean {
  return SECRET_IDS.has(id);
}

/** The whole data field, so that a secret is masked even where it is not in its place. */
export function secretsOf({ id, data }: Frame): ByteRange[] {
  const isOnlyErrorWord = data.length <= 2;
  return holdsSecret(id) && !isOnlyErrorWord ? [{ offset: DATA_AT, length: data.length }] : [];
}
