import { DEVICE } from './device.ts';
import { GROUND } from './ground.ts';
import { ICE } from './ice.ts';
import { instant } from './kinds.ts';
import { QUALITY } from './quality.ts';
import { SUPPLY } from './supply.ts';
import { WATER } from './water.ts';
import { WEATHER } from './weather.ts';

/** Every quantity that a reading can have. Each has one unit, whichever protocol brought it. */
export const QUANTITIES = {
  ...WATER,
  ...ICE,
  ...WEATHER,
  ...QUALITY,
  ...GROUND,
  ...SUPPLY,
  ...DEVICE,
  unmapped: instant('', 'Not known: see its code', '未映射要素'),
};

export type Quantity = keyof typeof QUANTITIES;

export function isQuantity(name: string): name is Quantity {
  return Object.hasOwn(QUANTITIES, name);
}
