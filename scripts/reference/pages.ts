import { PROTOCOLS, type Protocol } from '@thalweg/protocols';
import { FLAGS, QUANTITIES } from '@thalweg/schemas';
import type { Store } from '@thalweg/store';
import type { Command } from 'commander';
import { configSchema } from '../../services/cli/src/config.ts';
import { createProgram } from '../../services/cli/src/program.ts';
import { code, fieldRows, page, table } from './markdown.ts';

const SETTING = ['Setting', 'Default', 'Meaning'];

function settings(): string {
  const sections = new Map<string, string[][]>();
  for (const row of fieldRows(configSchema)) {
    const parts = (row[0] as string).replaceAll('`', '').split('.');
    // Each transport of a listener gets a table of its own.
    const depth = parts[0] === 'listeners' && parts.length > 3 ? 3 : Math.min(parts.length - 1, 1);
    const section = parts.slice(0, depth).join('.') || 'General';
    sections.set(section, [
      ...(sections.get(section) ?? []),
      [code(parts.slice(depth).join('.')), ...row.slice(1)],
    ]);
  }
  return page(
    'Settings',
    'See [Configuration](../configuration.md) for how to give them. A section that is left out needs none of its required settings.',
    ...[...sections].flatMap(([name, rows]) => [`## ${name}`, table(SETTING, rows)]),
  );
}

function protocolPage({
  name,
  title,
  settings,
  secrets,
  commands,
  port,
  ports,
  transports,
}: Protocol): string {
  const where = transports.map((one) =>
    one === 'poll' ? 'polled' : `${one} ${ports?.[one] ?? port}`,
  );
  const secretNames = fieldRows(secrets).map(([secret]) => secret);

  const commandParts = Object.entries(commands).flatMap(
    ([command, { summary, effect, profiles, arguments: schema }]) => {
      const rows = fieldRows(schema);
      const only = profiles ? ` Only in the profiles ${profiles.map(code).join(', ')}.` : '';
      return [
        `### ${command}`,
        `${summary} Effect: ${effect}.${only}`,
        ...(rows.length > 0 ? [table(['Argument', 'Default', 'Meaning'], rows)] : []),
      ];
    },
  );

  return page(
    `${name}: settings and commands`,
    `${title}. See [its page](../../protocols/${name}.md). Default listener: ${where.join(', ')}.`,
    '## Settings',
    table(SETTING, fieldRows(settings)),
    ...(secretNames.length > 0 ? [`A station's secrets: ${secretNames.join(', ')}.`] : []),
    '## Commands',
    ...commandParts,
  );
}

function quantities(): string {
  const rows = Object.entries(QUANTITIES).map(([name, { unit, kind, english, chinese }]) => [
    code(name),
    unit && code(unit),
    kind,
    english,
    chinese,
  ]);
  return page(
    'Quantities and flags',
    'Units are UCUM codes. An `instant` holds at its time, and a `counter` is a running total. An `amount` or a `statistic` covers the interval that ends at its time.',
    table(['Quantity', 'Unit', 'Kind', 'English', '中文'], rows),
    '## Flags',
    table(
      ['Flag', 'Meaning'],
      Object.entries(FLAGS).map(([name, meaning]) => [code(name), meaning]),
    ),
  );
}

function commandLine(): string {
  const leaves = (command: Command): Command[] =>
    command.commands.length > 0 ? command.commands.flatMap(leaves) : [command];
  const nameOf = (command: Command): string =>
    command.parent ? `${nameOf(command.parent)} ${command.name()}` : command.name();

  return page(
    'The command line',
    'Exit status: 0 done, 1 some input was rejected or the work failed, 2 wrong usage or configuration. Results go to standard output; messages and progress go to standard error.',
    ...leaves(createProgram()).flatMap((command) => [
      `## ${nameOf(command)}`,
      `\`\`\`text\n${command.configureHelp({ helpWidth: 100 }).helpInformation().trim()}\n\`\`\``,
    ]),
  );
}

async function views(store: Store): Promise<string> {
  const columns = await store.rows<{ table: string; name: string; type: string; comment: string }>(`
    SELECT table, name, type, comment FROM system.columns
    WHERE database = currentDatabase() AND table IN (SELECT name FROM system.tables WHERE engine = 'View')
    ORDER BY table, position`);
  const plain = (type: string): string =>
    type.replace(/LowCardinality\((\w+)\)/g, '$1').replace(/\s+/g, ' ');

  return page(
    'SQL views',
    'See [SQL](../sql.md) for how they work.',
    ...[...new Set(columns.map((column) => column.table))].flatMap((view) => [
      `## ${view}`,
      table(
        ['Column', 'Type', 'Meaning'],
        columns
          .filter((column) => column.table === view)
          .map(({ name, type, comment }) => [code(name), code(plain(type)), comment]),
      ),
    ]),
  );
}

/** Each page of docs/reference, by its path there. The store must be migrated. */
export async function referencePages(store: Store): Promise<Record<string, string>> {
  return {
    'settings.md': settings(),
    'quantities.md': quantities(),
    'cli.md': commandLine(),
    'views.md': await views(store),
    ...Object.fromEntries(
      PROTOCOLS.map((protocol) => [`protocols/${protocol.name}.md`, protocolPage(protocol)]),
    ),
  };
}
