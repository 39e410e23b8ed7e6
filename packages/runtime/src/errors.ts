/** The work failed for a reason that one line explains. The command exits with 1. */
export class Failure extends Error {}

/** The arguments or the configuration are wrong. The command exits with 2. */
export class UsageError extends Error {}

/** One line about anything that was thrown. */
export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error instanceof AggregateError && error.message === '') return messageOf(error.errors[0]);

  const cause = error.cause === undefined ? '' : messageOf(error.cause);
  const text = error.message.includes(cause) ? error.message : `${error.message}: ${cause}`;
  return text.replace(/\s*\n\s*/g, ' ').trim();
}
