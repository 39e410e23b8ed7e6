// The files that cannot be run here, against their schemas and against each other.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ScaledObject, TriggerAuthentication } from '@kubernetes-models/keda/keda.sh/v1alpha1';
import { loadConfig } from '@thalweg/runtime';
import { XMLValidator } from 'fast-xml-parser';
import { describe, expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { version } from '../../package.json';
import { configSchema } from '../../services/cli/src/config.ts';
import { missing } from '../support/clients.ts';
import { describeNeeding } from '../support/needs.ts';
import { run } from '../support/program.ts';
import { scratchFolder } from '../support/scratch.ts';
import { compose, OURS } from './compose.ts';

const read = (...path: string[]) => readFileSync(join(...path), 'utf8');
const objectsIn = (file) => parseAllDocuments(read(file)).map((one) => one.toJS());

const KUBERNETES = 'infra/kubernetes';
const MANIFESTS = parse(read(KUBERNETES, 'kustomization.yaml')).resources.map((file) =>
  join(KUBERNETES, file),
);
const OBJECTS = MANIFESTS.flatMap(objectsIn);
const WORKLOADS = OBJECTS.filter(({ spec }) => spec.template);
const named = (kind, name) =>
  OBJECTS.find((one) => one.kind === kind && one.metadata.name === name);

describeNeeding(
  ['check-jsonschema', 'kubernetes-validate', 'hadolint'].map(missing),
  'validators',
  () => {
    test('docker-compose.yml follows the Compose specification', async () => {
      const args = ['--builtin-schema', 'vendor.compose-spec', 'docker-compose.yml'];
      expect(await run('check-jsonschema', args)).toMatchObject({ status: 0 });
    });

    test("the manifests follow Kubernetes' schemas, with no unknown field", async () => {
      const files = MANIFESTS.filter((file) => !file.includes('scaling'));
      const { status, stdout } = await run('kubernetes-validate', ['--strict', ...files]);
      expect(status, stdout).toBe(0);
      expect(stdout.match(/ passed /g)).toHaveLength(files.flatMap(objectsIn).length);
    });

    test('hadolint finds nothing in the Dockerfile', async () => {
      expect(await run('hadolint', ['infra/Dockerfile'])).toMatchObject({ status: 0, stdout: '' });
    });
  },
);

describe('docker-compose.yml', () => {
  test.each(Object.entries(compose.services))(
    '%s is pinned, and mounts what exists',
    (name, service) => {
      expect(service.image).toMatch(OURS.includes(name) ? `thalweg:${version}` : /:v?\d+\.\d+/);
      for (const [source] of (service.volumes ?? []).map((volume) => volume.split(':'))) {
        expect(source in compose.volumes || existsSync(source), source).toBe(true);
      }
      for (const port of service.ports ?? []) expect(port).toMatch(/^(\$\{\w+:-)?127\.0\.0\.1/);
    },
  );

  test('its secrets are made once, at random, in a private folder', async () => {
    const folder = join(scratchFolder(), 'secrets');
    const make = async () => {
      await run('sh', ['infra/make-secrets.sh', folder]);
      return Object.values(compose.secrets).map(({ file }) => read(folder, '..', file));
    };
    const made = await make();
    expect(new Set(made).size).toBe(6);
    expect(await make()).toEqual(made);
    expect(statSync(folder).mode & 0o777).toBe(0o700);

    const digest = createHash('sha256').update(read(folder, 'clickhouse-analyst')).digest('hex');
    expect(read(folder, 'clickhouse-passwords.xml')).toContain(
      `<analyst><password_sha256_hex>${digest}<`,
    );
  });
});

describe('Kubernetes', () => {
  const configOf = ({ spec }) => {
    const [{ env }] = spec.template.spec.containers;
    const { items } = spec.template.spec.volumes.find(({ secret }) => secret).secret;
    expect(env.map(({ value }) => value)).toEqual(items.map(({ path }) => `/run/secrets/${path}`));

    return loadConfig(configSchema, {
      file: join(KUBERNETES, 'thalweg.yaml'),
      // Any file will do for a secret.
      env: Object.fromEntries(env.map(({ name }) => [name, 'LICENSE'])),
      warn: expect.unreachable,
    });
  };

  test.each(WORKLOADS)(
    '$metadata.name has a valid configuration, and is probed where it listens',
    (workload) => {
      const [{ args, ports, image }] = workload.spec.template.spec.containers;
      const { api, health } = configOf(workload);
      expect([args[0], image]).toEqual([workload.metadata.name, `thalweg:${version}`]);
      expect(ports[0]).toEqual({
        name: 'http',
        containerPort: (args[0] === 'api' ? api : health).port,
      });
    },
  );

  test('each edge has a volume that its full spool fits', () => {
    const edge = named('StatefulSet', 'edge');
    const { storage } = edge.spec.volumeClaimTemplates[0].spec.resources.requests;
    expect(1024 * Number.parseInt(storage, 10)).toBeGreaterThan(configOf(edge).edge.spoolMaxMb);
  });

  test("the decoders scale on their own group's lag, by KEDA's schemas", () => {
    const scaling = named('ScaledObject', 'decoder');
    new ScaledObject(scaling).validate();
    new TriggerAuthentication(named('TriggerAuthentication', 'kafka')).validate();

    const { kafka } = configOf(named('Deployment', scaling.spec.scaleTargetRef.name));
    expect(scaling.spec.maxReplicaCount).toBe(kafka.partitions);
    expect(scaling.spec.triggers[0].metadata).toMatchObject({
      bootstrapServers: kafka.brokers.join(),
      consumerGroup: `${kafka.topicPrefix}decoder`,
    });
  });
});

test.each(['users.xml', 'server.xml', 'cluster.xml'])("ClickHouse's %s is well formed", (file) => {
  expect(XMLValidator.validate(read('infra/clickhouse', file))).toBe(true);
});
