import { STATUS_CODES } from 'node:http';
import { InvalidCommand } from '@thalweg/commands';
import { type Logger, messageOf } from '@thalweg/runtime';
import { InvalidStation } from '@thalweg/stations';
import { BadCursor, StoreError } from '@thalweg/store';
import type { FastifyReply } from 'fastify';
import { hasZodFastifySchemaValidationErrors } from 'fastify-type-provider-zod';

/** An error that is answered as it stands, as a problem of RFC 9457. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    detail: string,
    /** Further members of the problem. */
    readonly extensions: object = {},
  ) {
    super(detail);
  }
}

export function problemOf(error: unknown, logger: Logger): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof InvalidStation || error instanceof InvalidCommand) {
    return new Problem(422, error.message);
  }
  if (error instanceof BadCursor || (error instanceof StoreError && error.isAboutData)) {
    return new Problem(400, `after: expected the \`next\` of an earlier page`);
  }
  if (hasZodFastifySchemaValidationErrors(error)) {
    const issues = error.validation.map(({ instancePath, message = '' }) => {
      const where = instancePath.slice(1).replaceAll('/', '.');
      return `${where && `${where}: `}${message.replace(/^Invalid (input|option): /, '')}`;
    });
    return new Problem(400, issues.join('; '));
  }

  const { statusCode = 500 } = error as { statusCode?: number };
  if (statusCode < 500) return new Problem(statusCode, messageOf(error));

  const isOurBug = error instanceof TypeError || error instanceof RangeError;
  logger.error(isOurBug ? { err: error } : {}, `a request failed: ${messageOf(error)}`);
  return new Problem(isOurBug ? 500 : 503, messageOf(error));
}

export function sendProblem(reply: FastifyReply, { status, message, extensions }: Problem): void {
  if (status === 401) reply.header('www-authenticate', 'Bearer realm="Thalweg"');
  const body = { type: 'about:blank', title: STATUS_CODES[status], status, detail: message };
  reply
    .code(status)
    .type('application/problem+json')
    .send(JSON.stringify({ ...body, ...extensions }));
}
