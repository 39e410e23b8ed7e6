import { instant } from './kinds.ts';

/** The health of the device itself. */
export const DEVICE = {
  supply_voltage: instant('V', 'Supply or battery voltage', '电源电压'),
  ac_voltage: instant('V', 'Mains voltage', '交流电压'),
  ac_current: instant('A', 'Mains current', '交流电流'),
};
