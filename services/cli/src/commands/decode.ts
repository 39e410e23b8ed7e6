import { randomUUID } from 'node:crypto';
import {
  Capture,
  decodeMessage,
  type Fault,
  type InputKind,
  type StationProfile,
} from '@thalweg/protocols';
import { now } from '@thalweg/runtime';
import type { Micros } from '@thalweg/schemas';
import { type Command, Option } from 'commander';
import { EVENT_FORMATS } from '../event-formats.ts';
import {
  inputOption,
  openInput,
  type Pairs,
  pair,
  protocolOption,
  stationOf,
  time,
} from '../options.ts';
import { counted, emit, printable, say } from '../output.ts';

interface Options {
  protocol: string;
  input?: InputKind;
  receivedAt?: Micros;
  set?: Pairs;
  secret?: Pairs;
  network?: string;
  format: keyof typeof EVENT_FORMATS;
}

const EXAMPLES = `
Examples:
  thalweg decode -p sl651 frames.txt
  thalweg decode -p sl651 --set timeZone=UTC --format jsonl < frames.txt
  thalweg decode -p sl651 --input raw --format avro capture.bin > events.avro`;

export function addDecode(program: Command): void {
  program
    .command('decode')
    .description('Decode frames from a file. It needs no running system.')
    .argument('[file]', 'the file, or - for standard input')
    .addOption(protocolOption().makeOptionMandatory())
    .addOption(inputOption())
    .option('--received-at <time>', 'when the frames arrived (default: now)', time)
    .option('--set <key=value>', "one of the protocol's settings; may be repeated", pair)
    .option(
      '--secret <name=value>',
      "the station's key, for frames in cipher; may be repeated",
      pair,
    )
    .option('--network <name>', "the stations' network (default: the protocol's name)")
    .addOption(
      new Option('-f, --format <format>', 'of the output')
        .choices(Object.keys(EVENT_FORMATS))
        .default('table'),
    )
    .addHelpText('after', EXAMPLES)
    .action(decode);
}

async function decode(file: string | undefined, options: Options): Promise<void> {
  const { protocol, settings, secrets } = stationOf(options);
  const { network = protocol.name, receivedAt = now() } = options;
  const { stream } = openInput(file);
  const output = EVENT_FORMATS[options.format](protocol);

  // With no arrival time, a frame that is old is no sign of a wrong clock.
  const ageless = { clockBehindH: Number.POSITIVE_INFINITY, maxAgeDays: Number.POSITIVE_INFINITY };
  const profile: StationProfile = {
    registered: true,
    settings: options.receivedAt === undefined ? { ...settings, ...ageless } : settings,
    secrets,
    sensors: [],
  };
  const profileOf = (): StationProfile => profile;

  const skipped = new Map<string, number>();
  let messages = 0;
  let faults = 0;
  const complain = (fault: Fault, place: string): void => {
    faults++;
    say(`${place}: ${printable(fault.message)}`);
  };

  const capture: Capture = new Capture(
    protocol,
    {
      settings,
      admit: profileOf,
      publish({ station, bytes, secrets, route = '' }) {
        messages++;
        const message = {
          id: randomUUID(),
          protocol: protocol.name,
          network,
          station,
          received_at: receivedAt,
          listener: '',
          transport: 'file',
          peer: '',
          route,
          bytes,
          secrets,
        };
        const { event, fault } = decodeMessage(protocol, message, profileOf);
        output.add(event);
        if (fault) complain(fault, capture.place);
      },
      reject: (fault, _, place) => complain(fault, place),
      count: (kind) => skipped.set(kind, (skipped.get(kind) ?? 0) + 1),
    },
    receivedAt,
    options.input,
  );

  for await (const chunk of stream) {
    capture.push(chunk);
    await emit(output.take());
  }
  capture.end();
  await emit(output.take());

  if (faults > 0) process.exitCode = 1;
  const others = [...skipped].map(([kind, count]) => `${count} ${kind.replaceAll('_', '-')}`);
  if (faults > 0 || others.length > 0 || messages === 0) {
    say([counted(messages, 'message'), ...others, counted(faults, 'error')].join(', '));
  }
}
