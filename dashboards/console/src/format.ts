// Times are shown in the browser's zone, which the header names.
import { t } from './preferences.ts';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

type Time = string | number;

/** `2026-07-01 08:00:00`, which reads the same in both languages. */
export function secondText(time: Time): string {
  const date = new Date(time);
  const wallClock = new Date(date.getTime() - date.getTimezoneOffset() * MINUTE_MS);
  return wallClock.toISOString().slice(0, 19).replace('T', ' ');
}

export function minuteText(time: Time): string {
  return secondText(time).slice(0, 16);
}

export function isoText(time: Time): string {
  return new Date(time).toISOString();
}

export function zoneText(): string {
  const east = -new Date().getTimezoneOffset();
  const minutes = Math.abs(east) % 60;
  const hours = `${east < 0 ? '−' : '+'}${Math.floor(Math.abs(east) / 60)}`;
  return east === 0 ? 'UTC' : `UTC${hours}${minutes ? `:${minutes}` : ''}`;
}

/** Rounded down to its largest unit, unless `isExact`. */
export function durationText(ms: number, isExact = false): string {
  const units: [number, string][] = [
    [DAY_MS, t('d', '天')],
    [HOUR_MS, t('h', '小时')],
    [MINUTE_MS, t('min', '分钟')],
  ];
  const found = units.find(([size]) => ms >= size && (!isExact || ms % size === 0));
  const [size, unit] = found ?? [1000, t('s', '秒')];
  return `${isExact ? ms / size : Math.floor(ms / size)} ${unit}`;
}

export function agoText(time: Time): string {
  const age = Date.now() - new Date(time).getTime();
  if (age < -MINUTE_MS) return minuteText(time);
  if (age < MINUTE_MS) return t('just now', '刚刚');
  return t(`${durationText(age)} ago`, `${durationText(age)}前`);
}

export function countText(count: number): string {
  return Math.round(count).toLocaleString('en');
}

/** Every digit that was measured, without the dust of binary arithmetic. */
export function valueText(value: number | string | null, unit = ''): string {
  if (value === null) return '—';
  if (typeof value === 'string') return value;

  const text = String(Number(value.toPrecision(15)));
  const isShortLevel = unit === 'm' && /^-?\d+(\.\d)?$/.test(text);
  return isShortLevel ? value.toFixed(2) : text;
}

const UNITS: Readonly<Record<string, string>> = { Cel: '°C', deg: '°', '1': '' };

/** A UCUM code as people write it. */
export function unitText(unit: string): string {
  return (
    UNITS[unit] ??
    unit
      .replace(/[{}[\]]/g, '')
      .replace(/m3/g, 'm³')
      .replace(/m2/g, 'm²')
      .replace(/^u(?=[gSm])/, 'µ')
      .replace('.', '·')
  );
}

export function measureText(value: number | string | null, unit: string): string {
  return value === null ? '—' : `${valueText(value, unit)} ${unitText(unit)}`.trim();
}
