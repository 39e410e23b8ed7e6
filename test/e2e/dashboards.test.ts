// Grafana itself is not run. Its variables and macros are filled in here, as its documents say.
import { readFileSync } from 'node:fs';
import { PROTOCOL_NAMES } from '@thalweg/protocols';
import { beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { dashboardFiles } from '../../dashboards/grafana/src/index.ts';
import { describeNeeding } from '../support/needs.ts';
import { run } from '../support/program.ts';
import { lacksPrometheus, startPrometheus } from '../support/prometheus.ts';
import { Thalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';
import { LEVEL_AND_VOLTAGE, report } from './frames.ts';

const dashboards = dashboardFiles().map(([path]) => JSON.parse(readFileSync(path, 'utf8')));

function queriesOf(dashboard, source: string) {
  return dashboard.panels.flatMap(({ title, targets = [] }) =>
    targets.filter(({ datasource }) => datasource.uid === source).map((one) => ({ title, ...one })),
  );
}

function expand(sql: string, { time }, variables: Record<string, string>) {
  const [, count, unit] = /^now-(\d+)([hd])$/.exec(time.from);
  const nowS = Math.ceil(Date.now() / 1000);
  const from = `toDateTime(${nowS - Number(count) * (unit === 'd' ? 86_400 : 3600)})`;
  const to = `toDateTime(${nowS})`;
  const encoded = (text) => encodeURIComponent(text).replaceAll("'", '%27');

  return sql
    .replace(/\$\{(\w+):percentencode\}/g, (_, name) => encoded(variables[name]))
    .replace(/\$__timeFilter\((.*?)\)/g, `$1 >= ${from} AND $1 <= ${to}`)
    .replace(
      /\$__timeInterval\((.*?)\)/g,
      'toStartOfInterval(toDateTime($1), INTERVAL 3600 second)',
    )
    .replaceAll('$__fromTime', from)
    .replaceAll('$__toTime', to);
}

let demo: Thalweg;
beforeAll(async () => {
  const listeners = Object.fromEntries(PROTOCOL_NAMES.map((name) => [name, {}]));
  demo = await new Thalweg(['start', '--demo'], { listeners }).start();
  // Alerts come a little after the readings that raise them.
  await eventually(async () =>
    expect(await demo.sql("SELECT id FROM alerts WHERE state = 'open'")).not.toEqual([]),
  );
});

test('the files that Grafana loads are what `npm run generate` makes', () => {
  for (const [path, json] of dashboardFiles()) expect(readFileSync(path, 'utf8')).toBe(json);
});

test('the dashboards use the data sources that are provisioned, and link only to each other', () => {
  const file = readFileSync('dashboards/grafana/provisioning/datasources/thalweg.yaml', 'utf8');
  const provisioned = parse(file).datasources.map(({ type, uid }) => JSON.stringify({ type, uid }));
  const text = JSON.stringify(dashboards);

  expect(new Set(text.match(/(?<="datasource":)\{.*?\}/g))).toEqual(new Set(provisioned));
  expect(dashboards.map(({ uid }) => uid)).toEqual(
    expect.arrayContaining(text.match(/(?<=\/d\/)[\w-]+/g)),
  );
});

describe.each(dashboards.filter((one) => queriesOf(one, 'clickhouse').length > 0))(
  '$title',
  (dashboard) => {
    const queries = queriesOf(dashboard, 'clickhouse');
    const chosen = {};

    // Grafana opens a dashboard with the first choice of each list.
    beforeAll(async () => {
      for (const { name, query } of dashboard.templating.list) {
        const [first] = await demo.sql(expand(query, dashboard, chosen));
        chosen[name] = Object.values(first)[0];
      }
    });

    test.each(queries)('$title has rows on the demo', async ({ rawSql, queryType }) => {
      const rows = await demo.sql(expand(rawSql, dashboard, chosen));
      expect(rows).not.toEqual([]);
      for (const column of Object.keys(rows[0])) {
        expect(
          rows.some((row) => row[column] !== null),
          `${column} has a value`,
        ).toBe(true);
      }
      if (queryType === 'timeseries') {
        const times = rows.map(({ time }) => time);
        expect(Object.keys(rows[0])[0]).toBe('time');
        expect(times).toEqual(times.toSorted());
      }
    });

    test('a name with quotes and a backslash stays a name', async () => {
      const odd = { network: "a\\' OR 1 = 1 --", station: "b' OR 1 = 1 --" };
      const { rawSql } = queries.find(
        (one) => one.queryType === 'timeseries' && one.rawSql.includes('{network'),
      );
      expect(await demo.sql(expand(rawSql, dashboard, odd))).toEqual([]);
    });
  },
);

describeNeeding([lacksPrometheus()], 'a Prometheus that scrapes the demo', () => {
  let prometheus;
  let device;
  beforeAll(async () => {
    prometheus = await startPrometheus([demo.port('api')]);
    device = await dial(demo.port('sl651', 'tcp'));
  });

  test.each(dashboards.flatMap((one) => queriesOf(one, 'prometheus')))(
    '$title $legendFormat has numbers',
    async ({ expr }) => {
      await eventually(async () => {
        // The quantile of a rate needs traffic between two scrapes.
        device.socket.write(report(LEVEL_AND_VOLTAGE));
        const values = await prometheus.values(expr.replaceAll('$__rate_interval', '1m'));
        expect(values.filter(Number.isFinite)).not.toEqual([]);
      });
    },
  );

  test('every alert rule runs, and a sound system is not about to raise any', async () => {
    await eventually(async () => {
      const rules = await prometheus.rules();
      expect(rules).not.toEqual([]);
      // A busy machine may rightly set off the two rules about speed.
      const isRaised = ({ name, state }) => state !== 'inactive' && !/Slow|Late/.test(name);
      const troubled = rules.filter((rule) => rule.health !== 'ok' || isRaised(rule));
      expect(troubled.map(({ name }) => name)).toEqual([]);
    });
  });

  test("promtool finds no fault with the metrics' names, units or format", async () => {
    const input = await (await fetch(`${demo.url()}/metrics`)).text();
    expect(await run('promtool', ['check', 'metrics'], { input })).toMatchObject({
      status: 0,
      stderr: '',
    });
  });
});
