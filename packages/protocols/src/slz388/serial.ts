/** 3.2 (冠字流水): the two capitals of a node, and a number that runs from 0001 to 9999. */
export const SERIAL = '[A-Z]{2}(?!0000)\\d{4}';
export const SERIALS = 9999;

export function prefixOf(serial: string): string {
  return serial.slice(0, 2);
}

/** The serial of a node's record number `count`, from 1. */
export function serialOf(prefix: string, count: number): string {
  return prefix + String(((count - 1) % SERIALS) + 1).padStart(4, '0');
}

/** The serial this many after another, or before it. 3.2.7: 0001 follows 9999. */
export function serialAfter(serial: string, steps: number): string {
  return serialOf(prefixOf(serial), Number(serial.slice(2)) + SERIALS + steps);
}

/** How many steps lead from one serial on to another: 0 to 9998. */
export function stepsBetween(from: string, to: string): number {
  return (Number(to.slice(2)) - Number(from.slice(2)) + SERIALS) % SERIALS;
}
