import { Failure, governHeap, messageOf, UsageError } from '@thalweg/runtime';
import { CommanderError } from 'commander';
import { say } from './output.ts';
import { createProgram } from './program.ts';

/** 1: the work failed. 2: wrong usage or configuration. */
function exitWith(error: unknown): never {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : 2);

  const isBug = error instanceof TypeError || error instanceof RangeError;
  const isExplained = error instanceof Failure || error instanceof UsageError;
  say(`thalweg: ${isBug && !isExplained ? error.stack : messageOf(error)}`);
  process.exit(error instanceof UsageError ? 2 : 1);
}

// A loop that has died must take the process with it, so that a supervisor can start it again.
process.on('unhandledRejection', exitWith).on('uncaughtException', exitWith);
// `thalweg decode … | head` is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  error.code === 'EPIPE' ? process.exit() : exitWith(error),
);

governHeap();
await createProgram().parseAsync().catch(exitWith);
// A connection to a broker that is away may linger. All our work is done once the output has gone.
process.stderr.write('', () => process.stdout.write('', () => process.exit()));
