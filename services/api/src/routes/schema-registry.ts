import { SCHEMA_VERSIONS, type SchemaVersion } from '@thalweg/schemas';
import { canonicalForm, type Topic } from '@thalweg/stream';
import type { FastifyInstance, FastifyReply, FastifyRequest, HTTPMethods } from 'fastify';

const MEDIA_TYPE = 'application/vnd.schemaregistry.v1+json';
const COMPATIBILITY = 'FULL_TRANSITIVE';

/** Confluent's form of an error. The first three digits of the code are the status. */
class RegistryError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

interface Entry {
  subject: string;
  version: number;
  id: number;
  schema: string;
}

interface Asked {
  subject: string;
  version: string;
  id: string;
  schema: string;
}

/**
 * The read side of Confluent's registry API, from the schemas of this release. Registering one of
 * those succeeds and changes nothing, so a client that registers what it writes works too.
 */
export function addSchemaRegistry(
  app: FastifyInstance,
  topics: readonly Topic[],
  prefix: string,
): void {
  const subjects = new Map(
    topics.map(({ name, schema }) => [
      `${prefix}${name}-value`,
      SCHEMA_VERSIONS.filter((version) => version.name === schema),
    ]),
  );

  const versionsOf = (subject: string): SchemaVersion[] =>
    subjects.get(subject) ?? fail(40401, `Subject '${subject}' not found.`);

  function entry(
    subject: string,
    pick: (all: SchemaVersion[]) => SchemaVersion | undefined,
    missing: number,
  ): Entry {
    const all = versionsOf(subject);
    const found = pick(all) ?? fail(missing, 'This registry has only the schemas of Thalweg.');
    return { subject, version: all.indexOf(found) + 1, id: found.id, schema: found.text };
  }

  const numbered = ({ subject, version }: Asked): Entry =>
    entry(
      subject,
      (all) => (/^(latest|-1)$/.test(version) ? all.at(-1) : all[Number(version) - 1]),
      40402,
    );
  const matching = ({ subject, schema }: Asked, missing: number): Entry =>
    entry(subject, (all) => all.find(({ text }) => isSame(text, schema)), missing);
  const withId = ({ id }: Asked): SchemaVersion =>
    SCHEMA_VERSIONS.find((version) => String(version.id) === id) ??
    fail(40403, 'Schema not found.');

  const answers: [HTTPMethods, string, (asked: Asked) => unknown][] = [
    ['GET', '/subjects', () => [...subjects.keys()]],
    [
      'GET',
      '/subjects/:subject/versions',
      ({ subject }) => versionsOf(subject).map((_, at) => at + 1),
    ],
    ['GET', '/subjects/:subject/versions/:version', numbered],
    [
      'GET',
      '/subjects/:subject/versions/:version/schema',
      (asked) => JSON.parse(numbered(asked).schema),
    ],
    ['POST', '/subjects/:subject', (asked) => matching(asked, 40403)],
    ['POST', '/subjects/:subject/versions', (asked) => ({ id: matching(asked, 42205).id })],
    ['GET', '/schemas/types', () => ['AVRO']],
    ['GET', '/schemas/ids/:id', (asked) => ({ schema: withId(asked).text })],
    ['GET', '/schemas/ids/:id/schema', (asked) => JSON.parse(withId(asked).text)],
    ['GET', '/config/:subject?', () => ({ compatibilityLevel: COMPATIBILITY })],
  ];

  app.register(async (scope) => {
    scope.addContentTypeParser(
      /^application\/vnd\.schemaregistry/,
      { parseAs: 'string' },
      scope.getDefaultJsonParser('error', 'error'),
    );
    for (const [method, url, answer] of answers) {
      const handler = async (request: FastifyRequest, reply: FastifyReply): Promise<string> =>
        respond(reply, () => answer({ ...(request.body as Asked), ...(request.params as object) }));
      scope.route({ method, url, config: { role: 'read' }, schema: { hide: true }, handler });
    }
  });
}

function respond(reply: FastifyReply, answer: () => unknown): string {
  reply.type(MEDIA_TYPE);
  try {
    return JSON.stringify(answer());
  } catch (error) {
    if (!(error instanceof RegistryError)) throw error;
    reply.code(Math.floor(error.code / 100));
    return JSON.stringify({ error_code: error.code, message: error.message });
  }
}

function fail(code: number, message: string): never {
  throw new RegistryError(code, message);
}

function isSame(ours: string, theirs: string): boolean {
  try {
    return canonicalForm(ours) === canonicalForm(theirs);
  } catch {
    return fail(42201, 'Invalid schema.');
  }
}
