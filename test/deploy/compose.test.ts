// Our services with the commands, variables, secrets and health checks of docker-compose.yml.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { closeServer, listen } from '@thalweg/runtime';
import { beforeAll, expect, test } from 'vitest';
import { pathOf } from '../../packages/runtime/src/environment.ts';
import { configSchema } from '../../services/cli/src/config.ts';
import { CONFIRMATION_BYTES, LEVEL_AND_VOLTAGE, report } from '../e2e/frames.ts';
import { describeNeeding } from '../support/needs.ts';
import { run } from '../support/program.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { lacksJava, startLocalServers } from '../support/servers.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';
import { compose, containerOf, hostOf, OURS, publishedBy } from './compose.ts';

const SERVICES = OURS.filter((name) => compose.services[name].healthcheck);
const lacksAddresses = process.platform === 'linux' ? undefined : 'it needs all of 127.0.0.0/8';

async function startCollector() {
  const server = createServer((request, response) =>
    request.resume().on('end', () => response.end()),
  );
  const { port } = await listen(server, { host: '127.0.0.1', port: 0 }, 'the collector');
  atEnd(() => closeServer(server));
  return port;
}

describeNeeding([lacksJava(), lacksAddresses], 'docker-compose.yml', () => {
  const secrets = scratchFolder();
  const running = {};
  let container;

  async function sql(text) {
    const token = readFileSync(join(secrets, 'admin-token'), 'utf8');
    const response = await fetch(`http://${hostOf('api')}:8080/api/v1/query`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify({ sql: text }),
    });
    return response.json();
  }

  beforeAll(async () => {
    await run('sh', ['infra/make-secrets.sh', secrets]);
    const { brokers, registry, clickhouse } = await startLocalServers();
    const servers = {
      'kafka:9092': brokers[0].address,
      'schema-registry:8081': `127.0.0.1:${registry.port}`,
      'clickhouse:8123': `127.0.0.1:${clickhouse.port}`,
      'otel-collector:4318': `127.0.0.1:${await startCollector()}`,
    };
    container = (name) => containerOf(name, secrets, servers);

    expect(await container('migrate').run()).toMatchObject({ status: 0, stderr: '' });
    for (const name of SERVICES) running[name] = container(name).daemon();
    await Promise.all(SERVICES.map((name) => running[name].start()));
  });

  test('runs every service, and each of its variables names a setting', () => {
    expect(SERVICES.toSorted()).toEqual(['api', 'decoder', 'edge', 'exporter', 'monitor', 'sink']);
    for (const name of SERVICES) expect(running[name].output).not.toContain('names no setting');

    // A variable of an unknown section is passed over without a word.
    const variables = OURS.flatMap((name) => Object.keys(compose.services[name].environment ?? {}));
    for (const variable of variables.filter((one) => one !== 'THALWEG_CONFIG')) {
      const name = variable.replace(/^THALWEG_|_FILE$/g, '');
      expect(pathOf(name, configSchema, {}), variable).toBeDefined();
    }
  });

  test.each(SERVICES)('the health check of %s passes', (name) =>
    eventually(async () => expect((await container(name).checkHealth()).status).toBe(0)),
  );

  test('a frame sent to the edge shows in SQL through the API', async () => {
    const line = await dial(5651, { host: hostOf('edge') });
    line.socket.write(report(LEVEL_AND_VOLTAGE));
    await line.read(CONFIRMATION_BYTES);

    const stage = "SELECT value FROM observations WHERE quantity = 'stage'";
    await eventually(async () => expect(await sql(stage)).toEqual({ value: 12.345 }));
  });

  test('publishes exactly the ports that the edge opens for stations', () => {
    const opened = running.edge.ready.endpoints
      .filter(({ listener, port }) => listener !== 'health' && port !== undefined)
      .map(
        ({ port, transport }) => `${port}/${['udp', 'coap'].includes(transport) ? 'udp' : 'tcp'}`,
      );
    expect(publishedBy('edge').sort()).toEqual(opened.sort());
  });

  test("the simulator's stations report", async () => {
    container('simulator').run();
    const stations =
      "SELECT uniqExact(station) AS count FROM observations WHERE station != '0012345678'";
    await eventually(async () => expect(await sql(stations)).toEqual({ count: 20 }));
  });

  test('a service stops cleanly, and its health check then fails', async () => {
    expect(await running.decoder.stop()).toBe(0);
    expect((await container('decoder').checkHealth()).status).toBe(1);
  });
});
