import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';

const POM = 'infra/kafka/pom.xml';
const COPY = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';

/** The class path of a Kafka broker. Maven fetches it once, from wherever its settings say. */
export function kafkaClassPath(): string {
  const version = createHash('sha256').update(readFileSync(POM)).digest('hex').slice(0, 8);
  const folder = resolve('.cache', `kafka-${version}`);

  if (!existsSync(folder)) {
    const draft = `${folder}-${process.pid}`;
    mkdirSync(draft, { recursive: true });
    execFileSync('mvn', ['-q', '-B', '-f', POM, COPY, `-DoutputDirectory=${draft}`], {
      stdio: ['ignore', 2, 2],
    });
    if (existsSync(folder)) rmSync(draft, { recursive: true });
    else renameSync(draft, folder);
  }
  return resolve(folder, '*');
}
