import { type CommandDefinition, PROTOCOLS } from '@thalweg/protocols';
import { FLAGS, QUANTITIES } from '@thalweg/schemas';
import { z } from 'zod';
import type { Routes } from '../parts.ts';

const tags = ['catalogue'];

function jsonSchemaOf(schema: z.ZodType): object {
  return z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
}

export function describeCommands(
  definitions: Readonly<Record<string, CommandDefinition>>,
): object[] {
  return Object.entries(definitions).map(([name, definition]) => ({
    name,
    ...definition,
    arguments: jsonSchemaOf(definition.arguments),
  }));
}

export const catalogue: Routes = (app, { editor }) => {
  const config = { role: 'read' as const };

  app.get(
    '/quantities',
    { config, schema: { tags, summary: 'Every quantity' } },
    async () => QUANTITIES,
  );
  app.get(
    '/flags',
    { config, schema: { tags, summary: 'What each flag means' } },
    async () => FLAGS,
  );

  app.get('/protocols', {
    config,
    schema: {
      tags,
      summary: 'Every protocol, with JSON Schemas of its settings, secrets and commands',
    },
    handler: async () =>
      PROTOCOLS.map((protocol) => ({
        name: protocol.name,
        title: protocol.title,
        networks: [
          ...new Set(
            editor.listeners.all
              .filter((one) => one.protocol === protocol)
              .map(({ network }) => network),
          ),
        ],
        settings: jsonSchemaOf(protocol.settings),
        secrets: jsonSchemaOf(protocol.secrets),
        commands: describeCommands(protocol.commands),
      })),
  });
};
