import { z } from 'zod';
import { hexOf } from '../bytes/hex.ts';
import type { BinaryForm } from '../sl651/parameter-forms.ts';

/** Table A.1. In SL 651, H is a river station and K a reservoir. */
const CLASSES: Readonly<Record<string, string>> = {
  P: 'rain',
  H: 'level',
  K: 'hydrological',
  Z: 'sluice_or_dam',
  D: 'pumping_station',
  T: 'tide',
  M: 'soil_moisture',
  G: 'groundwater',
  Q: 'water_quality',
  I: 'intake',
  O: 'outfall',
  S: 'sluice_control',
  J: 'pump_control',
  F: 'valve_control',
  B: 'dam_safety',
  C: 'soil_conservation',
};

/** A project's own class (4.3) is given as its hex. */
export function classOf(code: number): string {
  return CLASSES[String.fromCharCode(code)] ?? hexOf(code, 2);
}

/** Parameter 10 of table F.1. */
export const stationClass: BinaryForm<string> = {
  schema: z.enum(Object.values(CLASSES)).describe('The class of annex A.'),
  size: 1,
  isText: true,
  read: (bytes) => (bytes.length === 1 ? classOf(bytes[0] as number) : undefined),
  write: (name) =>
    Buffer.from(
      Object.keys(CLASSES)
        .filter((letter) => CLASSES[letter] === name)
        .join(''),
    ),
};
