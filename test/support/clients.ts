import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratchFolder } from './scratch.ts';
import { eventually } from './wait.ts';

/** As `lacking`, for a program that has no way to exit with 0 without work. */
export function missing(program: string): string | undefined {
  return spawnSync(program, ['-h'], { stdio: 'ignore' }).error && `${program} is not installed`;
}

/** A certificate for 127.0.0.1 that is its own authority. It needs `openssl`. */
export function makeCertificate() {
  const folder = scratchFolder();
  const [certFile, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test';
  const rest = ['-addext', 'subjectAltName=IP:127.0.0.1', '-out', certFile, '-keyout', keyFile];
  execFileSync('openssl', [...request.split(' '), ...rest], { stdio: 'ignore' });
  return { certFile, keyFile };
}

/** Waits until a query's first column is these values. */
export function expectColumn(thalweg, sql: string, expected) {
  return eventually(async () => {
    expect((await thalweg.sql(sql)).map((row) => Object.values(row)[0])).toEqual(expected);
  });
}
