import swagger from '@fastify/swagger';
import { may } from '@thalweg/access';
import { type Address, closeServer, listen, type Service, tlsOptions } from '@thalweg/runtime';
import { type FastifyInstance, fastify } from 'fastify';
import { jsonSchemaTransform, validatorCompiler } from 'fastify-type-provider-zod';
import { addConsole } from './console/page.ts';
import { addHealth } from './health.ts';
import type { ApiParts, App } from './parts.ts';
import { Problem, problemOf, sendProblem } from './problems.ts';
import { ROUTES } from './routes/index.ts';
import { addSchemaRegistry } from './routes/schema-registry.ts';

export interface Api extends Service {
  address: Address;
}

/** Room for a command that carries a firmware image. Routes that take files have their own. */
const BODY_LIMIT_BYTES = 5 * 1024 * 1024;

export async function startApi(parts: ApiParts): Promise<Api> {
  const { host, port, tls } = parts.settings;
  const app = fastify({
    ...(tls && { https: tlsOptions(tls) }),
    bodyLimit: BODY_LIMIT_BYTES,
    routerOptions: { maxParamLength: 1024 },
    frameworkErrors: (error, _, reply) => sendProblem(reply, problemOf(error, parts.logger)),
  }) as unknown as FastifyInstance;

  app.setValidatorCompiler(validatorCompiler);
  // Response schemas document. They do not filter: no handler fetches what it may not show.
  app.setSerializerCompiler(() => (data) => JSON.stringify(data));
  app.setErrorHandler((error, _, reply) => sendProblem(reply, problemOf(error, parts.logger)));
  app.setNotFoundHandler(() => {
    throw new Problem(404, 'there is no such route: see /api/v1/openapi.json');
  });

  guard(app, parts);
  await describe(app, parts);
  addHealth(app, parts);
  addConsole(app, parts.settings.map);
  addSchemaRegistry(app, parts.topics, parts.topicPrefix);
  for (const routes of ROUTES) {
    await app.register(async (scope) => routes(scope as App, parts), { prefix: '/api/v1' });
  }

  await app.ready();
  const address = await listen(app.server, { host, port }, 'api.port');
  return { address, stop: () => closeServer(app.server) };
}

/** Before any body is read. */
function guard(app: FastifyInstance, { tokens }: ApiParts): void {
  app.decorateRequest('identity');

  app.addHook('onRequest', async (request, reply) => {
    reply.header('x-content-type-options', 'nosniff');
    const { role = request.is404 ? 'read' : 'admin' } = request.routeOptions.config;
    if (role === 'public') return;

    const identity = tokens.authenticate(request.headers.authorization);
    if (!identity) throw new Problem(401, 'give a token, as Bearer or as the Basic password');
    if (!may(identity, role)) {
      throw new Problem(
        403,
        `this needs the role ${role}, and ${identity.name} has ${identity.role}`,
      );
    }
    request.identity = identity;
    reply.header('cache-control', 'no-store');
  });
}

async function describe(app: FastifyInstance, { version }: ApiParts): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Thalweg', version, description: 'Errors are problems of RFC 9457.' },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
      security: [{ token: [] }],
    },
    transform(input) {
      const { schema, url } = jsonSchemaTransform(input);
      const role = input.route.config?.role ?? 'admin';
      const needs = role === 'public' ? '' : `Needs the role \`${role}\`.`;
      return {
        url,
        schema: { ...schema, description: `${schema?.description ?? ''} ${needs}`.trim() },
      };
    },
  });
  app.get('/api/v1/openapi.json', { config: { role: 'read' }, schema: { hide: true } }, async () =>
    app.swagger(),
  );
}
