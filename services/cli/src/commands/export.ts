import { statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { bts } from '@thalweg/formats';
import { Failure, messageOf, replaceFile, UsageError } from '@thalweg/runtime';
import { formatTime, type Micros } from '@thalweg/schemas';
import { type Command, Option } from 'commander';
import { type ApiClient, Refusal } from '../api-client.ts';
import { withApi } from '../connect.ts';
import { type Connection, time, withConnection } from '../options.ts';
import { counted, emit, printable, progressBar, say } from '../output.ts';

const FORMATS = { '.csv': 'csv', '.parquet': 'parquet', '.xml': 'waterml', '.bts': 'bts' } as const;

interface Options extends Connection {
  format?: string;
  output?: string;
  network?: string;
  station?: string;
  quantity?: string;
  from?: Micros;
  to?: Micros;
  timeZone?: string;
  keepZeros?: boolean;
  step?: string;
  aggregate?: string;
  layout?: string;
}

/** Of what `/export/series` lists. */
interface ListedSeries {
  id: string;
  path: string;
}

const more = (text: string, earlier?: string): string => (earlier ? `${earlier},${text}` : text);

export function addExport(program: Command): void {
  const choice = (flags: string, help: string, choices: readonly string[]) =>
    new Option(flags, help).choices(choices);

  withConnection(program.command('export'))
    .description('Write readings as CSV, Parquet, WaterML 2.0 or BinaryTimeseries.')
    .option('--network <name>', 'only this network')
    .option(
      '--station <address>',
      'STATION or NETWORK/STATION, with * for any text; repeatable',
      more,
    )
    .option('--quantity <name>', 'only this quantity; repeatable', more)
    .option('--from <time>', 'the first time', time)
    .option('--to <time>', 'the first time that is left out', time)
    .addOption(
      choice(
        '-f, --format <format>',
        "(default: by the output's extension, else csv)",
        Object.values(FORMATS),
      ),
    )
    .option('-o, --output <path>', 'a file, or for bts a folder (default: standard output)')
    .option('--time-zone <zone>', 'csv: add local_time, which spreadsheets read as a date')
    .option('--keep-zeros', 'csv: write a station as ="0012", so that Excel keeps its zeros')
    .option('--step <step>', "bts: such as 15min (default: that of the series' readings)")
    .addOption(choice('--aggregate <how>', 'bts: of the readings within a step', bts.AGGREGATES))
    .addOption(choice('--layout <layout>', 'bts: of the header (default: released)', bts.LAYOUTS))
    .addHelpText(
      'after',
      '\nExample:\n  thalweg export --station 0012345678 --quantity stage --from 2026-07-01 -o july.csv',
    )
    .action(exportReadings);
}

async function exportReadings(options: Options): Promise<void> {
  const { network, station, quantity, from, to, step, aggregate, layout } = options;
  const output = options.output === '-' ? undefined : options.output;
  const extension = extname(output ?? '').toLowerCase() as keyof typeof FORMATS;
  const format = options.format ?? FORMATS[extension] ?? 'csv';
  if (!output && process.stdout.isTTY && (format === 'bts' || format === 'parquet')) {
    throw new UsageError(`${format} is binary: give --output, or redirect it`);
  }

  const iso = (given?: Micros) => (given === undefined ? undefined : formatTime(given));
  const scope = { network, station, quantity, from: iso(from), to: iso(to) };
  const { timeZone: time_zone, keepZeros: keep_zeros } = options;
  const order = { ...scope, format, time_zone, keep_zeros, step, aggregate, layout };

  await withApi(options, async (api) => {
    if (format !== 'bts') return download(api, order, output);

    const { items } = await api.call<{ items: ListedSeries[] }>('GET', '/export/series', {
      query: scope,
    });
    if (output && extension !== '.bts') return downloadEach(api, order, items, output);
    if (items.length === 1) return download(api, order, output);

    const examples = items.slice(0, 3).map(({ path }) => printable(path));
    throw new UsageError(
      `a bts file holds one series, and ${items.length} match (${examples.join(', ')}): ` +
        'narrow the choice, or give a folder as --output',
    );
  });
}

async function download(api: ApiClient, order: { format: string }, output: string | undefined) {
  const response = await api.stream('GET', '/export', { query: order });
  const expected = Number(response.headers['x-readings']);
  const bar = progressBar(expected, counted(expected, 'reading'));
  let bytes = 0;

  async function* watched(): AsyncGenerator<Buffer> {
    for await (const chunk of whole(response)) {
      bytes += chunk.length;
      bar.update(
        Math.min(bar.getProgress() * expected + readingsIn(chunk, order.format), expected),
      );
      yield chunk;
    }
  }
  await write(output, watched()).finally(() => bar.stop());
  if (output) say(`wrote ${counted(bytes, 'byte')} to ${output}`);
}

/** About how many: it only moves the bar. Parquet comes all at once, when it has been sorted. */
function readingsIn(chunk: Buffer, format: string): number {
  if (format === 'bts' || format === 'parquet') return chunk.length / 8;
  let lines = 0;
  for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  return lines;
}

/** A file for each series. One that is irregular is reported, and holds up no other. */
async function downloadEach(api: ApiClient, order: object, series: ListedSeries[], folder: string) {
  const bar = progressBar(series.length, `${series.length} series`);
  const refusals: string[] = [];
  try {
    for (const { id, path } of series) {
      if (/[.\\]/.test(path)) throw new Failure(`the API named a file ${printable(path)}`);
      try {
        const response = await api.stream('GET', '/export', { query: { ...order, series: id } });
        await write(join(folder, `${path}.bts`), whole(response));
      } catch (error) {
        if (!(error instanceof Refusal && error.problem.status === 422)) throw error;
        refusals.push(error.message);
      }
      bar.increment();
    }
  } finally {
    bar.stop();
  }

  for (const refusal of refusals) say(`thalweg: ${printable(refusal)}`);
  say(`wrote ${counted(series.length - refusals.length, 'file')} to ${folder}`);
  if (refusals.length > 0) process.exitCode = 1;
}

async function* whole(response: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* response;
  } catch (error) {
    throw new Failure(`the export broke off: ${messageOf(error)}`);
  }
}

async function write(path: string | undefined, contents: AsyncIterable<Buffer>): Promise<void> {
  if (path === undefined) {
    for await (const chunk of contents) await emit(chunk);
    return;
  }

  try {
    // A device or a pipe, such as /dev/null, is written to and not replaced.
    const isSpecial = statSync(path, { throwIfNoEntry: false })?.isFile() === false;
    await (isSpecial ? writeFile(path, contents) : replaceFile(path, contents));
  } catch (error) {
    throw error instanceof Failure
      ? error
      : new Failure(`cannot write ${path}: ${messageOf(error)}`);
  }
}
