import { createInterface } from 'node:readline/promises';
import { COMMAND_STATES, type CommandState, isOpen } from '@thalweg/commands';
import { type Protocol, protocolNamed } from '@thalweg/protocols';
import { UsageError } from '@thalweg/runtime';
import { type StationId, stationKey } from '@thalweg/schemas';
import { type Command, Option } from 'commander';
import { stringify } from 'yaml';
import { type ApiClient, pathOf } from '../api-client.ts';
import { argumentsFrom, describeCommand } from '../command-arguments.ts';
import { withApi } from '../connect.ts';
import { atLeast, type Connection, protocolOption, withConnection } from '../options.ts';
import { emit, say, TextTable } from '../output.ts';
import { findStation, STATION_HELP } from '../station-argument.ts';

interface Options extends Connection {
  network?: string;
  wait?: boolean;
  timeout?: number;
  format: string;
}

interface Shown extends StationId {
  id: string;
  name: string;
  state: CommandState;
  requested_at: string;
  requested_by: string;
  reason: string | null;
}

const EXAMPLES = `
Examples:
  thalweg command list --protocol sl651
  thalweg command send sl651/0061100101 query-elements elements=Z,VT --wait
  thalweg command send sl651/0061100101 set-gates openings_cm=120,0 --confirm

A value that starts with [ or { is read as JSON, and @FILE stands for a file, in base64.`;

export function addCommandCommand(program: Command): void {
  const command = program
    .command('command')
    .description('Send commands to stations.')
    .addHelpText('after', EXAMPLES);
  const add = (name: string, description: string): Command =>
    withConnection(command.command(name))
      .description(description)
      .addOption(
        new Option('-f, --format <format>', 'of the output')
          .choices(['text', 'json'])
          .default('text'),
      );
  const waiting = (sub: Command): Command =>
    sub
      .option('--wait', 'wait until it has ended, and exit with 1 unless it was answered')
      .option('--timeout <seconds>', 'stop waiting after so long', atLeast(0, false));

  add('list', 'List the commands that were sent, or with --protocol those that can be.')
    .argument('[station]', STATION_HELP)
    .option('--network <name>', 'only this network')
    .addOption(protocolOption())
    .addOption(new Option('--state <state>', 'only these').choices(COMMAND_STATES))
    .option('--limit <count>', 'the newest so many', atLeast(1), 50)
    .action(list);

  waiting(add('send', 'Queue a command for a station.'))
    .argument('<station>', STATION_HELP)
    .argument('<name>', 'of the command')
    .argument('[argument=value...]')
    .option('--network <name>', "the station's network")
    .option('--confirm', 'yes, it may move or erase something')
    .option(
      '--expires-in <seconds>',
      'default: 2 days, or 10 minutes if it needs --confirm and is not for a sleeping meter',
      atLeast(1),
    )
    .addHelpText('after', EXAMPLES)
    .action(send);

  waiting(add('status <id>', 'Show a command.')).action((id: string, options: Options) =>
    withApi(options, async (api) =>
      report(api, await api.call('GET', pathOf('commands', id)), options),
    ),
  );

  add('cancel <id>', 'Cancel a command that is still queued.').action(
    (id: string, options: Options) =>
      withApi(options, async (api) =>
        report(api, await api.call('POST', pathOf('commands', id, 'cancel')), options),
      ),
  );
}

async function list(
  text: string | undefined,
  options: Options & { protocol?: string; state?: string; limit: number },
): Promise<void> {
  if (options.protocol) {
    const { commands } = protocolNamed(options.protocol) as Protocol;
    return emit(
      Object.entries(commands)
        .map(([name, one]) => describeCommand(name, one))
        .join('\n'),
    );
  }

  const table = new TextTable(['ID', 'STATION', 'COMMAND', 'STATE', 'REQUESTED', 'BY']);
  const rowOf = (one: Shown): unknown[] => [
    one.id,
    stationKey(one),
    one.name,
    one.state,
    one.requested_at,
    one.requested_by,
  ];

  await withApi(options, async (api) => {
    const { network, state, limit } = options;
    const filter = text === undefined ? { network } : await findStation(api, text, network);
    for await (const page of api.pages<Shown>('/commands', { ...filter, state }, limit)) {
      const lines = page.map((one) => `${JSON.stringify(one)}\n`);
      await emit(options.format === 'json' ? lines.join('') : table.format(page.map(rowOf)));
    }
  });
}

function send(
  text: string,
  name: string,
  assignments: string[],
  options: Options & { confirm?: boolean; expiresIn?: number },
): Promise<void> {
  const given = argumentsFrom(assignments);

  return withApi(options, async (api) => {
    const id = await findStation(api, text, options.network);
    const path = pathOf('stations', id.network, id.station);
    const definitions = await api.call<{ name: string; effect: string }[]>(
      'GET',
      `${path}/command-definitions`,
    );
    const isHazardous = definitions.some((one) => one.name === name && one.effect === 'hazardous');
    if (isHazardous && !options.confirm) await askToConfirm(name, id);

    const body = { name, arguments: given, confirm: isHazardous, expires_in_s: options.expiresIn };
    await report(api, await api.call('POST', `${path}/commands`, { body }), options);
  });
}

async function askToConfirm(name: string, id: StationId): Promise<void> {
  const warning = `${name} moves or erases something at ${stationKey(id)}`;
  if (!process.stdin.isTTY) throw new UsageError(`${warning}: add --confirm to send it`);

  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal
    .question(`${warning}. Type "yes" to send it: `)
    .finally(() => terminal.close());
  if (answer.trim() !== 'yes') throw new UsageError('it was not sent');
}

async function report(
  api: ApiClient,
  first: Shown,
  { wait, timeout, format }: Options,
): Promise<void> {
  const deadline = Date.now() + 1000 * (timeout ?? Number.POSITIVE_INFINITY);
  let command = first;

  if (wait && isOpen(command)) say(`waiting for ${command.id}`);
  while (wait && isOpen(command) && Date.now() < deadline) {
    const query = { wait_s: Math.min(30, (deadline - Date.now()) / 1000) };
    command = await api.call('GET', pathOf('commands', command.id), { query });
  }

  await emit(format === 'json' ? `${JSON.stringify(command)}\n` : stringify(command));
  if (wait && command.state !== 'answered') process.exitCode = 1;
}
