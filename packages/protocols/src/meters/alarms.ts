/** What each alarm of a meter means. One condition has one name, whichever protocol brought it. */
export const ALARMS = {
  battery_low: 'The battery is below its limit.',
  battery_empty: 'The battery is too weak to go on.',
  backup_battery_low: 'The backup battery is below its limit.',
  mains_failure: 'The outside power has failed.',
  magnetic_tamper: 'A magnet is near the meter.',
  module_detached: 'The radio module was taken off the meter.',
  cover_open: 'The case was opened.',
  wire_broken: 'The wire to the sensor is broken.',
  flow_high: 'The flow has stayed above its limit.',
  flow_low: 'The flow has stayed below its limit.',
  reverse_flow: 'The flow has run backwards beyond its limit.',
  continuous_flow: 'The flow has not stopped for too long.',
  no_flow: 'Nothing has flowed for too long.',
  leak: 'The meter or its detector suspects a leak.',
  pressure_high: 'The pressure is above its limit.',
  pressure_low: 'The pressure is below its limit.',
  pressure_abnormal: 'The pressure is outside its limits, on a side not stated.',
  temperature_high: 'The temperature is above its limit.',
  temperature_low: 'The temperature is below its limit.',
  valve_fault: 'The valve did not move as it was told.',
  sensor_fault: 'A sensor has failed.',
  storage_fault: 'The memory has failed.',
  input_alarm: 'A switch, pulse or analogue input is in alarm. The code says which.',
  unmapped: 'Not known: see its code.',
} as const;

export type AlarmName = keyof typeof ALARMS;

/** Where the valve stands. */
export type Valve = 'open' | 'half_open' | 'shut' | 'fault';
