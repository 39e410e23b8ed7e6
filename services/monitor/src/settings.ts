import { numeric } from '@thalweg/protocols';
import { list, secret, whole } from '@thalweg/runtime';
import { z } from 'zod';

const margin = numeric(z.number().nonnegative());

const hysteresis = z.strictObject({
  stageM: margin
    .default(0.1)
    .describe('How far below its level a stage must fall. `stage_hysteresis` overrides it.'),
  rainPercent: numeric(z.number().min(0).max(90))
    .default(20)
    .describe('By what share of its limit the rain of a window must fall short.'),
  batteryPercent: margin
    .default(3)
    .describe('By what share of `battery_low` a voltage must exceed it.'),
  chargePoints: margin
    .default(5)
    .describe('By how many points a charge must exceed `battery_level_low`.'),
});

const webhook = z.strictObject({
  url: z
    .url({ protocol: /^https?$/, error: 'expected an http or https URL' })
    .refine((url) => !/^[^/]*\/\/[^/]*@/.test(url), 'expected no user or password in it')
    .meta({ secret: true })
    .describe('Where to POST each alert.'),
  secret: secret
    .min(16)
    .describe('Signs each request. Either `whsec_` and a key in Base64, or any text.'),
  timeoutS: whole(1, 300).default(10).describe('How long to wait for an answer.'),
  giveUpAfterH: whole(1).default(24).describe('An alert not taken by then is a dead letter.'),
});

const backfill = z.strictObject({
  networks: list(z.string())
    .default([])
    .describe('Whose stations are asked for missing data. The threshold `backfill` overrides it.'),
  lookBackDays: whole(1, 366).default(14).describe('Older gaps are left alone.'),
  perMinute: whole(1).default(120).describe('The most commands in a minute, over all stations.'),
  perStationHour: whole(1, 100).default(24).describe('The most commands to a station in an hour.'),
  attempts: whole(1, 10).default(3).describe('How often to ask for the same data.'),
  retryAfterS: whole(1).default(1800).describe('The time between two attempts.'),
});

export const monitorSettings = z.strictObject({
  maxAgeH: numeric(z.number().positive().max(168))
    .default(24)
    .describe('An older reading raises and clears nothing.'),
  missedReports: whole(1)
    .default(3)
    .describe('A station is silent after so many report intervals. `silent_after_s` overrides it.'),
  alarmHoldH: whole(1)
    .default(48)
    .describe("A device's alarm that is neither repeated nor ended expires after this time."),
  roundS: whole(1, 3600)
    .default(10)
    .describe('How often to look for silent stations, expired alerts and gaps.'),
  hysteresis: hysteresis.prefault({}),
  webhook: webhook.optional(),
  backfill: backfill.prefault({}),
});

export type MonitorSettings = z.output<typeof monitorSettings>;
export type WebhookSettings = z.output<typeof webhook>;
