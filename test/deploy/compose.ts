// docker-compose.yml without Docker: each container of ours becomes a process.
import { randomInt } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parse } from 'yaml';
import { built, Daemon, run } from '../support/program.ts';
import { scratchFolder } from '../support/scratch.ts';

export const compose = parse(readFileSync('docker-compose.yml', 'utf8'), { merge: true });

export const OURS = Object.keys(compose.services).filter((name) =>
  compose.services[name].image.startsWith('thalweg:'),
);

const IMAGE_ENV = Object.fromEntries(
  /^ENV (.*)$/m
    .exec(readFileSync('infra/Dockerfile', 'utf8'))[1]
    .split(' ')
    .map((pair) => pair.split('=')),
);

/** A loopback address for each container, so that all keep the ports that the file gives them. */
const SUBNET = `127.${randomInt(1, 255)}.${randomInt(1, 255)}`;
export const hostOf = (name: string) => `${SUBNET}.${OURS.indexOf(name) + 1}`;

/** Where each port of a service is published, as `5651/tcp`. */
export function publishedBy(name: string): string[] {
  return compose.services[name].ports.flatMap((entry) => {
    const [, first, last = first, kind = 'tcp'] = /:(\d+)(?:-(\d+))?(?:\/(\w+))?$/.exec(entry);
    return Array.from({ length: last - first + 1 }, (_, at) => `${Number(first) + at}/${kind}`);
  });
}

/**
 * Only places change: paths inside the container, and addresses on its network. `servers` gives
 * the local address for each `host:port` of a container that is not ours.
 */
export function containerOf(name: string, secrets: string, servers: Record<string, string>) {
  const service = compose.services[name];
  const folder = scratchFolder();
  const places = new Map(Object.entries(servers));
  places.set('0.0.0.0', hostOf(name)).set('/var/lib/thalweg', join(folder, 'data'));

  const here = (text: string) =>
    [...places].reduce((result, [inside, local]) => result.replaceAll(inside, local), text);

  for (const secret of service.secrets ?? []) {
    places.set(`/run/secrets/${secret}`, join(secrets, basename(compose.secrets[secret].file)));
  }
  for (const [source, target] of (service.volumes ?? []).map((volume) => volume.split(':'))) {
    if (!source.startsWith('./')) continue;
    const copy = join(folder, basename(target));
    writeFileSync(copy, here(readFileSync(source, 'utf8')));
    places.set(target, copy);
  }

  const variables = Object.entries({ ...IMAGE_ENV, ...service.environment });
  const options = {
    cwd: folder,
    env: Object.fromEntries(variables.map(([variable, value]) => [variable, here(value)])),
  };
  const args = service.command.map((word, at) =>
    at > 0 && OURS.includes(word) ? hostOf(word) : word,
  );
  const argv = [built('thalweg.cjs'), ...args];

  return {
    daemon: () => new Daemon([process.execPath, ...argv], options),
    run: () => run(process.execPath, argv, options),
    checkHealth() {
      const [, , ...check] = service.healthcheck.test;
      return run(
        process.execPath,
        check.map((word) => word.replace('127.0.0.1', hostOf(name))),
      );
    },
  };
}
