import { port, tlsFiles } from '@thalweg/runtime';
import { z } from 'zod';
import { mapSettings } from './console/settings.ts';

const host = z.string().default('127.0.0.1').describe('The address to listen on.');

export const apiSettings = z.strictObject({
  host,
  port: port.default(8080).describe('Of the console, the API, health and metrics.'),
  sqlPort: port
    .default(8123)
    .describe("Of read-only SQL in ClickHouse's HTTP dialect. Only with the embedded store."),
  tls: tlsFiles.optional(),
  map: mapSettings,
});

export type ApiSettings = z.output<typeof apiSettings>;

export const healthSettings = z.strictObject({
  host,
  port: port
    .default(0)
    .describe('Of health and metrics, in a process with no API. By default, any free one.'),
});
