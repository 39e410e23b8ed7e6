import { Failure, UsageError } from '@thalweg/runtime';
import { CARRIERS, Fleet } from '@thalweg/simulator';
import { type Command, Option } from 'commander';
import { atLeast, type Pairs, pair, protocolOption, stationOf } from '../options.ts';
import { counted, emit, say } from '../output.ts';

interface Options {
  protocol: string;
  host: string;
  port?: number;
  transport?: string;
  path?: string;
  modem?: boolean;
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
    .option('--path <device>', 'of a serial line')
    .option('--modem', 'on a line that the edge opens: wait for it to dial')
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
    target: { host, port, transport, path: options.path, hasModem: options.modem },
  });
  const stop = (): void => fleet.stop();
  process.once('SIGINT', stop).once('SIGTERM', stop);

  const isPolled = transport === 'poll';
  if (isPolled) {
    await Promise.all(fleet.stations.map((one) => one.keepAlive()));
    say(
      `They wait until Ctrl-C. Register station 1 with the setting call=tcp:${host}:${port}, station 2 with the next port, and so on.`,
    );
  }

  await fleet.reportHistory(options.history);
  await fleet.keepReporting(options.every, isPolled ? undefined : options.reports || undefined);
  fleet.stop();

  if (isPolled) return;
  await emit(`${counted(fleet.confirmed, 'report')} confirmed, ${fleet.unconfirmed} not\n`);
  if (fleet.unconfirmed > 0) throw new Failure(`the last error was: ${fleet.lastError}`);
}
