import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { choice, fixed, form, secret, whole } from '../meters/layout.ts';
import { toggle } from '../settings.ts';
import { date, decimal, ipAddress, orElse, price, type QzyLayout, text, time } from './forms.ts';
import { Func } from './functions.ts';

/** A group of settings, which one function writes and another reads. */
export interface Parameter {
  name: string;
  /** To follow "Set" and "Ask for". */
  about: string;
  set: number;
  read: number;
  layout: QzyLayout;
  /** A wrong value cuts the meter off, or the customer. */
  isHazardous?: boolean;
}

const NO_LIMIT = 0xffff;

/** 6.5.1: up to five tiers. */
export const TARIFF: QzyLayout = {
  version: whole(2, "The tariff's number. It must be above the meter's.", 1),
  period_months: decimal(1, 'Months after which the tiers start again.', 1),
  valid_from: date('The day on which the tariff takes effect.'),
  period_from: date('The day on which a period begins.'),
  ...Object.fromEntries(
    [1, 2, 3, 4, 5].map((tier) => [`price_${tier}`, price(`Yuan per m3 in tier ${tier}.`)]),
  ),
  ...Object.fromEntries(
    [1, 2, 3, 4].map((tier) => [
      `volume_${tier}`,
      decimal(4, `The volume of tier ${tier}, in m3.`),
    ]),
  ),
};

/** 6.2.1 to 6.2.16, 6.2.23 and 6.2.24. */
export const PARAMETERS: readonly Parameter[] = [
  {
    name: 'servers',
    about: 'where the meter reports',
    set: Func.setServers,
    read: Func.readServers,
    isHazardous: true,
    layout: {
      user: text('The user name at the access point.'),
      password: secret(text('The password at the access point.')),
      apn: text('The access point (APN) of the main server.'),
      address: ipAddress("The main server's address."),
      port: decimal(3, "The main server's port.", 1, 65535),
      backup_apn: text('The access point of the backup server.'),
      backup_address: orElse(ipAddress("The backup server's address. 0.0.0.0 is none."), '0.0.0.0'),
      backup_port: orElse(decimal(3, "The backup server's port.", 0, 65535), 0),
    },
  },
  {
    name: 'report_period',
    about: 'how often the meter reports',
    set: 0x5023,
    read: 0x5024,
    layout: {
      unit: choice({ 0: 'minutes', 1: 'hours', 2: 'days', 3: 'monthly', 4: 'weekly' }, 'The unit.'),
      number: whole(1, 'How many minutes, hours or days; or which day of the month or week.', 1),
    },
  },
  {
    name: 'report_time',
    about: 'the time of day of its report',
    set: 0x5025,
    read: 0x5026,
    layout: {
      time: time('The time of day, on its own clock.'),
      stagger_s: orElse(
        whole(2, 'The delay is this times the last three digits of its number.'),
        15,
      ),
    },
  },
  {
    name: 'button_limit',
    about: 'how often its button may start a report',
    set: 0x5027,
    read: 0x5028,
    layout: {
      window_min: whole(1, 'The minutes over which presses are counted.'),
      presses: whole(1, 'How many of them lead to a report.'),
    },
  },
  {
    name: 'silence_shutoff',
    about: 'the days without a report after which the valve shuts',
    set: 0x5031,
    read: 0x5032,
    isHazardous: true,
    layout: { days: whole(1, 'The days. 0 is never.') },
  },
  {
    name: 'disuse_shutoff',
    about: 'the days without use after which the valve shuts',
    set: 0x5033,
    read: 0x5034,
    isHazardous: true,
    layout: { days: whole(1, 'The days. 0 is never.') },
  },
  {
    name: 'freeze',
    about: 'the daily freeze',
    set: 0x5035,
    read: 0x5036,
    layout: {
      time: time('Its time of day. The setting `freezeTime` must say the same.'),
      hourly: form(
        1,
        toggle.describe('Whether reports hold the 24 hours of the day before.'),
        (reader) => reader.u8() !== 0,
        (writer, isOn) => writer.u8(Number(isOn)),
      ),
    },
  },
  {
    name: 'flow_limits',
    about: 'the limits of the flow',
    set: 0x5037,
    read: 0x5038,
    layout: {
      min_l_h: whole(4, 'The alarm for a small flow, in L/h. 0 is none.'),
      max_l_h: whole(4, 'The alarm for a large flow, in L/h. 0 is none.'),
      steady_max_l_h: whole(4, 'The upper bound of a steady flow, in L/h.'),
      steady_min_l_h: whole(4, 'The lower bound of a steady flow, in L/h.'),
      steady_min: form(
        2,
        numeric(
          z
            .int()
            .min(0)
            .max(NO_LIMIT - 1),
        )
          .optional()
          .describe('The minutes of steady flow that raise an alarm. Without it, none do.'),
        (reader) => {
          const minutes = reader.uint(2);
          return minutes === NO_LIMIT ? null : minutes;
        },
        (writer, minutes) => writer.uint(2, minutes ?? NO_LIMIT),
      ),
    },
  },
  {
    name: 'pressure_limits',
    about: 'the limits of the pressure',
    set: 0x50f4,
    read: 0x50f5,
    layout: {
      max_kpa: fixed(2, 2, 'The alarm for too much pressure, in kPa.'),
      min_kpa: fixed(2, 2, 'The alarm for a loss of pressure, in kPa.'),
    },
  },
];

/** Switches that are written as a mask of those to change, and then a word of their states. */
export interface Switches extends Omit<Parameter, 'layout'> {
  /** What each is, from bit 0. */
  bits: Readonly<Record<string, string>>;
  /** The value of a bit whose switch is on. */
  on: 0 | 1;
}

/** 6.2.17, 6.2.18, 6.2.21 and 6.2.22. */
export const SWITCHES: readonly Switches[] = [
  {
    name: 'alarms',
    about: 'which alarms are on',
    set: 0x5039,
    read: 0x5040,
    on: 0,
    bits: {
      straight_through: 'The alarm for gas that flows straight through (直通).',
      reverse_flow: 'The alarm for reverse flow.',
      removal: 'The alarm for removal of the meter.',
      cover: 'The alarm for an open cover.',
      pressure: 'The alarms for too much and too little pressure.',
      transducer: 'The test of the transducers.',
      water: 'The test for water inside.',
    },
  },
  {
    name: 'features',
    about: 'which features are on',
    set: 0x50f2,
    read: 0x50f3,
    on: 1,
    bits: { virtual_billing: 'Virtual billing (虚拟扣费).' },
  },
];
