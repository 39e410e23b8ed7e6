import { Failure } from '@thalweg/runtime';
import { type StationId, stationKey } from '@thalweg/schemas';
import { MAX_RATING_BYTES } from '@thalweg/stations';
import { type Command, Option } from 'commander';
import { type ApiClient, pathOf } from '../api-client.ts';
import { withApi } from '../connect.ts';
import { type Connection, openInput, withConnection } from '../options.ts';
import { counted, emit, printable, say, TextTable } from '../output.ts';
import { findStation, STATION_HELP } from '../station-argument.ts';
import { sayErrorsIn } from './stations.ts';

type Options = Connection & { network?: string };

interface ImportOptions extends Options {
  station?: string;
  name?: string;
  validFrom?: string;
  validTo?: string;
  dryRun?: boolean;
}

interface Listed extends StationId {
  name: string;
  valid_from: string;
  valid_to: string | null;
  stages: number[];
}

const FILE_HELP = `
One row for each point. Columns: stage (m), discharge (m3/s), and if need be network, station, name,
valid_from and valid_to. A time with no zone is on the station's clock.

Example:
  thalweg ratings import rating.csv --station sl651/0061100101 --valid-from 2026-01-01`;

export function addRatings(program: Command): void {
  const ratings = program.command('ratings').description('Manage stage-discharge rating tables.');
  const add = (name: string, description: string): Command =>
    withConnection(ratings.command(name))
      .description(description)
      .option('--network <name>', "the station's network");

  add('import', 'Add and replace rating tables from CSV or XLSX: all of them, or none.')
    .argument('<file>', 'the file, or - for standard input')
    .option('--station <station>', 'for rows that name none')
    .option('--name <name>', 'of the table, for rows that give none')
    .option('--valid-from <time>', 'for rows that give none (default: all the past)')
    .option('--valid-to <time>', 'for rows that give none (default: until the next table)')
    .option('--dry-run', 'check the file, but change nothing')
    .addHelpText('after', FILE_HELP)
    .action(importFile);

  add('list', 'List rating tables. With jsonl, their points too.')
    .argument('[station]', STATION_HELP)
    .addOption(
      new Option('-f, --format <format>', 'of the output')
        .choices(['table', 'jsonl'])
        .default('table'),
    )
    .action(list);

  add('remove', 'Remove a rating table.')
    .argument('<station>', STATION_HELP)
    .argument('<valid-from>', 'as the list gives it')
    .action((text: string, validFrom: string, options: Options) =>
      withApi(options, async (api) => {
        const { network, station } = await findStation(api, text, options.network);
        const query = { valid_from: validFrom };
        await api.call('DELETE', pathOf('ratings', network, station), { query });
        say(`the table of ${text} from ${validFrom} is removed`);
      }),
    );
}

function placeOf(
  api: ApiClient,
  station: string | undefined,
  network: string | undefined,
): Promise<Partial<StationId>> {
  return station === undefined ? Promise.resolve({ network }) : findStation(api, station, network);
}

async function importFile(file: string, options: ImportOptions): Promise<void> {
  const { stream: body, size = 0 } = openInput(file);
  if (size > MAX_RATING_BYTES) {
    throw new Failure(`${file} is over the limit of ${MAX_RATING_BYTES >> 20} MiB`);
  }
  const { name, validFrom: valid_from, validTo: valid_to, dryRun: dry_run } = options;

  async function work(api: ApiClient): Promise<void> {
    const place = await placeOf(api, options.station, options.network);
    const query = { ...place, name, valid_from, valid_to, dry_run };
    type Report = { tables: number; points: number; warnings: string[] };
    try {
      const report = await api.call<Report>('POST', '/ratings/import', { query, body });
      for (const warning of report.warnings) say(printable(warning));
      const what = `${counted(report.tables, 'table')} with ${counted(report.points, 'point')}`;
      await emit(`${dry_run ? 'Dry run: ' : ''}${what}\n`);
    } catch (error) {
      sayErrorsIn(file, error);
      throw error;
    }
  }
  await withApi(options, work, { mayCreate: true });
}

function list(station: string | undefined, options: Options & { format: string }): Promise<void> {
  const table = new TextTable(['STATION', 'NAME', 'VALID FROM', 'VALID TO', 'POINTS', 'STAGES']);
  const rowOf = (one: Listed): unknown[] => [
    stationKey(one),
    one.name,
    one.valid_from.replace('.000000', ''),
    one.valid_to?.replace('.000000', ''),
    one.stages.length,
    `${one.stages[0]} to ${one.stages.at(-1)} m`,
  ];

  return withApi(options, async (api) => {
    const place = await placeOf(api, station, options.network);
    for await (const page of api.pages<Listed>('/ratings', place)) {
      const lines = page.map((one) => `${JSON.stringify(one)}\n`);
      await emit(options.format === 'jsonl' ? lines.join('') : table.format(page.map(rowOf)));
    }
  });
}
