import { basename } from 'node:path';
import { Readable } from 'node:stream';
import type { IngestReport } from '@thalweg/edge';
import { formatTime, type Micros } from '@thalweg/schemas';
import type { Command } from 'commander';
import { withApi } from '../connect.ts';
import {
  type Connection,
  inputOption,
  openInput,
  protocolOption,
  time,
  withConnection,
} from '../options.ts';
import { counted, emit, printable, progressBar, say } from '../output.ts';

interface Options extends Connection {
  protocol: string;
  network?: string;
  input?: string;
  receivedAt?: Micros;
}

export function addIngest(program: Command): void {
  withConnection(program.command('ingest'))
    .description('Take a capture or a log file into the pipeline.')
    .argument('[file]', 'the file, or - for standard input')
    .addOption(protocolOption().makeOptionMandatory())
    .option('--network <name>', 'where several networks speak the protocol')
    .addOption(inputOption())
    .option('--received-at <time>', 'when the frames arrived (default: now)', time)
    .addHelpText('after', '\nIngesting a file twice stores its readings once.')
    .action(ingest);
}

async function ingest(file: string | undefined, options: Options): Promise<void> {
  const { protocol, network, input, receivedAt } = options;
  const { stream, size } = openInput(file);
  const name = file && file !== '-' ? basename(file).slice(0, 200) : 'standard input';
  const query = {
    protocol,
    network,
    input,
    name,
    received_at: receivedAt && formatTime(receivedAt),
  };

  await withApi(
    options,
    async (api) => {
      const bar = size === undefined ? undefined : progressBar(size, name);
      async function* chunks(): AsyncGenerator<Buffer> {
        for await (const chunk of stream) {
          bar?.increment(chunk.length);
          yield chunk;
        }
      }
      const body = Readable.from(chunks(), { objectMode: false });
      const report = await api
        .call<IngestReport>('POST', '/ingest', { query, body })
        .finally(() => bar?.stop());

      for (const problem of report.problems) say(printable(problem));
      if (report.rejected > 0) process.exitCode = 1;
      const skipped = Object.entries(report.skipped).map(
        ([kind, count]) => `${count} ${kind.replaceAll('_', '-')}`,
      );
      await emit(
        `${[`${counted(report.messages, 'message')} ingested`, ...skipped, `${report.rejected} rejected`].join(', ')}\n`,
      );
    },
    { mayCreate: true },
  );
}
