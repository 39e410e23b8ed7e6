// The names that a station's `thresholds` may have. The monitor and the SQL views read them.
import { isQuantity } from '@thalweg/schemas';

export interface ThresholdDefinition {
  /** UCUM code. In a quality check, `{unit}` stands for that of the quantity. */
  unit: string;
  english: string;
  chinese: string;
  range?: Range;
}

interface Range {
  expected: string;
  has(value: number): boolean;
}

const POSITIVE: Range = { expected: 'a number above 0', has: (value) => value > 0 };
const NOT_NEGATIVE: Range = { expected: 'a number of at least 0', has: (value) => value >= 0 };
const PERCENT: Range = { expected: '0 to 100', has: (value) => value >= 0 && value <= 100 };
const SWITCH: Range = { expected: '0 or 1', has: (value) => value === 0 || value === 1 };
const HOUR_OF_DAY: Range = {
  expected: 'a whole hour from 0 to 23',
  has: (value) => Number.isInteger(value) && value >= 0 && value < 24,
};
const TIME_OF_DAY: Range = { expected: '0 to 24', has: (value) => value >= 0 && value <= 24 };
/** The views look no further back than this. */
const UP_TO_A_WEEK: Range = {
  expected: 'more than 0 and up to 168 hours',
  has: (value) => value > 0 && value <= 168,
};

function threshold(
  unit: string,
  english: string,
  chinese: string,
  range?: Range,
): ThresholdDefinition {
  return { unit, english, chinese, range };
}

export const THRESHOLDS = {
  stage_warning: threshold('m', 'Warning level', '警戒水位'),
  stage_guarantee: threshold('m', 'Guarantee level', '保证水位'),
  stage_hysteresis: threshold('m', 'Fall that clears a stage alert', '水位回差', NOT_NEGATIVE),
  stage_datum: threshold('m', 'Height of the zero of relative levels', '水位基值'),
  rain_1h: threshold('mm', 'Limit of rain in 1 hour', '1小时雨量阈值', POSITIVE),
  rain_3h: threshold('mm', 'Limit of rain in 3 hours', '3小时雨量阈值', POSITIVE),
  rain_6h: threshold('mm', 'Limit of rain in 6 hours', '6小时雨量阈值', POSITIVE),
  rain_24h: threshold('mm', 'Limit of rain in 24 hours', '24小时雨量阈值', POSITIVE),
  rain_tip_mm: threshold('mm', 'Size of the rain bucket', '雨量计分辨力', POSITIVE),
  rain_wrap_tips: threshold('1', 'Count at which the rain counter wraps', '雨量计数模数', POSITIVE),
  battery_low: threshold('V', 'Lowest battery voltage', '电池电压下限', POSITIVE),
  battery_level_low: threshold('%', 'Lowest battery charge', '电池电量下限', PERCENT),
  silent_after_s: threshold('s', 'Longest silence; 0 for no alert', '失联时限', NOT_NEGATIVE),
  day_start_h: threshold('h', 'Start of the hydrological day', '日起始时间', HOUR_OF_DAY),
  backfill: threshold('1', 'Whether to ask the station for missing data', '自动补数', SWITCH),
  register_capacity: threshold('m3', "Where a meter's registers roll over", '表计量程', POSITIVE),
  flow_max: threshold('m3/h', 'Greatest flow through a meter', '最大流量', POSITIVE),
  night_from_h: threshold('h', "Start of a meter's night", '夜间起始时间', TIME_OF_DAY),
  night_to_h: threshold('h', "End of a meter's night", '夜间结束时间', TIME_OF_DAY),
};

/** Each follows the name of a quantity and a dot, as in `stage.max`. */
export const QUALITY_CHECKS = {
  min: threshold('{unit}', 'Least believable value', '合理下限'),
  max: threshold('{unit}', 'Greatest believable value', '合理上限'),
  max_rate: threshold('{unit}/h', 'Greatest believable change in an hour', '最大变率', POSITIVE),
  stuck_h: threshold('h', 'Longest believable time without change', '最长不变时间', UP_TO_A_WEEK),
};

export type Thresholds = Readonly<Partial<Record<keyof typeof THRESHOLDS, number>>>;

export function thresholdNamed(name: string): ThresholdDefinition | undefined {
  const [, quantity, check = name] = /^(\w+)\.(\w+)$/.exec(name) ?? [];
  if (quantity !== undefined && !isQuantity(quantity)) return undefined;

  const table: Record<string, ThresholdDefinition> = quantity ? QUALITY_CHECKS : THRESHOLDS;
  return Object.hasOwn(table, check) ? table[check] : undefined;
}

/** The first threshold that is wrong, and why. A misspelt one would never raise its alert. */
export function faultInThresholds(
  thresholds: Readonly<Record<string, number>>,
): { name: string; reason: string } | undefined {
  for (const [name, value] of Object.entries(thresholds)) {
    const reason = faultIn(name, value, thresholds);
    if (reason) return { name, reason };
  }
  return undefined;
}

function faultIn(
  name: string,
  value: number,
  all: Readonly<Record<string, number>>,
): string | undefined {
  const definition = thresholdNamed(name);
  if (!definition) {
    const checks = Object.keys(QUALITY_CHECKS).map((check) => `QUANTITY.${check}`);
    return `is no threshold: expected ${[...Object.keys(THRESHOLDS), ...checks].join(', ')}`;
  }
  const { range } = definition;
  if (range && !range.has(value)) return `expected ${range.expected}, found ${value}`;

  const lower = name === 'stage_guarantee' ? 'stage_warning' : name.replace(/\.max$/, '.min');
  const least = all[lower] ?? value;
  if (value < least) return `expected at least ${lower}, which is ${least}, found ${value}`;

  const lacksBucket = name === 'rain_wrap_tips' && all.rain_tip_mm === undefined;
  return lacksBucket ? 'needs rain_tip_mm too' : undefined;
}
