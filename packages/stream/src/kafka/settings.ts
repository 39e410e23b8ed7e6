import { list, secret, whole, yesOrNo } from '@thalweg/runtime';
import { z } from 'zod';

const broker = z.string().regex(/^[^/]+:\d{1,5}$/, 'expected host:port');

export const kafkaSettings = z.strictObject({
  brokers: list(broker).default([]).describe('With none, the embedded log is used.'),
  topicPrefix: z
    .string()
    .regex(/^[\w.-]*$/, 'expected letters, digits, dots, dashes and underscores')
    .default('thalweg.')
    .describe('Put before the name of every topic and consumer group.'),
  partitions: whole(1, 10_000).default(6).describe('Of each stream that Thalweg creates.'),
  replicas: whole(1, 32)
    .optional()
    .describe('Of each topic that Thalweg creates. By default 3, or as many as there are brokers.'),
  retentionDays: whole(1).default(7).describe('Of each stream that Thalweg creates.'),
  sessionTimeoutS: whole(1, 300)
    .default(30)
    .describe('How long a dead consumer keeps its partitions.'),
  tls: yesOrNo.default(false).describe('Whether to connect over TLS.'),
  caFile: z.string().optional().describe("The brokers' certificate authority, in PEM."),
  certFile: z.string().optional().describe('A client certificate, in PEM.'),
  keyFile: z.string().optional().describe('Its private key, in PEM.'),
  sasl: z
    .strictObject({
      mechanism: z
        .enum(['plain', 'scram-sha-256', 'scram-sha-512'])
        .default('scram-sha-512')
        .describe('The SASL mechanism.'),
      username: z.string().describe('The SASL user.'),
      password: secret.describe("The SASL user's password."),
    })
    .optional(),
  schemaRegistry: z
    .strictObject({
      url: z
        .url({ protocol: /^https?$/ })
        .describe(
          "A Confluent-compatible registry. With none, records carry the API's schema ids.",
        ),
      caFile: z.string().optional().describe("The registry's certificate authority, in PEM."),
      username: z.string().optional().describe('For Basic authentication.'),
      password: secret.optional().describe('For Basic authentication.'),
    })
    .optional(),
});

export type KafkaSettings = z.output<typeof kafkaSettings>;
