import { apiSettings, healthSettings } from '@thalweg/api';
import { decoderSettings } from '@thalweg/decoder';
import { edgeListener, edgeSettings } from '@thalweg/edge';
import { exporterSections } from '@thalweg/exporter';
import { monitorSettings } from '@thalweg/monitor';
import { PROTOCOL_NAMES } from '@thalweg/protocols';
import { LOG_LEVELS, list, loadConfig, secret, telemetrySettings } from '@thalweg/runtime';
import { clickHouseSettings } from '@thalweg/store';
import { kafkaSettings } from '@thalweg/stream';
import { z } from 'zod';
import type { Installation } from './options.ts';
import { say } from './output.ts';

export const DATA_DIR = 'thalweg-data';
export const DEMO_DIR = 'thalweg-demo';

/** Each service owns its section. `docs/reference/settings.md` is made from this. */
export const configSchema = z.strictObject({
  dataDir: z
    .string()
    .default(DATA_DIR)
    .describe('For the embedded log and store, the spool, and generated secrets.'),
  logLevel: z.enum(LOG_LEVELS).default('info').describe('The least that is logged.'),
  adminToken: secret
    .optional()
    .describe('The token of `admin`. By default, one is made and kept in the data directory.'),
  secretKey: secret
    .min(16)
    .optional()
    .describe(
      "Seals stations' passwords and keys in the topics. Every process needs the same. By default, one is made and kept in the data directory.",
    ),
  oldSecretKeys: list(secret).default([]).describe('Earlier keys, to open what they have sealed.'),
  kafka: kafkaSettings.prefault({}),
  clickhouse: clickHouseSettings.prefault({}),
  api: apiSettings.prefault({}),
  health: healthSettings.prefault({}),
  telemetry: telemetrySettings.prefault({}),
  edge: edgeSettings.prefault({}),
  decoder: decoderSettings.prefault({}),
  ...exporterSections,
  monitor: monitorSettings.prefault({}),
  listeners: z.record(z.string(), edgeListener),
});

export type Config = z.output<typeof configSchema>;

export function readConfig({ config, dataDir }: Installation): Config {
  const loaded = loadConfig(configSchema, {
    file: config ?? (process.env.THALWEG_CONFIG || undefined),
    env: process.env,
    fallback: { listeners: Object.fromEntries(PROTOCOL_NAMES.map((name) => [name, {}])) },
    warn: (message) => say(`thalweg: ${message}`),
  });
  return { ...loaded, dataDir: dataDir ?? loaded.dataDir };
}
