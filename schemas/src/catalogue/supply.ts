import { amount, counter, instant, statistic } from './kinds.ts';

/**
 * Pipes and meters. A volume of gas is as it was metered, at working conditions (工况), unless
 * its name says `standard` (标况). The two differ by the pressure, and are never added together.
 */
export const SUPPLY = {
  volume_forward: counter('m3', 'Forward volume', '正向累计量'),
  volume_reverse: counter('m3', 'Reverse volume', '反向累计量'),
  volume_net: counter('m3', 'Net volume', '净累计量'),
  volume_standard: counter('m3', 'Volume of gas at standard conditions', '标况累计量'),
  pulse_count: counter('1', 'Pulses counted', '脉冲累计数'),

  consumption: amount('m3', 'Forward volume in the interval', '时段用量'),
  consumption_reverse: amount('m3', 'Reverse volume in the interval', '时段反向量'),
  consumption_net: amount('m3', 'Net volume in the interval', '时段净用量'),
  consumption_standard: amount('m3', 'Gas in the interval, at standard conditions', '时段标况用量'),

  flow_rate: instant('m3/h', 'Flow rate in a pipe', '瞬时流量'),
  flow_rate_peak: instant('m3/h', 'Highest flow rate of a day, when it occurred', '日最高流量'),
  flow_rate_standard: instant('m3/h', 'Flow rate of gas at standard conditions', '标况瞬时流量'),
  water_pressure: instant('kPa', 'Water pressure', '水压'),
  residual_chlorine: instant('mg/L', 'Residual chlorine', '余氯'),
  gas_pressure: instant('kPa', 'Gas pressure', '燃气压力'),
  gas_temperature: instant('Cel', 'Gas temperature', '燃气温度'),
  sound_speed: instant('m/s', 'Speed of sound in the pipe', '声速'),

  volume_remaining: instant('m3', 'Prepaid volume remaining', '剩余量'),
  volume_purchased: counter('m3', 'Volume credited in all', '总购气量'),
  volume_in_tier_period: counter('m3', 'Volume in the period of a tiered tariff', '阶梯周期用量'),
  balance: instant('{CNY}', 'Prepaid money remaining', '余额'),
  money_paid: counter('{CNY}', 'Money credited in all', '累计充值金额'),
  money_spent: counter('{CNY}', 'Money charged in all', '累计消费金额'),
  top_up_count: counter('1', 'Top-ups credited', '充值次数'),
  unit_price: instant('{CNY}/m3', 'Price in force', '单价'),

  meter_temperature: instant('Cel', 'Temperature inside the meter', '表内温度'),
  meter_current: instant('mA', 'Current that the meter draws', '工作电流'),
  meter_current_mean: statistic('mA', 'Mean current that the meter draws', '平均工作电流'),
  charge_used: counter('mA.h', 'Battery charge used', '累计耗电量'),
};
