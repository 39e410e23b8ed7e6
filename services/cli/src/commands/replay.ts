import { createInterface } from 'node:readline';
import type { ReplayProgress } from '@thalweg/decoder';
import { Failure } from '@thalweg/runtime';
import { formatTime, type Micros } from '@thalweg/schemas';
import type { SingleBar } from 'cli-progress';
import type { Command } from 'commander';
import { withApi } from '../connect.ts';
import { type Connection, time, withConnection } from '../options.ts';
import { counted, emit, progressBar, say } from '../output.ts';

interface Options extends Connection {
  from: Micros;
  to: Micros;
  network?: string;
  station?: string;
  deadLetters?: boolean;
  code?: string;
  dryRun?: boolean;
}

export function addReplay(program: Command): void {
  withConnection(program.command('replay'))
    .description("Decode stored messages again, with today's decoder and settings.")
    .requiredOption('--from <time>', 'the first arrival time', time)
    .requiredOption('--to <time>', 'the first arrival time that is left out', time)
    .option('--network <name>', 'only this network')
    .option('--station <address>', 'only this station')
    .option('--dead-letters', "only what stands in dead letters, the edge's refusals too")
    .option('--code <code>', 'only the dead letters with this cause')
    .option('--dry-run', 'decode and count, but store nothing')
    .addHelpText(
      'after',
      '\nThe result replaces all that the messages gave before. It is safe to interrupt and repeat.',
    )
    .action(replay);
}

async function replay(options: Options): Promise<void> {
  const { network, station, code, deadLetters: dead_letters, dryRun: dry_run } = options;
  const period = { from: formatTime(options.from), to: formatTime(options.to) };

  await withApi(options, async (api) => {
    const body = { ...period, network, station, code, dead_letters, dry_run };
    const input = await api.stream('POST', '/replay', { body });
    let bar: SingleBar | undefined;
    let last: (ReplayProgress & { error?: string }) | undefined;

    try {
      for await (const line of createInterface({ input })) {
        last = JSON.parse(line) as ReplayProgress;
        bar ??= progressBar(last.total, counted(last.total ?? 0, 'message'));
        bar.update(last.done ?? 0);
      }
    } finally {
      bar?.stop();
    }
    if (!last?.finished)
      throw new Failure(`the replay stopped: ${last?.error ?? 'the connection was lost'}`);

    const verb = dry_run ? 'would be replayed' : 'replayed';
    await emit(
      `${counted(last.done, 'message')} ${verb}, with ${counted(last.readings, 'reading')}\n`,
    );
    for (const [cause, count] of Object.entries(last.failed)) {
      say(`${counted(count, 'message')} failed with ${cause}`);
      process.exitCode = 1;
    }
  });
}
