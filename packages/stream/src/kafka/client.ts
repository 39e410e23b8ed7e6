import { readFileSync } from 'node:fs';
import { type Logger, messageOf, UsageError } from '@thalweg/runtime';
import type { Kafka, KafkaConfig } from 'kafkajs';
import { fetchInBundles } from './fetch-request.ts';
import { library, stopIdleWakeUps } from './kafkajs.ts';
import type { KafkaSettings } from './settings.ts';

/** For `gatherMs`, see `Reader`. */
export function createClient(
  settings: KafkaSettings,
  logger: Logger,
  gatherMs = (): number => 0,
): Kafka {
  stopIdleWakeUps();

  const client = new (library().Kafka)({
    clientId: 'thalweg',
    brokers: settings.brokers,
    ssl: tlsOf(settings),
    sasl: settings.sasl as KafkaConfig['sasl'],
    connectionTimeout: 5000,
    // Our own loops wait out an outage. These retries only ride out a change of leader.
    retry: { retries: 2, initialRetryTime: 100, maxRetryTime: 1000 },
    logLevel: library().logLevel.WARN,
    logCreator:
      () =>
      ({ log }) =>
        logger.debug({ error: log.error, broker: log.broker }, `kafkajs: ${log.message}`),
  });
  fetchInBundles(client, settings.topicPrefix, gatherMs);
  return client;
}

function tlsOf({ tls, caFile, certFile, keyFile }: KafkaSettings): KafkaConfig['ssl'] {
  if (!tls && !caFile && !certFile) return false;
  try {
    const [ca, cert, key] = [caFile, certFile, keyFile].map((file) => file && readFileSync(file));
    return { ca, cert, key };
  } catch (error) {
    throw new UsageError(`cannot read a TLS file of kafka: ${messageOf(error)}`);
  }
}
