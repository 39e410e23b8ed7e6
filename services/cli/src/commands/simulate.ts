import { Failure, UsageError } from '@thalweg/runtime';
import { CARRIERS, Fleet } from '@thalweg/simulator';
import { type Command, Option } from 'commander';
import { atLeast, type Pairs, pair, protocolOption, stationOf } from '../options.ts';
import { counted, emit } from '../output.ts';

interface Options {
  protocol: string;
  host: string;
  port?: number;
  transport?: string;
  stations: number;
  first: number;
  reports: number;
  every: number;
  history: number;
  variant?: string;
  set?: Pairs;
  secret?: Pairs;
}

export function addSimulate(program: Command): void {
  program
    .command('simulate')
    .description('Play a fleet of devices against a listener. They obey commands too.')
    .addOption(protocolOption().default('sl651'))
    .option('--host <host>', "the listener's address", '127.0.0.1')
    .option('--port <port>', "its port (default: the protocol's)", atLeast(1))
    .addOption(
      new Option('--transport <name>', "default: the protocol's first").choices(
        Object.keys(CARRIERS),
      ),
    )
    .option('-n, --stations <count>', 'how many devices', atLeast(1), 10)
    .option('--first <number>', 'the number of the first', atLeast(0), 9_000_001)
    .option('--reports <count>', 'from each device; 0 is until Ctrl-C', atLeast(0), 1)
    .option('--every <seconds>', 'between the reports of one device', atLeast(0, false), 60)
    .option('--history <hours>', 'first send so many past hourly reports', atLeast(0), 0)
    .option('--variant <name>', 'of the device, such as ascii')
    .option('--set <key=value>', "one of the protocol's settings; may be repeated", pair)
    .option('--secret <name=value>', "the devices' password or key; may be repeated", pair)
    .action(simulate);
}

async function simulate(options: Options): Promise<void> {
  const { protocol, ...station } = stationOf(options);
  const { host, transport = protocol.transports[0], variant, first, stations: count } = options;
  if (!transport) throw new UsageError(`${protocol.name} has no usual transport: give --transport`);
  const port = options.port ?? protocol.ports?.[transport] ?? protocol.port;

  const fleet = new Fleet({
    ...station,
    protocol,
    variant,
    first,
    count,
    target: { host, port, transport },
  });
  const stop = (): void => fleet.stop();
  process.once('SIGINT', stop).once('SIGTERM', stop);

  await fleet.reportHistory(options.history);
  await fleet.keepReporting(options.every, options.reports || undefined);
  fleet.stop();

  await emit(`${counted(fleet.confirmed, 'report')} confirmed, ${fleet.unconfirmed} not\n`);
  if (fleet.unconfirmed > 0) throw new Failure(`the last error was: ${fleet.lastError}`);
}
