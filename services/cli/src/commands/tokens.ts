import { ROLES, type TokenView } from '@thalweg/access';
import { type Command, Option } from 'commander';
import { pathOf } from '../api-client.ts';
import { withApi } from '../connect.ts';
import { type Connection, withConnection } from '../options.ts';
import { emit, say, TextTable } from '../output.ts';

export function addTokens(program: Command): void {
  const tokens = program.command('tokens').description('Manage the named tokens of the API.');

  withConnection(tokens.command('create <name>'))
    .description('Make a token and print it. It cannot be shown again.')
    .addOption(new Option('--role <role>', 'what its holder may do').choices(ROLES).default('read'))
    .action((name: string, options: Connection & { role: string }) =>
      withApi(
        options,
        async (api) => {
          const body = { name, role: options.role };
          await emit(`${(await api.call<{ token: string }>('POST', '/tokens', { body })).token}\n`);
        },
        { mayCreate: true },
      ),
    );

  withConnection(tokens.command('list'))
    .description('List them.')
    .action((options: Connection) =>
      withApi(options, async (api) => {
        const { items } = await api.call<{ items: TokenView[] }>('GET', '/tokens');
        const rows = items.map(({ name, role, created_at, created_by }) => [
          name,
          role,
          created_at,
          created_by,
        ]);
        await emit(new TextTable(['NAME', 'ROLE', 'CREATED', 'BY']).format(rows));
      }),
    );

  withConnection(tokens.command('revoke <name>'))
    .description('Revoke one.')
    .action((name: string, options: Connection) =>
      withApi(options, async (api) => {
        await api.call('DELETE', pathOf('tokens', name));
        say(`${name} is revoked`);
      }),
    );
}
