import {
  ageless,
  Capture,
  decodeMessage,
  type Fault,
  type InputKind,
  type Inspection,
  inspect,
  type Received,
  recordedMessage,
  type StationProfile,
} from '@thalweg/protocols';
import { now, UsageError } from '@thalweg/runtime';
import type { Micros } from '@thalweg/schemas';
import { type Command, Option } from 'commander';
import { EVENT_FORMATS } from '../event-formats.ts';
import { explanationOf } from '../explanation.ts';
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
  explain?: boolean;
  format: keyof typeof EVENT_FORMATS;
}

const EXAMPLES = `
Examples:
  thalweg decode -p sl651 frames.txt
  thalweg decode -p sl651 --explain frames.txt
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
    .option('--explain', "show each frame's bytes beside their fields, and where a bad one fails")
    .addHelpText('after', EXAMPLES)
    .action(decode);
}

async function decode(file: string | undefined, options: Options): Promise<void> {
  const { protocol, settings, secrets } = stationOf(options);
  const { network = protocol.name, receivedAt = now() } = options;
  if (options.explain && options.format !== 'table') {
    throw new UsageError('--explain: is only for the format table');
  }
  const { stream } = openInput(file);
  const output = EVENT_FORMATS[options.format](protocol);

  const profile: StationProfile = {
    registered: true,
    settings: options.receivedAt === undefined ? ageless(settings) : settings,
    secrets,
    sensors: [],
  };
  const profileOf = (): StationProfile => profile;

  const skipped = new Map<string, number>();
  let messages = 0;
  let faults = 0;
  const complain = (fault: Inspection['fault'], place: string): void => {
    if (!fault) return;
    faults++;
    say(`${place}: ${fault.code}: ${printable(fault.reason)}`);
  };

  const explanations: string[] = [];
  const take = (): string | Buffer =>
    options.explain ? explanations.splice(0).join('') : output.take();

  /** Returns what is wrong with the input, if anything. */
  function read(input: Received, place: string, refusal?: Fault): Inspection['fault'] {
    const message = recordedMessage(protocol, network, input, receivedAt);
    if (options.explain) {
      // Whoever can read the file has its damaged bytes already.
      const inspection = inspect(protocol, message, profileOf, { refusal, showsDamaged: true });
      explanations.push(explanationOf(inspection, message, place));
      return inspection.fault;
    }
    if (refusal) return refusal;

    const { event, fault } = decodeMessage(protocol, message, profileOf);
    output.add(event);
    return fault;
  }

  const capture: Capture = new Capture(
    protocol,
    {
      settings,
      admit: profileOf,
      publish(message) {
        messages++;
        complain(read(message, capture.place), capture.place);
      },
      reject: (fault, input, place) => complain(read(input, place, fault), place),
      count: (kind) => skipped.set(kind, (skipped.get(kind) ?? 0) + 1),
    },
    receivedAt,
    options.input,
  );

  for await (const chunk of stream) {
    capture.push(chunk);
    await emit(take());
  }
  capture.end();
  await emit(take());

  if (faults > 0) process.exitCode = 1;
  const others = [...skipped].map(([kind, count]) => `${count} ${kind.replaceAll('_', '-')}`);
  if (faults > 0 || others.length > 0 || messages === 0) {
    say([counted(messages, 'message'), ...others, counted(faults, 'error')].join(', '));
  }
}
