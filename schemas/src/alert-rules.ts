export const SEVERITIES = ['critical', 'warning', 'notice'] as const;

export interface AlertRuleDefinition {
  severity: (typeof SEVERITIES)[number];
  english: string;
  chinese: string;
}

/** Every rule that raises alerts. One that has a limit shares its name with that threshold. */
export const ALERT_RULES = {
  stage_guarantee: {
    severity: 'critical',
    english: 'Stage at the guarantee level',
    chinese: '超保证水位',
  },
  stage_warning: {
    severity: 'warning',
    english: 'Stage at the warning level',
    chinese: '超警戒水位',
  },
  rain_1h: { severity: 'warning', english: 'Heavy rain in 1 hour', chinese: '1小时雨量超限' },
  rain_3h: { severity: 'warning', english: 'Heavy rain in 3 hours', chinese: '3小时雨量超限' },
  rain_6h: { severity: 'warning', english: 'Heavy rain in 6 hours', chinese: '6小时雨量超限' },
  rain_24h: { severity: 'warning', english: 'Heavy rain in 24 hours', chinese: '24小时雨量超限' },
  device_alarm: { severity: 'notice', english: 'Alarm of the device', chinese: '设备报警' },
  battery_low: { severity: 'notice', english: 'Low battery voltage', chinese: '电池电压低' },
  battery_level_low: { severity: 'notice', english: 'Low battery charge', chinese: '电池电量低' },
  silent: { severity: 'notice', english: 'Silent station', chinese: '测站失联' },
} as const satisfies Record<string, AlertRuleDefinition>;

export type AlertRule = keyof typeof ALERT_RULES;
