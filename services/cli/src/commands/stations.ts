import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { Failure, UsageError } from '@thalweg/runtime';
import { stationKey } from '@thalweg/schemas';
import {
  changeOf,
  fieldOf,
  type ImportReport,
  MAX_IMPORT_BYTES,
  type StationView,
} from '@thalweg/stations';
import { type Command, Option } from 'commander';
import { stringify } from 'yaml';
import { type ApiClient, pathOf, Refusal } from '../api-client.ts';
import { withApi } from '../connect.ts';
import { type Connection, openInput, type Pairs, pair, withConnection } from '../options.ts';
import { emit, printable, say, TextTable } from '../output.ts';
import { findStation, STATION_HELP } from '../station-argument.ts';

type Options = Connection & { network?: string; search?: string; format?: string };

const FIELDS_HELP = `
Fields: name, official_code, longitude, latitude, region, time_zone, profile, report_interval_s,
password, sensors (JSON), settings.NAME, secrets.NAME, thresholds.NAME. An empty value clears one.

Example:
  thalweg stations set sl651/0061100101 name=青源 time_zone=+08:00 settings.blockTime=last-sample`;

export function addStations(program: Command): void {
  const stations = program.command('stations').description('Manage the station registry.');
  const add = (name: string, description: string, networkHelp = "the station's network"): Command =>
    withConnection(stations.command(name))
      .description(description)
      .option('--network <name>', networkHelp);
  const format = (...choices: string[]): Option =>
    new Option('-f, --format <format>', 'of the output').choices(choices).default(choices[0]);
  const search = new Option('--search <text>', 'part of the address, name, code or region');

  add(
    'import',
    'Add and change stations from CSV or XLSX: all of them, or none.',
    'for rows that name none',
  )
    .argument('<file>', 'the file, or - for standard input')
    .option('--dry-run', 'check the file, but change nothing')
    .action(importFile);

  add('export', 'Write the registry as CSV, without its secrets.', 'only this network')
    .argument('[file]', 'the file (default: standard output)')
    .addOption(search)
    .action(exportFile);

  add('list', 'List stations.', 'only this network')
    .addOption(search)
    .addOption(format('table', 'jsonl'))
    .action(list);

  add('show', 'Show one station.')
    .argument('<station>', STATION_HELP)
    .addOption(format('yaml', 'json'))
    .action((text: string, options: Options) =>
      withApi(options, async (api) => {
        const view = await api.call('GET', await pathTo(api, text, options));
        await emit(options.format === 'json' ? `${JSON.stringify(view)}\n` : stringify(view));
      }),
    );

  add('set', 'Add a station, or change some of its fields.')
    .argument('<station>', STATION_HELP)
    .argument('[field=value...]')
    .addHelpText('after', FIELDS_HELP)
    .action(set);

  add('remove', 'Remove a station. Its readings stay.')
    .argument('<station>', STATION_HELP)
    .action((text: string, options: Options) =>
      withApi(options, async (api) => {
        await api.call('DELETE', await pathTo(api, text, options));
        say(`${text} is removed`);
      }),
    );
}

async function pathTo(api: ApiClient, text: string, options: Options): Promise<string> {
  const { network, station } = await findStation(api, text, options.network);
  return pathOf('stations', network, station);
}

async function importFile(file: string, options: Options & { dryRun?: boolean }): Promise<void> {
  const { stream: body, size = 0 } = openInput(file);
  if (size > MAX_IMPORT_BYTES)
    throw new Failure(`${file} is over the limit of ${MAX_IMPORT_BYTES >> 20} MiB`);
  const query = { network: options.network, dry_run: options.dryRun };

  async function work(api: ApiClient): Promise<void> {
    try {
      const { added, changed, unchanged, warnings } = await api.call<ImportReport>(
        'POST',
        '/stations/import',
        { query, body },
      );
      for (const warning of warnings) say(printable(warning));
      await emit(
        `${options.dryRun ? 'Dry run: ' : ''}${added} added, ${changed} changed, ${unchanged} unchanged\n`,
      );
    } catch (error) {
      sayErrorsIn(file, error);
      throw error;
    }
  }
  await withApi(options, work, { mayCreate: true });
}

/** Lists the errors of an import that was refused. */
export function sayErrorsIn(file: string, error: unknown): void {
  const { errors = [] } = error instanceof Refusal ? (error.problem as Partial<ImportReport>) : {};
  for (const { row, column, reason } of errors) {
    const place = [file, row > 0 && `row ${row}`, column && `column ${column}`].filter(Boolean);
    say(printable(`${place.join(', ')}: ${reason}`));
  }
}

function exportFile(file = '-', { network, search, ...options }: Options): Promise<void> {
  return withApi(options, async (api) => {
    const csv = await api.stream('GET', '/stations/export', { query: { network, search } });
    if (file !== '-') await pipeline(csv, createWriteStream(file));
    else for await (const chunk of csv) await emit(chunk);
  });
}

function list({ network, search, format, ...options }: Options): Promise<void> {
  const table = new TextTable(['STATION', 'NAME', 'REGION', 'LONGITUDE', 'LATITUDE', 'ZONE']);
  const rowOf = (one: StationView): unknown[] => [
    stationKey(one),
    one.name,
    one.region,
    one.longitude,
    one.latitude,
    one.time_zone,
  ];

  return withApi(options, async (api) => {
    for await (const page of api.pages<StationView>('/stations', { network, search })) {
      const lines = page.map((one) => `${JSON.stringify(one)}\n`);
      await emit(format === 'jsonl' ? lines.join('') : table.format(page.map(rowOf)));
    }
  });
}

function set(text: string, assignments: string[], options: Options): Promise<void> {
  const cells = Object.entries(assignments.reduce((all, one) => pair(one, all), {} as Pairs)).map(
    ([name, cell]) => {
      const field = fieldOf(name);
      if (!field || ['network', 'station', 'code'].includes(field))
        throw new UsageError(`${name} is no field (see --help)`);
      return [field, cell] as const;
    },
  );

  async function work(api: ApiClient): Promise<void> {
    const view = await api.call('PATCH', await pathTo(api, text, options), {
      body: changeOf(cells),
    });
    await emit(stringify(view));
  }
  return withApi(options, work, { mayCreate: true });
}
