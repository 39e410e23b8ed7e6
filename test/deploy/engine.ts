// The ClickHouse engine with a server's configuration, which it reads from its working folder.
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { closeServer, listen } from '@thalweg/runtime';
import { built, Daemon } from '../support/program.ts';
import { atEnd, freePort, scratchFolder } from '../support/scratch.ts';

export async function startEngine(config: string, folder = scratchFolder()) {
  const port = await freePort();
  writeFileSync(join(folder, 'config.xml'), `<clickhouse>${config}</clickhouse>`);
  const argv = [process.execPath, built('stand-in.js'), 'clickhouse', `${port}`, folder];
  const daemon = new Daemon(argv, { cwd: folder, env: { UV_THREADPOOL_SIZE: '16' } });
  return Object.assign(await daemon.start(), { url: `http://127.0.0.1:${port}` });
}

/** A cluster named thalweg in which every shard is the engine itself, with a Keeper in memory. */
export function clusterOf(shards: number) {
  const shard = `
    <shard>
      <internal_replication>true</internal_replication>
      <replica><host>127.0.0.1</host><port>9000</port></replica>
    </shard>`;
  return `
    <tcp_port>9000</tcp_port>
    <remote_servers><thalweg>${shard.repeat(shards)}</thalweg></remote_servers>
    <macros><shard>1</shard><replica>a</replica></macros>
    <zookeeper><implementation>testkeeper</implementation></zookeeper>`;
}

/** The engine has no queue for distributed DDL. */
export const withoutOnCluster = (sql: string) => sql.replace(/ ON CLUSTER '\w+'/, '');

/** It makes replicated tables, but cannot write to them: that takes a port for other replicas. */
export const unreplicated = (sql: string) =>
  withoutOnCluster(sql).replace(/Replicated(\w*MergeTree)\('[^']*', '\{replica\}'(, )?/, '$1(');

/** Passes requests on to the engine, with `change` applied to each statement. */
export async function startFront(engine: { url: string }, change: (sql: string) => string) {
  const requests = [];
  const server = createServer({ maxHeaderSize: 2 ** 20 }, async (request, response) => {
    const url = new URL(request.url, engine.url);
    const body = await buffer(request);
    const insert = url.searchParams.get('query');
    requests.push({ sql: insert ?? `${body}`, settings: Object.fromEntries(url.searchParams) });
    try {
      const answer = await fetch(url, { method: 'POST', body: insert ? body : change(`${body}`) });
      response.writeHead(answer.status).end(Buffer.from(await answer.arrayBuffer()));
    } catch {
      response.destroy();
    }
  });
  const { port } = await listen(server, { host: '127.0.0.1', port: 0 }, 'the front');
  atEnd(() => closeServer(server));
  return { url: `http://127.0.0.1:${port}`, requests };
}

/** The settings of a cluster of one shard with one replica, whose tables are Distributed. */
export async function startCluster() {
  const { url } = await startFront(await startEngine(clusterOf(1)), unreplicated);
  return { url, cluster: { name: 'thalweg' } };
}

/** A query of each view. Those that take a period get July 2026. */
export async function viewQueries(rows: (sql: string) => Promise<object[]>) {
  const views = await rows(`
    SELECT name, arrayMap(one -> one.name, parameterized_view_parameters) AS parameters
    FROM system.tables WHERE database = currentDatabase() AND engine = 'View' ORDER BY name`);
  const given = { from: "'2026-07-01'", to: "'2026-08-01'" };

  return views.flatMap(({ name, parameters }) => {
    // The others are parts of these.
    if (!parameters.every((parameter) => given[parameter])) return [];
    const list = parameters.map((parameter) => `${parameter} = ${given[parameter]}`).join(', ');
    return `SELECT * FROM ${name}${list && `(${list})`}`;
  });
}
