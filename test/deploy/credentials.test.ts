// Apache Kafka over TLS with SASL/SCRAM, and a registry and a ClickHouse that ask for passwords.
import { readFileSync, writeFileSync } from 'node:fs';
import { request as forward } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { closeServer, listen, tlsOptions } from '@thalweg/runtime';
import { beforeAll, expect, test } from 'vitest';
import { Broker } from '../../infra/kafka/broker.ts';
import { LEVEL_AND_VOLTAGE, report } from '../e2e/frames.ts';
import { expectColumn, makeCertificate, missing } from '../support/clients.ts';
import { describeNeeding } from '../support/needs.ts';
import { runThalweg } from '../support/program.ts';
import { atEnd, freePort, scratchFolder } from '../support/scratch.ts';
import { lacksJava, startStandIn } from '../support/servers.ts';
import { startThalweg } from '../support/thalweg.ts';
import { dial } from '../support/wire.ts';

const PASSWORDS = {
  kafka: 'kafka-secret',
  registry: 'registry secret:1',
  clickhouse: 'house-$ecret',
};
const folder = scratchFolder();

function fileOf(name: string, text: string) {
  writeFileSync(join(folder, name), `${text}\n`);
  return join(folder, name);
}

/** Clients get TLS and SCRAM. The broker talks to itself on a second port. */
async function startSecureBroker({ certFile, keyFile }) {
  const [port, inner, controller] = [await freePort(), await freePort(), await freePort()];
  const advertised = `SASL_SSL://127.0.0.1:${port},PLAINTEXT://127.0.0.1:${inner}`;
  const mechanisms = ['SCRAM-SHA-256', 'SCRAM-SHA-512'];
  const logins = mechanisms.map((name) => [
    `listener.name.sasl_ssl.${name.toLowerCase()}.sasl.jaas.config`,
    'org.apache.kafka.common.security.scram.ScramLoginModule required;',
  ]);

  const broker = new Broker({
    folder: join(folder, 'kafka'),
    id: 1,
    port,
    controllerPorts: [controller],
    properties: {
      listeners: `${advertised},CONTROLLER://127.0.0.1:${controller}`,
      'advertised.listeners': advertised,
      'listener.security.protocol.map':
        'SASL_SSL:SASL_SSL,PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT',
      'sasl.enabled.mechanisms': mechanisms.join(),
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': fileOf(
        'broker.pem',
        `${readFileSync(keyFile)}${readFileSync(certFile)}`,
      ),
      ...Object.fromEntries(logins),
    },
    formatArguments: mechanisms.flatMap((name) => [
      '--add-scram',
      `${name}=[name=thalweg,password=${PASSWORDS.kafka}]`,
    ]),
  });
  atEnd(() => broker.stop());
  await broker.start();
  return broker;
}

/** HTTPS and a password in front of a stand-in. */
async function guard({ url }, password: string, tls) {
  const expected = `Basic ${Buffer.from(`thalweg:${password}`).toString('base64')}`;
  const server = createTlsServer(tlsOptions(tls), (request, response) => {
    const { method, headers } = request;
    // Over TLS, ClickHouse's client has headers of its own.
    const hasKey =
      headers['x-clickhouse-user'] === 'thalweg' && headers['x-clickhouse-key'] === password;
    if (!hasKey && headers.authorization !== expected)
      return response.writeHead(401).end('Unauthorized');
    const onward = forward(url + request.url, { method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    return request.pipe(onward.on('error', () => response.destroy()));
  });
  const { port } = await listen(server, { host: '127.0.0.1', port: 0 }, 'the guard');
  atEnd(() => closeServer(server));
  return `https://127.0.0.1:${port}`;
}

describeNeeding([lacksJava(), missing('openssl')], 'with credentials from files', () => {
  let env;
  const migrate = (change) => runThalweg(['migrate'], { env: { ...env, ...change }, cwd: folder });

  beforeAll(async () => {
    const tls = makeCertificate();
    const [broker, registry, clickhouse] = await Promise.all([
      startSecureBroker(tls),
      startStandIn('registry', 'thalweg.'),
      startStandIn('clickhouse', scratchFolder()),
    ]);
    env = {
      THALWEG_KAFKA_BROKERS: broker.address,
      THALWEG_KAFKA_PARTITIONS: '1',
      THALWEG_KAFKA_CA_FILE: tls.certFile,
      THALWEG_KAFKA_SASL_USERNAME: 'thalweg',
      THALWEG_KAFKA_SASL_PASSWORD_FILE: fileOf('kafka-password', PASSWORDS.kafka),
      THALWEG_KAFKA_SCHEMA_REGISTRY_URL: await guard(registry, PASSWORDS.registry, tls),
      THALWEG_KAFKA_SCHEMA_REGISTRY_CA_FILE: tls.certFile,
      THALWEG_KAFKA_SCHEMA_REGISTRY_USERNAME: 'thalweg',
      THALWEG_KAFKA_SCHEMA_REGISTRY_PASSWORD_FILE: fileOf('registry-password', PASSWORDS.registry),
      THALWEG_CLICKHOUSE_URL: await guard(clickhouse, PASSWORDS.clickhouse, tls),
      THALWEG_CLICKHOUSE_CA_FILE: tls.certFile,
      THALWEG_CLICKHOUSE_USERNAME: 'thalweg',
      THALWEG_CLICKHOUSE_PASSWORD_FILE: fileOf('clickhouse-password', PASSWORDS.clickhouse),
    };
  });

  test('a frame reaches SQL, and no password reaches the log', async () => {
    const thalweg = await startThalweg({ logLevel: 'debug' }, { env });
    (await dial(thalweg.port('sl651', 'tcp'))).socket.write(report(LEVEL_AND_VOLTAGE));
    await expectColumn(
      thalweg,
      "SELECT value FROM observations WHERE quantity = 'stage'",
      [12.345],
    );

    await thalweg.stop();
    for (const password of Object.values(PASSWORDS)) expect(thalweg.output).not.toContain(password);
  });

  test('SCRAM-SHA-256 works too', async () => {
    const change = { THALWEG_KAFKA_SASL_MECHANISM: 'scram-sha-256' };
    expect(await migrate(change)).toMatchObject({ status: 0, stderr: '' });
  });

  test.each([
    ['KAFKA_SASL', /cannot prepare Kafka: .*authentication failed/i],
    ['KAFKA_SCHEMA_REGISTRY', /the schema registry did not take/],
    ['CLICKHOUSE', /cannot migrate the database: .*Unauthorized/],
  ])('a wrong password for %s is refused, and not shown', async (server, reason) => {
    const { status, stderr } = await migrate({
      [`THALWEG_${server}_PASSWORD_FILE`]: fileOf('wrong', 'mistyped'),
    });
    expect([status, stderr]).toEqual([1, expect.stringMatching(reason)]);
    expect(stderr).not.toContain('mistyped');
  });

  test.each(['KAFKA', 'KAFKA_SCHEMA_REGISTRY', 'CLICKHOUSE'])(
    'a certificate of %s from another authority is refused',
    async (server) => {
      const { certFile } = makeCertificate();
      const { status, stderr } = await migrate({ [`THALWEG_${server}_CA_FILE`]: certFile });
      expect([status, stderr]).toEqual([1, expect.stringMatching(/certificate/)]);
    },
  );
});
