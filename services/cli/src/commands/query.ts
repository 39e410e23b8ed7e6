import { text } from 'node:stream/consumers';
import type { Command } from 'commander';
import { withApi } from '../connect.ts';
import { type Connection, withConnection } from '../options.ts';
import { emit } from '../output.ts';

const FORMATS: Readonly<Record<string, string>> = {
  table: 'PrettyCompactNoEscapesMonoBlock',
  csv: 'CSVWithNames',
  tsv: 'TabSeparated',
  json: 'JSON',
  jsonl: 'JSONEachRow',
};

export function addQuery(program: Command): void {
  withConnection(program.command('query'))
    .description('Run one read-only SQL query.')
    .argument('[sql]', 'the query, or - for standard input')
    .option(
      '-f, --format <format>',
      `${Object.keys(FORMATS).join(', ')} or any of ClickHouse's (default: table on a terminal, else tsv)`,
    )
    .addHelpText(
      'after',
      `\nExample:\n  thalweg query "SELECT * FROM observations ORDER BY time DESC LIMIT 10"`,
    )
    .action(async (given = '-', options: Connection & { format?: string }) => {
      const { format = process.stdout.isTTY ? 'table' : 'tsv' } = options;
      const sql = (given === '-' ? await text(process.stdin) : given).trim().replace(/;$/, '');

      await withApi(options, async (api) => {
        const body = { sql, format: FORMATS[format] ?? format };
        for await (const chunk of await api.stream('POST', '/query', { body })) await emit(chunk);
      });
    });
}
