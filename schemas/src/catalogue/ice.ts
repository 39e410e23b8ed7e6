import { instant, statistic } from './kinds.ts';

/** River ice. */
export const ICE = {
  ice_thickness: instant('cm', 'Mean ice thickness in the cross-section', '断面平均冰厚'),
  border_ice_thickness: instant('cm', 'Mean thickness of border ice', '岸冰平均厚度'),
  frazil_thickness: instant('cm', 'Thickness of frazil under the ice', '冰下冰花厚'),
  floe_thickness: instant('cm', 'Mean thickness of drift ice', '流冰平均厚度'),
  floe_area: instant('m2', 'Area of the largest floe', '最大冰块面积'),
  floe_velocity: instant('m/s', 'Velocity of the largest floe', '最大冰块流速'),
  ice_discharge: instant('m3/s', 'Ice discharge', '流冰量'),
  ice_discharge_mean: statistic('m3/s', 'Mean ice discharge', '平均流冰量'),
  ice_distance: instant('km', 'Distance to an ice phenomenon', '冰情距离'),
  ice_jam_height: instant('m', 'Height of an ice jam', '冰坝高度'),
  ice_jam_width: instant('m', 'Width of an ice jam', '冰坝宽度'),
  ice_jam_stage: instant('m', 'Stage above an ice jam', '冰坝上游水位'),
};
