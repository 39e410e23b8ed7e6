import { amount, counter, instant } from './kinds.ts';

/** Pipes and meters. */
export const SUPPLY = {
  volume_forward: counter('m3', 'Forward volume', '正向累计量'),
  volume_reverse: counter('m3', 'Reverse volume', '反向累计量'),
  volume_net: counter('m3', 'Net volume', '净累计量'),
  consumption: amount('m3', 'Forward volume in the interval', '时段用量'),
  consumption_reverse: amount('m3', 'Reverse volume in the interval', '时段反向量'),
  volume_remaining: instant('m3', 'Prepaid volume remaining', '剩余量'),
  flow_rate: instant('m3/h', 'Flow rate in a pipe', '瞬时流量'),
  water_pressure: instant('kPa', 'Water pressure', '水压'),
};
