/** 6.3.1: the kinds of event (异常类型). Several codes mean the same, so alarms keep their code. */
export const EVENTS: Readonly<Record<string, string>> = {
  1001: 'forced_shut',
  1002: 'leak',
  1003: 'sensor_fault', // The metering module.
  1004: 'storage_fault',
  1005: 'magnetic_tamper',
  1006: 'meter_stopped',
  1007: 'valve_leak',
  1008: 'forced_shut', // Lifted.
  1009: 'battery_fault',
  1010: 'flow_high',
  1011: 'battery_low',
  1012: 'meter_removed',
  1013: 'sensor_fault', // Temperature.
  1014: 'sensor_fault', // Pressure.
  1015: 'sensor_fault', // Flow.
  1016: 'magnetic_tamper',
  1017: 'no_flow',
  1018: 'shut_for_silence',
  1019: 'flow_low',
  1020: 'continuous_flow',
  1021: 'flow_above_cut_off',
  1022: 'cover_open',
  1023: 'battery_empty',
  1024: 'backup_battery_low',
  1025: 'sensor_fault', // Metering.
  1026: 'sensor_fault', // Temperature.
  1027: 'sensor_fault', // Pressure.
  1028: 'wire_broken',
  1029: 'valve_battery_low',
  1030: 'bus_fault', // RS-485.
  1031: 'sensor_fault', // A transducer.
  1032: 'temperature_high',
  1033: 'temperature_low',
  1034: 'pressure_high',
  1035: 'pressure_low',
  1036: 'water_inside',
  1037: 'straight_through',
  1038: 'reverse_flow',
};

/** The one event that ends a condition. */
export const FORCED_SHUT_LIFTED = '1008';

/** 6.3.1, field 5: why the meter reports. */
export const REASONS: readonly string[] = [
  'timed',
  'button',
  'battery_low',
  'magnetic_tamper',
  'leak',
  'flow_abnormal',
  'meter_removed',
  'cover_open',
  'valve_fault',
  'shut_for_disuse',
  'shut_by_alarm',
];

/** 6.3.1, field 6: who keeps the account, and in what. */
export const Billing = {
  /** Or prepaid by volume at the back office. The frame does not say which. */
  postpaid: 0,
  volumeInMeter: 1,
  moneyInMeter: 2,
  moneyInOffice: 3,
} as const;

export const BILLING_NAMES: readonly string[] = [
  'postpaid_or_volume_in_office',
  'volume_in_meter',
  'money_in_meter',
  'money_in_office',
];
