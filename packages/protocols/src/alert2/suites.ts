import type { Quantity } from '@thalweg/schemas';
import { type Conversion, times, unchanged } from '../sent-units.ts';

/** One field of a multi-sensor report. */
export interface SuiteField {
  /** The id that figure 2-5 recommends for it. */
  sensor: number;
  quantity: Quantity;
  /** As in figure 2-6: 0x22 is a signed integer of two bytes. */
  format: number;
  /** One count, in the unit of the standard's table. */
  resolution: number;
  /** From that unit to the catalogue's. */
  conversion: Conversion;
}

function field(
  sensor: number,
  quantity: Quantity,
  format: number,
  resolution = 1,
  conversion = unchanged,
): SuiteField {
  return { sensor, quantity, format, resolution, conversion };
}

const fahrenheit: Conversion = (degrees) => (degrees - 32) / 1.8;
const milesPerHour = times(0.44704);
const kilometresPerHour = times(1 / 3.6);
const feet = times(0.3048);

/** Figure 2-9, report type 3, in the order of its flags from the lowest bit. */
export const US_SUITE: readonly SuiteField[] = [
  field(1, 'air_temperature', 0x22, 0.1, fahrenheit),
  field(2, 'relative_humidity', 0x11),
  field(3, 'air_pressure', 0x12, 0.1),
  field(4, 'wind_speed', 0x11, 1, milesPerHour),
  field(5, 'wind_direction', 0x12),
  field(6, 'wind_speed_peak', 0x11, 1, milesPerHour),
  field(7, 'stage', 0x22, 0.01, feet),
  field(8, 'supply_voltage', 0x11, 0.1),
];

/** Figure 2-10, report type 4. */
export const METRIC_SUITE: readonly SuiteField[] = [
  field(1, 'air_temperature', 0x22, 0.1),
  field(2, 'relative_humidity', 0x11),
  field(3, 'air_pressure', 0x12, 0.1),
  field(4, 'wind_speed', 0x12, 1, kilometresPerHour),
  field(5, 'wind_direction', 0x12),
  field(6, 'wind_speed_peak', 0x12, 1, kilometresPerHour),
  field(7, 'stage', 0x23, 0.001),
  field(8, 'supply_voltage', 0x11, 0.1),
];

/** Figure 2-12, report type 5. Its last two flags are reserved, and have no width. */
export const STATUS_SUITE: readonly SuiteField[] = [
  field(201, 'clock_status', 0x11),
  field(8, 'supply_voltage', 0x11, 0.1),
  // The table says unsigned. Signed is the same below 3,276 °C, and is sane in a frost.
  field(202, 'device_temperature', 0x22, 0.1),
  field(203, 'messages_received', 0x12),
  field(204, 'messages_sent', 0x12),
  field(205, 'status_bits', 0x11),
];

/** Figure 2-14, from the lowest bit. */
export const STATUS_BITS = [
  'decoder_warning',
  'encoder_warning',
  'gps_warning',
  'api_warning',
  'io_warning',
  'configuration_warning',
  'rebooted',
  'slot_overrun',
];
