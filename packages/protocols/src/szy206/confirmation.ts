import type { Micros } from '@thalweg/schemas';
import { buildFrame, type Frame } from './frame.ts';
import { type Dialect, is2021, type Settings } from './settings.ts';
import { writeStamp } from './stamp.ts';
import { MODES, type Mode } from './status.ts';

/**
 * Notes 2.6 and 2.7. It repeats the uplink's frame count and part. The station takes `mode` as
 * its own, and under SL/T 427 sets its clock from the stamp.
 */
export function confirmation(uplink: Frame, mode: Mode, dialect: Dialect, now: Micros): Buffer {
  const type = dialect.settings.echoType ? uplink.type : 0;
  const stamp = is2021(dialect) ? writeStamp(now, dialect) : [];
  return buildFrame({ ...uplink, isUplink: false, type }, Buffer.of(MODES.indexOf(mode), ...stamp));
}

export function linkTestAnswer(uplink: Frame, { echoLinkTest }: Settings): Buffer {
  return buildFrame({ ...uplink, isUplink: false }, echoLinkTest ? uplink.data : Buffer.of(0));
}
