// The alert rules, and the pages that explain them and the metrics.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { describeNeeding } from '../support/needs.ts';
import { run } from '../support/program.ts';
import { lacksPrometheus } from '../support/prometheus.ts';

const read = (path: string) => readFileSync(path, 'utf8');
const found = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, one]) => one);

const rules = parse(read('infra/prometheus/alerts.yml')).groups.flatMap(({ rules }) => rules);

/** As `/metrics` names them. Many have no series until something goes wrong, so read the source. */
function definedMetrics() {
  const sources = ['packages', 'services']
    .flatMap((top) => readdirSync(top).map((name) => join(top, name, 'src')))
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
    .filter((path) => /(?<!\.test)\.ts$/.test(path));

  return sources.flatMap((path) =>
    [...read(path).matchAll(/= (counter|gauge|histogram)\(\s*'(\w+)'/g)].map(
      ([, kind, name]) => `thalweg_${name}${kind === 'counter' ? '_total' : ''}`,
    ),
  );
}

test('docs/monitoring.md lists every metric, and no other', () => {
  const listed = found(read('docs/monitoring.md'), /^\| `(thalweg_\w+)`/gm);
  expect(listed.toSorted()).toEqual(definedMetrics().toSorted());
});

test('the rules ask only for metrics that exist', () => {
  const asked = rules.flatMap(({ expr }) => found(expr, /(thalweg_\w+?)(?:_bucket)?\b/g));
  expect(definedMetrics()).toEqual(expect.arrayContaining(asked));
});

test('each rule links to its own section of the runbook, and has a unit test', () => {
  const names = rules.map(({ alert }) => alert);
  expect(found(read('docs/runbook.md'), /^### (\w+)$/gm)).toEqual(names);
  expect(rules.map(({ annotations }) => annotations.runbook)).toEqual(
    names.map((name) => `docs/runbook.md#${name.toLowerCase()}`),
  );
  expect(new Set(found(read('infra/prometheus/alerts.test.yml'), /alertname: (\w+)/g))).toEqual(
    new Set(names),
  );
});

describeNeeding([lacksPrometheus()], 'promtool', () => {
  test.each(['check config prometheus.yml', 'test rules alerts.test.yml'])(
    '%s',
    async (command) => {
      const result = await run('promtool', command.split(' '), { cwd: 'infra/prometheus' });
      expect(result).toMatchObject({ status: 0, stderr: '' });
    },
  );
});
