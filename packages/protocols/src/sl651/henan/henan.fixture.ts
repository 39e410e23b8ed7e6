import { reply, report } from '../frames.fixture.ts';

export const RAIN = { settings: { profile: 'henan-rain' } };
export const BROADCAST = { settings: { profile: 'henan-broadcast' } };

export const ascii = (text: string) => Buffer.from(text).toString('hex').toUpperCase();

export const LOGIN = report('', { func: 'E9' });
/** 50.5 mm in 60 minutes, at level 4 of period 2. */
export const ALARM = report('C608 00 BD19 040505 BB10 2006', { func: 'E8' });
export const THRESHOLDS = reply(
  'E6',
  'D108 A5 BB10 1006 BC19 030300 BC19 040500 BB10 2144 BC19 041205',
);

export const alarmRecord = (time: string, header = {}) =>
  reply('E7', `C608 00 C730 ${time} BD19 030312 BB10 1003`, header);

export const LOG_RECORD = reply('E0', 'C730 260630091530 A938 00 A13800138000 AA08 01');
export const APN = reply('41', `1088 ${ascii('cmnet,joe,hunter2')}`);
