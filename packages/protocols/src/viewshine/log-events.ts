/** A kind of entry in the log of 5.21. */
export interface LogEvent {
  name: string;
  /** Its arguments and their sizes. The document gives them no units, so they stay as sent. */
  fields: Readonly<Record<string, number>>;
  /** The alarm that it raises, or with `active: false` ends. */
  alarm?: { name: string; active: boolean };
}

const entry = (name: string, fields: LogEvent['fields'] = {}): LogEvent => ({ name, fields });

const raises = (name: string, fields: LogEvent['fields'] = {}, alarm = name): LogEvent => ({
  name,
  fields,
  alarm: { name: alarm, active: true },
});

const ends = (name: string, alarm: string, fields: LogEvent['fields'] = {}): LogEvent => ({
  name,
  fields,
  alarm: { name: alarm, active: false },
});

const VOLTAGE = { voltage: 2 };
const RADIO = { rsrp: 2, ecl: 1, snr: 2, earfcn: 2, csq: 1 };
const LIMIT = { limit: 4, duration: 4 };
const EXCESS = { value: 4, limit: 4 };
const STATE = { state: 1 };
const change = (size: number): LogEvent['fields'] => ({ before: size, after: size });

/** By code in hex, without the bit that marks a remote origin. */
export const LOG_EVENTS: Readonly<Record<string, LogEvent>> = {
  '0001': entry('restart', { register: 2, voltage: 2 }),
  '0002': entry('power_off_to_normal', VOLTAGE),
  '0003': entry('power_off_to_low_2', VOLTAGE),
  '0004': entry('power_off_to_low_1', VOLTAGE),
  '0005': entry('power_low_1_to_normal', VOLTAGE),
  '0006': entry('power_low_1_to_low_2', VOLTAGE),
  '0007': entry('power_low_1_to_off', VOLTAGE),
  '0008': entry('power_low_2_to_normal', VOLTAGE),
  '0009': entry('power_low_2_to_low_1', VOLTAGE),
  '000A': entry('power_low_2_to_off', VOLTAGE),
  '000B': entry('power_normal_to_low_2', VOLTAGE),
  '000C': entry('power_normal_to_low_1', VOLTAGE),
  '000D': entry('power_normal_to_off', VOLTAGE),

  '0101': entry('modem_failed_to_start', VOLTAGE),
  '0102': entry('sim_fault', VOLTAGE),
  '0103': entry('weak_signal', { csq: 1 }),
  '0104': entry('cereg_failed', RADIO),
  '0105': entry('cgatt_failed', RADIO),
  '0106': entry('connection_failed', RADIO),
  '0107': entry('iot_registration_failed', RADIO),
  '0108': entry('report_failed', RADIO),

  '0201': entry('valve_test_set'),
  '0202': entry('address_set'),
  '0203': entry('clock_set'),
  '0205': entry('pulse_constant_set', change(1)),
  '0206': entry('base_reading_set', change(4)),
  '0207': entry('monthly_freeze_time_set'),
  '0208': entry('daily_freeze_time_set'),
  '0209': entry('timed_freeze_interval_set', change(2)),
  '020A': entry('minute_freeze_interval_set', change(2)),
  '020B': entry('server_set'),
  '020C': entry('modes_set', STATE),
  '020D': entry('leak_limit_set', LIMIT),
  '020E': entry('high_flow_limit_set', LIMIT),
  '020F': entry('reverse_flow_limit_set', LIMIT),
  '0210': entry('cold_air_limit_set', { limit: 4 }),
  '0211': entry('cold_water_limit_set', { limit: 4 }),
  '0212': entry('pressure_limits_set', { max: 4, min: 4 }),
  '0213': entry('infrared_switched', STATE),

  '0301': entry('k_and_b_set', { k: 4, b: 4 }),
  '0302': entry('k2_set', { flow: 4, k2: 4 }),
  '0304': entry('k3_set', change(4)),
  '0305': entry('mode_switched', change(1)),
  '0306': entry('zero_drift_set', change(4)),
  '0307': entry('first_wave_limit_set', { up: 4, down: 4 }),
  '0308': entry('temperature_factor_set', change(4)),
  '0309': entry('starting_flow_set', change(4)),
  '030A': entry('corrections_cleared', { kind: 1 }),
  '030B': entry('temperature_compensation_set', { flow: 4, k: 4 }),
  '030C': entry('temperature_compensation_switched', STATE),

  '0401': raises('button_fault', { duration: 1, count: 1 }),
  '0402': raises('flow_high', EXCESS),
  '0403': raises('reverse_flow', EXCESS),
  '0404': raises('leak', EXCESS),
  '0405': raises('temperature_low', EXCESS),
  '0406': raises('ambient_temperature_low', EXCESS),
  '0407': entry('valve_moved', { action: 1 }),
  '0408': raises('valve_fault', { state: 1, current: 2 }),
  '0409': raises('sound_speed_abnormal', { value: 4 }),
  '040A': raises('meter_removed'),
  '040B': raises('cover_open'),
  '040C': raises('magnetic_tamper'),
  '040D': ends('magnet_gone', 'magnetic_tamper'),
  '040E': raises('temperature_sensor_fault', {}, 'sensor_fault'),
  '040F': ends('temperature_sensor_back', 'sensor_fault'),
  '0410': raises('pressure_sensor_fault', {}, 'sensor_fault'),
  '0411': ends('pressure_sensor_back', 'sensor_fault'),
  '0412': raises('flow_sensor_fault', {}, 'sensor_fault'),
  '0413': ends('flow_sensor_back', 'sensor_fault', { kind: 1, version: 1, path: 1 }),
  '0414': raises('pressure_high', EXCESS),
  '0415': raises('pressure_low', EXCESS),
  '0416': ends('mains_back', 'mains_failure'),
  '0417': raises('mains_failure'),
  '0418': ends('metering_board_connected', 'metering_board_fault'),
  '0419': raises('metering_board_disconnected', {}, 'metering_board_fault'),
  '041A': raises('metering_board_silent', {}, 'metering_board_fault'),
  '0420': entry('reported_alarms_set', change(2)),

  '0601': entry('upgrade', { kind: 1, state: 1 }),
};
