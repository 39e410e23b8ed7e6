import type { Quantity } from '@thalweg/schemas';

/** One data field (数据字段) of a kind of sensor. */
export interface Field {
  name: string;
  /** Undefined for a field that holds no number: a waveform, raw observations. */
  quantity: Quantity | undefined;
  /** From the table's unit to the catalogue's. */
  scale?: number;
  range?: readonly [number, number];
}

const field = (name: string, quantity?: Quantity, more?: Partial<Field>): Field => ({
  name,
  quantity,
  ...more,
});
const single = (quantity: Quantity, more?: Partial<Field>): Field[] => [
  field('value', quantity, more),
];

const RIGHT_ANGLE = { range: [-90, 90] } as const;

/** Table B.1, by group and type: `L2_YL` is stress and `L3_YL` rain. Fields are in its order. */
const SENSORS: Readonly<Record<string, readonly Field[]>> = {
  // Deformation (变形监测). Note a): the axes point north, east and down.
  L1_LF: single('crack_width'),
  L1_GP: [
    field('gpsInitial'),
    field('gpsTotalX', 'displacement_north'),
    field('gpsTotalY', 'displacement_east'),
    field('gpsTotalZ', 'displacement_down'),
  ],
  L1_SW: [field('dispsX', 'deep_displacement_x'), field('dispsY', 'deep_displacement_y')],
  L1_JS: [
    field('gX', 'acceleration_x'),
    field('gY', 'acceleration_y'),
    field('gZ', 'acceleration_z'),
  ],
  L1_QJ: [
    field('X', 'tilt_x', RIGHT_ANGLE),
    field('Y', 'tilt_y', RIGHT_ANGLE),
    field('Z', 'tilt_z', RIGHT_ANGLE),
    field('angle', 'tilt', RIGHT_ANGLE),
    field('AZI', 'tilt_azimuth', { range: [0, 360] }),
  ],
  L1_ZD: [
    field('PLX', 'vibration_frequency_x'),
    field('PLY', 'vibration_frequency_y'),
    field('PLZ', 'vibration_frequency_z'),
    field('value', 'vibration_amplitude'),
    field('SJX', 'vibration_displacement_x'),
    field('SJY', 'vibration_displacement_y'),
    field('SJZ', 'vibration_displacement_z'),
    field('SJValue', 'vibration_displacement'),
  ],

  // Physical fields (物理场监测). Table D.1 and earlier firmware put the crack gauge here.
  L2_LF: single('crack_width'),
  L2_YL: single('stress_force'),
  L2_TY: single('earth_pressure'),
  L2_CS: [
    field('OSP', 'infrasound_pressure'),
    field('VSP', 'infrasound_pressure_rms'),
    field('freq', 'infrasound_frequency'),
    field('wave'),
  ],
  L2_DS: [
    field('OSP', 'ground_sound_pressure'),
    field('VSP', 'ground_sound_pressure_rms'),
    field('freq', 'ground_sound_frequency'),
    field('wave'),
  ],
  L2_SF: [
    field('amplitude', 'emission_amplitude'),
    field('energy', 'emission_energy'),
    field('ringing', 'emission_count'),
    field('risetime', 'emission_rise_time'),
    field('risecount', 'emission_rise_count'),
    field('duration', 'emission_duration'),
    field('arrivaltime', 'emission_arrival_time'),
    field('RMS', 'emission_voltage_rms'),
    field('ASL', 'emission_level'),
  ],

  // Influences (影响因素监测).
  L3_YL: [field('value', 'precipitation'), field('totalValue', 'precipitation_today')],
  L3_QW: single('air_temperature'),
  L3_TW: single('soil_temperature'),
  L3_HS: single('soil_moisture_volume'),
  L3_DB: [field('temp', 'water_temperature'), field('value', 'stage')],
  L3_DX: [field('temp', 'groundwater_temperature'), field('value', 'groundwater_level')],
  L3_SY: [field('temp', 'pore_water_temperature'), field('value', 'pore_pressure')],
  L3_ST: single('seepage_pressure'),
  L3_LS: single('velocity'),
  L3_CJ: single('settlement'),
  L3_QY: single('air_pressure', { scale: 10 }),

  // Visible signs (宏观现象监测). The camera SP and the loudspeaker LB have no fields.
  L4_XDGC: single('debris_deposit_height'),
  L4_BMLS: single('debris_velocity'),
  L4_GLKD: single('debris_width'),
  L4_SSBL: single('debris_water_ratio'),
  L4_PJLJ: single('grain_size_mean'),
  L4_ZDLJ: single('grain_size_max'),
  L4_BBWY: [field('x', 'target_displacement_x'), field('y', 'target_displacement_y')],
  L4_NW: single('debris_stage'),
  L4_LD: [
    field('X', 'radar_position_x'),
    field('Y', 'radar_position_y'),
    field('Z', 'radar_position_z'),
    field('speed', 'radar_speed'),
  ],
};

/** 8.4 b): group, type and a number from 1, as in `L1_LF_1`. */
export const SENSOR_ID = /^([A-Z]\d_[A-Z]{1,8})_(\d{1,4})$/;

/** The standard gives the status no sensor id. This is the one that devices use. */
export const STATUS_ID = 'S1_ZT_1';

export interface Sensor {
  id: string;
  /** Such as `L1_LF`. Empty where the id has another form. */
  type: string;
  /** Empty for the first sensor of its type, and otherwise its number. */
  channel: string;
  /** None for a sensor that is not in the table. */
  fields: readonly Field[];
}

export function sensorOf(id: string): Sensor {
  const [, type = '', number = '1'] = SENSOR_ID.exec(id) ?? [];
  const channel = Number(number) === 1 ? '' : String(Number(number));
  return { id, type, channel, fields: SENSORS[type] ?? [] };
}

/** Some firmware says `trend` for the azimuth, and vendors differ in their capitals. */
export function fieldNamed({ fields }: Sensor, name: string): Field | undefined {
  const wanted = name === 'trend' ? 'azi' : name.toLowerCase();
  return fields.find((candidate) => candidate.name.toLowerCase() === wanted);
}

/** The fields that a list of `count` values stands for. None, where that would be a guess. */
export function fieldsOfList({ type, fields }: Sensor, count: number): readonly Field[] {
  // 8.4 d) leaves out the raw observations.
  if (type === 'L1_GP' && count < fields.length) return count === 3 ? fields.slice(1) : [];

  // A lone number is the `value`, not the temperature that the table lists before it.
  if (count === 1 && fields.length > 1) return fields.filter(({ name }) => name === 'value');
  return fields;
}
