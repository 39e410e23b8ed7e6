// What the product's fixed names are called on the screen.
import { durationText } from './format.ts';
import { t } from './preferences.ts';
import type { Role, Session } from './session.ts';
import type { Labelled, Series, State } from './shapes.ts';

export const STATES: readonly State[] = [
  'critical',
  'warning',
  'notice',
  'silent',
  'unheard',
  'online',
];

export function stateLabel(state: State): string {
  return {
    critical: t('Critical', '危急'),
    warning: t('Warning', '警戒'),
    notice: t('Notice', '提示'),
    silent: t('Silent', '失联'),
    unheard: t('Never heard', '未上报'),
    online: t('Normal', '正常'),
  }[state];
}

export function roleLabel(role: Role): string {
  return {
    read: t('read only', '只读'),
    write: t('write', '可写'),
    operate: t('operate', '可操作'),
    admin: t('administrator', '管理员'),
  }[role];
}

/** A stage of the pipeline. */
export function stageLabel(stage: string): string {
  const labels: Record<string, string> = {
    edge: t('Edge', '接入'),
    decoder: t('Decoder', '解码'),
    sink: t('Sink', '入库'),
  };
  return labels[stage] ?? (stage.startsWith('monitor') ? t('Monitor', '监视') : stage);
}

export function labelOf(labelled: Labelled | undefined, name: string): string {
  return labelled ? t(labelled.english, labelled.chinese) : name;
}

export function seriesLabel(
  { quantities }: Session,
  { quantity, channel, code, interval_s }: Omit<Series, 'network' | 'station'>,
): string {
  const parts = [
    quantity === 'unmapped'
      ? `${t('Unmapped', '未映射')} ${code}`
      : labelOf(quantities[quantity], quantity),
    channel && `#${channel}`,
    interval_s > 0 && `(${durationText(interval_s * 1000, true)})`,
  ];
  return parts.filter(Boolean).join(' ');
}

const CHINESE_FLAGS: Readonly<Record<string, string>> = {
  unregistered: '未登记',
  unverified: '未验证',
  truncated: '报文不完整',
  clock_ahead: '时钟超前',
  clock_behind: '时钟滞后',
  clock_skew: '时钟偏差',
  unstamped: '无时标',
  ambiguous_time: '时间有歧义',
  gap: '缺测',
  rounded: '已舍入',
  retimed: '时间已推算',
  manual: '人工置数',
  assumed: '按假定解析',
  late: '迟报',
  invalid: '无效值',
  out_of_range: '超出规约范围',
  placeholder: '占位值',
  calibrated: '已换算',
  gate_closed: '闸门全关',
  gate_fully_open: '闸门全开',
  gate_out_of_water: '闸门提出水面',
  gate_absent: '无闸门',
  well_dry: '井干',
  below_range: '低于合理下限',
  above_range: '高于合理上限',
  rate_of_change: '变率过大',
  stuck: '数值长期不变',
  bad_clock: '时间可疑',
  counter_wrapped: '计数翻转',
  counter_reset: '计数清零',
  remainder: '差额',
  estimated: '估算',
  partial: '不完整',
  rebased: '底数已改',
  rollover: '表码翻转',
  test: '测试',
  maintenance: '维护',
};

export function flagLabel(flag: string): string {
  return t(flag.replaceAll('_', ' '), CHINESE_FLAGS[flag] ?? flag);
}

/** By the part of a fault's code after its protocol. */
export function causeLabel(code: string): string {
  const damaged = t('Damaged on the way', '传输中损坏');
  const labels: Record<string, string> = {
    crc: damaged,
    checksum: damaged,
    junk: t('Not a frame', '非报文数据'),
    incomplete: t('Cut short', '报文不完整'),
    short: t('Body too short', '正文过短'),
    password: t('Wrong password', '密码错误'),
    key: t('Wrong or missing key', '密钥错误或缺失'),
    mac: t('Wrong signature', '校验码错误'),
    unknown: t('Not known', '未登记'),
    function: t('Unknown function', '未知功能码'),
    time: t('Impossible time', '时间无效'),
    hex: t('Not hex', '不是十六进制'),
  };
  return labels[code.slice(code.indexOf('.') + 1)] ?? t('Cannot be read', '无法解析');
}
