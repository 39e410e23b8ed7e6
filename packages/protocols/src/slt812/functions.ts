import { UPLINKS } from '../sl651/uplinks.ts';

/** What table H.1 adds to SL 651's functions. Their bodies are those of 7.5.3. */
export const ControlFunc = { single: 0x52, double: 0x53, setPoint: 0x54 } as const;

export function isControl(func: number): boolean {
  return func >= ControlFunc.single && func <= ControlFunc.setPoint;
}

export function isInAnnexH(func: number): boolean {
  return UPLINKS.has(func) || isControl(func);
}

/**
 * Tells a command from a confirmation where there is no end mark to do it: what the centre starts
 * has serial number 0 (7.3.3.3.1).
 */
export function isCommand(func: number, body: Buffer): boolean {
  return isControl(func) || /^(\0\0|0000)/.test(body.toString('latin1', 0, 4));
}
