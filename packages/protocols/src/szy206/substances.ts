import type { Quantity } from '@thalweg/schemas';

export interface Substance {
  quantity: Quantity;
  decimals: number;
  /** Its bit in the mask of SZY206, and in that of SL/T 427, which lacks some. */
  bit206: number;
  bit2021: number | undefined;
  /** The power of ten from the wire's unit down to the catalogue's. */
  shift: number;
}

function substance(
  quantity: Quantity,
  decimals: number,
  bit206: number,
  bit2021?: number,
  shift = 0,
): Substance {
  return { quantity, decimals, bit206, bit2021, shift };
}

/** What a report of water quality can hold, with the decimals of SZY206-2016. */
export const SUBSTANCES: readonly Substance[] = [
  substance('water_temperature', 1, 0, 0),
  substance('ph', 2, 1, 1),
  substance('dissolved_oxygen', 2, 2, 2),
  substance('permanganate_index', 2, 3, 5),
  substance('conductivity', 0, 4, 3),
  substance('redox_potential', 1, 5),
  substance('turbidity', 0, 6, 4),
  substance('chemical_oxygen_demand', 1, 7, 10),
  substance('biochemical_oxygen_demand', 1, 8, 11),
  substance('ammonia_nitrogen', 2, 9, 6),
  substance('total_nitrogen', 2, 10, 8),
  substance('copper', 4, 11, 12),
  substance('zinc', 4, 12, 13),
  substance('fluoride', 2, 13, 14),
  substance('selenium', 5, 14, 15),
  substance('arsenic', 5, 15, 16),
  substance('mercury', 5, 16, 17),
  substance('cadmium', 5, 17, 18),
  substance('hexavalent_chromium', 3, 18, 19),
  substance('lead', 5, 19, 20),
  substance('cyanide', 3, 20, 21),
  substance('volatile_phenols', 3, 21, 22),
  substance('phenol', 2, 22),
  substance('sulphide', 3, 23, 25),
  substance('faecal_coliforms', 0, 24, 26),
  substance('sulphate', 2, 25, 27),
  substance('chloride', 2, 26, 28),
  substance('nitrate_nitrogen', 2, 27, 29),
  substance('iron', 2, 28, 30),
  substance('manganese', 2, 29, 31),
  substance('petroleum', 2, 30, 23),
  substance('anionic_surfactants', 2, 31, 24),
  substance('hexachlorocyclohexane', 6, 32),
  substance('ddt', 6, 33),
  substance('organochlorine_pesticides', 6, 34),
  substance('total_phosphorus', 3, 35, 7),
  // It travels in micrograms per litre.
  substance('chlorophyll_a', 3, 36, 9, 3),
];
