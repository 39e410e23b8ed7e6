import { MINUTE, parseTime } from '@thalweg/schemas';
import { monitorSettings } from './settings.ts';

export const SETTINGS = monitorSettings.parse({});

/** So many minutes into 1 July 2026. */
export const at = (minutes: number) => parseTime('2026-07-01') + minutes * MINUTE;

export const STATION = { network: 'n', station: 's' };

export const eventWith = (fields) => ({
  ...STATION,
  message_id: 'm',
  revision: 0,
  purpose: 'live',
  received_at: at(60),
  series: [],
  statuses: [],
  alarms: [],
  ...fields,
});

/** Five minutes apart, from minute 0. */
export const seriesOf = (quantity: string, values, fields = {}) => ({
  ...STATION,
  quantity,
  channel: '',
  unit: 'm',
  code: 'Z',
  start: at(0),
  step_us: 5 * MINUTE,
  interval_us: 0,
  values,
  flags: [],
  ...fields,
});
