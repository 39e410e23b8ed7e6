import type { Micros } from '@thalweg/schemas';
import type { StationProfile } from '../protocol.ts';
import { type Seal, sealData } from './data-field.ts';
import { buildFrame, CIPHERS, DOWNLINK, type Frame, Result } from './frame.ts';
import type { Settings } from './settings.ts';

export const NO_ITEMS: Buffer = Buffer.alloc(0);

/** A downlink copies these from the meter's last uplink. */
export interface Manner {
  uplink: Omit<Frame, 'data'>;
  seal: Seal | undefined;
  profile: StationProfile<Settings>;
}

/** By default it answers the uplink: the same function and sequence. It is never compressed. */
export function downlink(
  { uplink, seal, profile }: Manner,
  items: Buffer,
  now: Micros,
  fields: Partial<Pick<Frame, 'function' | 'sequence' | 'isLast' | 'result'>> = {},
): Buffer {
  const frame = { ...uplink, result: Result.ok, ...fields };
  return buildFrame(
    {
      ...frame,
      function: frame.function | DOWNLINK,
      time: now,
      cipher: CIPHERS.indexOf(seal?.cipher ?? 'none'),
      keyVersion: seal?.version ?? uplink.keyVersion,
      compression: 0,
      data: sealData(items, seal),
    },
    profile.settings.timeZone,
  );
}
