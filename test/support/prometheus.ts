import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { lacking } from './program.ts';
import { atEnd, freePort, scratchFolder } from './scratch.ts';
import { eventually } from './wait.ts';

export const lacksPrometheus = () =>
  lacking('prometheus', '--version') ?? lacking('promtool', '--version');

/** A real Prometheus with our alert rules, which scrapes these ports of loopback every second. */
export async function startPrometheus(ports: number[]) {
  const [folder, address] = [scratchFolder(), `127.0.0.1:${await freePort()}`];
  const targets = ports.map((port) => `127.0.0.1:${port}`);
  const config = {
    global: { scrape_interval: '1s', evaluation_interval: '1s' },
    rule_files: [resolve('infra/prometheus/alerts.yml')],
    scrape_configs: [{ job_name: 'thalweg', static_configs: [{ targets }] }],
  };
  writeFileSync(join(folder, 'prometheus.yml'), JSON.stringify(config));

  const flags = [
    '--config.file=prometheus.yml',
    '--storage.tsdb.path=data',
    `--web.listen-address=${address}`,
  ];
  const child = spawn('prometheus', flags, { cwd: folder, stdio: 'ignore' });
  const closed = once(child, 'close');
  atEnd(() => child.kill('SIGKILL') && closed);

  async function ask(path: string, parameters = {}) {
    const response = await fetch(
      `http://${address}/api/v1/${path}?${new URLSearchParams(parameters)}`,
    );
    const { data, error } = await response.json();
    if (error) throw new Error(error);
    return data;
  }

  await eventually(() => ask('rules'));
  return {
    /** The value of each series that a query gives now. */
    values: async (query: string) =>
      (await ask('query', { query })).result.map(({ value }) => Number(value[1])),
    rules: async () => (await ask('rules')).groups.flatMap(({ rules }) => rules),
  };
}
