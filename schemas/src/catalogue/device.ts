import { counter, instant } from './kinds.ts';

/** The health of the device itself. */
export const DEVICE = {
  supply_voltage: instant('V', 'Supply or battery voltage', '电源电压'),
  charging_voltage: instant('V', 'Voltage of the charger or solar panel', '充电电压'),
  sensor_voltage: instant('V', 'Battery voltage of a separate sensor', '传感器电压'),
  ac_voltage: instant('V', 'Mains voltage', '交流电压'),
  ac_current: instant('A', 'Mains current', '交流电流'),
  battery_level: instant('%', 'Battery charge remaining', '电池电量'),
  signal_strength: instant('dB[mW]', 'Received signal strength (RSSI)', '信号强度'),
  signal_power: instant('dB[mW]', 'Reference signal power (RSRP)', '参考信号接收功率'),
  signal_to_noise: instant('dB', 'Signal-to-noise ratio', '信噪比'),
  signal_level: instant('1', 'Signal level as the modem grades it (CSQ)', '信号等级'),
  device_temperature: instant('Cel', 'Temperature inside the device', '设备温度'),
  clock_status: instant('1', 'State of the clock, as ALERT2 grades it', '时钟状态'),
  status_bits: instant('1', 'Warning bits of an ALERT2 device', '设备状态位'),
  messages_received: counter('1', 'Messages that the device has received', '接收报文数'),
  messages_sent: counter('1', 'Messages that the device has sent', '发送报文数'),
  coverage_level: instant('1', 'NB-IoT coverage class (ECL)', '覆盖等级'),
};
