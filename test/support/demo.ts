import { PROTOCOL_NAMES } from '@thalweg/protocols';
import { Thalweg } from './thalweg.ts';

/** `thalweg start --demo`, with every protocol on free ports. */
export function startDemo() {
  const listeners = Object.fromEntries(PROTOCOL_NAMES.map((name) => [name, {}]));
  return new Thalweg(['start', '--demo'], { listeners }).start();
}
