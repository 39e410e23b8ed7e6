import { relative } from 'node:path';
import { addressText } from '@thalweg/runtime';
import { urlOf } from './connect.ts';
import { TextTable } from './output.ts';
import type { ServiceProcess } from './process.ts';

const SAMPLE_QUERY =
  'SELECT station, quantity, max(time) AS latest, argMax(value, time) AS value FROM observations GROUP BY ALL ORDER BY ALL LIMIT 12 FORMAT PrettyCompact';

/** What `start` tells a person once it is up. */
export function bannerOf({ platform, endpoints }: ServiceProcess, showsToken: boolean): string {
  const rows = new Map<string, string[]>();
  for (const endpoint of endpoints) {
    const key = `${endpoint.listener}\t${addressText(endpoint)}`;
    rows.set(key, [...(rows.get(key) ?? []), endpoint.transport]);
  }
  const table = new TextTable(['Listener', 'Address', 'Transport']).format(
    [...rows].map(([key, transports]) => [...key.split('\t'), transports.join(', ')]),
  );

  const folder = relative('.', platform.data.path).startsWith('..')
    ? platform.data.path
    : relative('.', platform.data.path);
  const isGiven = platform.config.adminToken !== undefined;
  const stored = isGiven ? '$THALWEG_ADMIN_TOKEN' : `$(cat ${folder}/admin-token)`;
  const token = showsToken && !isGiven ? platform.adminToken : stored;

  // A fragment is sent to no server. A token that was given stays unprinted: one that ends with
  // this process stands in for it.
  const api = endpoints.find(({ listener }) => listener === 'api');
  const pass = encodeURIComponent(isGiven ? platform.localToken : platform.adminToken);
  const link = api && `${urlOf(api)}/${showsToken ? `#token=${pass}` : ''}`;

  const sql = endpoints.find(({ listener }) => listener === 'sql');
  const example = sql
    ? `curl -u "admin:${token}" ${urlOf(sql)} -d '${SAMPLE_QUERY}'`
    : `thalweg query '${SAMPLE_QUERY}'`;

  return [
    `Thalweg is running, with its data in ${folder}. Ctrl-C stops it.\n`,
    table,
    `Admin token: ${token}\n`,
    `A query to try:\n  ${example}\n`,
    ...(link ? [`Open the console:\n  ${link}\n`] : []),
  ].join('\n');
}
