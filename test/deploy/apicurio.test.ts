// A schema registry that is not ours, through its Confluent-compatible API.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SCHEMA_VERSIONS } from '@thalweg/schemas';
import avro from 'avsc';
import { Kafka, logLevel } from 'kafkajs';
import { beforeAll, expect, test } from 'vitest';
import { QUICK_JAVA } from '../../infra/kafka/broker.ts';
import { LEVEL_AND_VOLTAGE, report, STATION } from '../e2e/frames.ts';
import { expectColumn } from '../support/clients.ts';
import { describeNeeding } from '../support/needs.ts';
import { run } from '../support/program.ts';
import { atEnd, freePort } from '../support/scratch.ts';
import { lacksJava, startBrokers } from '../support/servers.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';

const SOURCE = 'test/deploy/apicurio';

/** Maven builds it once. */
async function apicurioJar() {
  const pom = readFileSync(join(SOURCE, 'pom.xml'));
  const folder = resolve(
    '.cache',
    `apicurio-${createHash('sha256').update(pom).digest('hex').slice(0, 8)}`,
  );
  const jar = join(folder, 'target', 'apicurio-1-runner.jar');
  if (existsSync(jar)) return jar;

  cpSync(SOURCE, folder, { recursive: true });
  const env = { MAVEN_OPTS: '-XX:TieredStopAtLevel=1' };
  const { status, stdout } = await run('mvn', ['-q', '-B', 'package'], { cwd: folder, env });
  expect(status, stdout).toBe(0);
  return jar;
}

async function startApicurio() {
  const [jar, port] = [await apicurioJar(), await freePort()];
  const address = ['-Dquarkus.http.host=127.0.0.1', `-Dquarkus.http.port=${port}`];
  const child = spawn('java', [...QUICK_JAVA, ...address, '-jar', jar], { stdio: 'ignore' });
  atEnd(() => child.kill('SIGKILL'));

  const url = `http://127.0.0.1:${port}/apis/ccompat/v6`;
  await eventually(async () => expect((await fetch(`${url}/subjects`)).status).toBe(200), 120_000);
  return url;
}

describeNeeding([lacksJava()], 'with Apicurio Registry', () => {
  let url;
  let broker;
  let thalweg;
  const ask = async (path) => (await fetch(url + path)).json();
  const STAGES = "SELECT value FROM observations WHERE quantity = 'stage'";

  async function send(header) {
    (await dial(thalweg.port('sl651', 'tcp'))).socket.write(report(LEVEL_AND_VOLTAGE, header));
  }

  beforeAll(async () => {
    [url, [broker]] = await Promise.all([startApicurio(), startBrokers()]);
    // Someone else's schema comes first, so that none of its ids is the one that we use inside.
    await fetch(`${url}/subjects/other/versions`, {
      method: 'POST',
      headers: { 'content-type': 'application/vnd.schemaregistry.v1+json' },
      body: JSON.stringify({ schema: '{"type":"record","name":"Other","fields":[]}' }),
    });
    const kafka = { brokers: [broker.address], partitions: 1, schemaRegistry: { url } };
    thalweg = await startThalweg({ kafka });
    await send({});
  });

  test('a frame reaches SQL', () => expectColumn(thalweg, STAGES, [12.345]));

  test("a consumer reads an event with that registry's id and schema", async () => {
    const client = new Kafka({ brokers: [broker.address], logLevel: logLevel.NOTHING });
    const consumer = client.consumer({ groupId: 'theirs', maxWaitTimeInMs: 200 });
    atEnd(() => consumer.disconnect());
    await consumer.subscribe({ topic: 'thalweg.events.hydro', fromBeginning: true });
    const { value } = await new Promise((take) => {
      consumer.run({ eachMessage: async ({ message }) => take(message) });
    });

    const id = value.readUInt32BE(1);
    expect(SCHEMA_VERSIONS.find(({ name }) => name === 'HydroEvent').id).not.toBe(id);
    const type = avro.Type.forSchema(JSON.parse((await ask(`/schemas/ids/${id}`)).schema));
    const event = type.fromBuffer(value.subarray(5));
    expect([event.station, event.series[0].values]).toEqual([STATION, [12.345]]);
  });

  test('a restart adds no version, and the subject is held to full compatibility', async () => {
    await thalweg.stop();
    await thalweg.start();
    await send({ time: '2607010900' });
    await expectColumn(thalweg, STAGES, [12.345, 12.345]);

    const versions = SCHEMA_VERSIONS.filter(({ name }) => name === 'HydroEvent');
    expect(await ask('/subjects/thalweg.events.hydro-value/versions')).toHaveLength(
      versions.length,
    );
    expect(await ask('/config/thalweg.events.hydro-value')).toEqual({
      compatibilityLevel: 'FULL_TRANSITIVE',
    });
  });
});
