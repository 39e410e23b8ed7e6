import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { z } from 'zod';
import { loadConfig } from './config.ts';
import { list, port } from './settings.ts';

const folder = mkdtempSync(join(tmpdir(), 'thalweg-'));
afterAll(() => rmSync(folder, { recursive: true }));

const schema = z.strictObject({
  adminToken: z.string().optional(),
  kafka: z
    .strictObject({ brokers: list(z.string()).default([]), caFile: z.string().optional() })
    .prefault({}),
  listeners: z
    .record(
      z.string(),
      z.strictObject({
        port: port.default(1),
        settings: z.record(z.string(), z.unknown()).optional(),
      }),
    )
    .default({}),
});

function load(yaml, env = {}, fallback = {}) {
  const file = join(folder, 'thalweg.yaml');
  writeFileSync(file, yaml);
  const warnings = [];
  return {
    ...loadConfig(schema, { file, env, fallback, warn: (w) => warnings.push(w) }),
    warnings,
  };
}

test('variables override the file, and reach into listeners by name', () => {
  const config = load('listeners:\n  river_east: {port: 5}\n  sl651:\n', {
    THALWEG_KAFKA_BROKERS: 'a:1, b:2',
    THALWEG_KAFKA_CA_FILE: '/ca.pem',
    THALWEG_LISTENERS_RIVER_EAST_PORT: '6',
    THALWEG_LISTENERS_NEW_ONE_SETTINGS_TIME_ZONE: 'UTC',
  });

  expect(config.kafka).toEqual({ brokers: ['a:1', 'b:2'], caFile: '/ca.pem' });
  expect(config.listeners).toEqual({
    river_east: { port: 6 },
    sl651: { port: 1 },
    'new-one': { port: 1, settings: { timeZone: 'UTC' } },
  });
});

test('a variable changes a fallback section without emptying it', () => {
  const { listeners } = load(
    '',
    { THALWEG_LISTENERS_A_PORT: '2' },
    { listeners: { a: {}, b: {} } },
  );
  expect(listeners).toEqual({ a: { port: 2 }, b: { port: 1 } });
});

test('secrets come from files, and keep their leading zeros', () => {
  writeFileSync(join(folder, 'token'), '0012\n');
  expect(load('adminToken: !file token').adminToken).toBe('0012');
  expect(load('', { THALWEG_ADMIN_TOKEN_FILE: join(folder, 'token') }).adminToken).toBe('0012');
  expect(load('adminToken: 0012').adminToken).toBe('0012');
});

test('a file saved as UTF-16 is read', () => {
  expect(load(Buffer.from('\ufeffadminToken: 水\r\n', 'utf16le')).adminToken).toBe('水');
});

test.each([
  ['kafka: {borkers: a}', {}, /thalweg.yaml: kafka.borkers: no such name$/],
  ['listeners: {a: {port: 70000}}', {}, /listeners.a.port: expected a whole number from 0 to/],
  ['', { THALWEG_LISTENERS_A_PORT: 'x' }, /^THALWEG_LISTENERS_A_PORT: listeners.a.port: expected/],
  ['a: [', {}, /^[^\n]*thalweg.yaml: [^\n]* at line 1[^\n]*$/],
  ['adminToken: !file absent', {}, /cannot read .*absent/],
])('%s %o gets one clear line', (yaml, env, message) => {
  expect(() => load(yaml, env)).toThrow(message);
});

test('a misspelt variable is reported', () => {
  expect(load('', { THALWEG_KAFKA_BROKER: 'a', THALWEG_SAMPLES: 'b' }).warnings).toEqual([
    'THALWEG_KAFKA_BROKER names no setting, and is ignored',
  ]);
});
