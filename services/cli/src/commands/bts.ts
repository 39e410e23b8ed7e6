import { open } from 'node:fs/promises';
import { bts, FormatError } from '@thalweg/formats';
import { Failure, UsageError } from '@thalweg/runtime';
import { formatTime, parseTime, SECOND } from '@thalweg/schemas';
import { type Command, Option } from 'commander';
import { emit } from '../output.ts';

interface CatOptions {
  from?: string;
  to?: string;
  time: 'raw' | 'iso';
}

export function addBts(program: Command): void {
  const command = program.command('bts').description('Read BinaryTimeseries files.');

  command
    .command('info')
    .description('Show the header of a file.')
    .argument('<file>', 'in either layout and byte order')
    .action((path: string) => withFile(path, info));

  command
    .command('cat')
    .description('Print a file as CSV, with scaling applied.')
    .argument('<file>', 'in either layout and byte order')
    .option('--from <time>', "the first time: a number on the file's axis, or ISO 8601")
    .option('--to <time>', 'the last time, which is included')
    .addOption(
      new Option('--time <form>', 'how times are printed').choices(['raw', 'iso']).default('raw'),
    )
    .addHelpText(
      'after',
      '\nFor ISO times, a long axis is nanoseconds and a double axis seconds, since 1970 in UTC.',
    )
    .action((path: string, options: CatOptions) =>
      withFile(path, (file, header) => cat(file, header, options)),
    );
}

async function withFile(
  path: string,
  work: (file: bts.Seekable, header: bts.Header) => Promise<void>,
): Promise<void> {
  const handle = await open(path).catch(({ code, message }: NodeJS.ErrnoException) => {
    throw new UsageError(
      `cannot read ${path}: ${code === 'ENOENT' ? 'there is no such file' : message}`,
    );
  });

  try {
    const stats = await handle.stat();
    if (!stats.isFile()) throw new UsageError(`cannot read ${path}: it is not a regular file`);
    const file: bts.Seekable = {
      size: stats.size,
      async read(position, length) {
        const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, position);
        return buffer.subarray(0, bytesRead);
      },
    };
    await work(file, await bts.inspect(file));
  } catch (error) {
    throw error instanceof FormatError ? new Failure(`${path}: ${error.message}`) : error;
  } finally {
    await handle.close();
  }
}

async function info({ size }: bts.Seekable, header: bts.Header): Promise<void> {
  const { layout, byteOrder, time, scaling, dataType, count } = header;
  const surplus = size - bts.positionOf(header, count);
  const facts = {
    layout,
    'byte order': `${byteOrder}-endian`,
    'time type': time.type,
    start: withDate(time.start),
    step: time.step,
    end: withDate(bts.timeAt(time, count - 1)),
    'data type': dataType,
    'scaling type': scaling?.type ?? 'none',
    ...(scaling && { offset: scaling.offset, factor: scaling.factor }),
    samples: count,
    bytes: surplus > 0 ? `${size}, of which ${surplus} follow the last sample` : size,
  };
  const lines = Object.entries(facts).map(([name, value]) => `${name.padEnd(14)}${value}\n`);
  await emit(lines.join(''));
}

async function cat(file: bts.Seekable, header: bts.Header, options: CatOptions): Promise<void> {
  const from = boundOf('--from', options.from, header);
  const to = boundOf('--to', options.to, header);
  if (from !== undefined && to !== undefined && from > to) {
    throw new UsageError('--from lies after --to');
  }
  const show = options.time === 'iso' ? isoOf : String;

  await emit('time,value\n');
  for await (const samples of bts.readWindow(file, header, from, to)) {
    await emit(samples.map(({ time, value }) => `${show(time)},${value}\n`).join(''));
  }
}

function boundOf(option: string, text: string | undefined, { time }: bts.Header) {
  if (text === undefined) return undefined;
  if (/^[-+]?\d+$/.test(text)) return BigInt(text);
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);

  const micros = parseTime(text);
  if (micros === undefined) {
    throw new UsageError(`${option}: expected a number, a date, or a time with its zone`);
  }
  return time.type === 'long' ? BigInt(micros) * 1000n : micros / SECOND;
}

function microsOf(time: bts.Scalar): number {
  return typeof time === 'bigint' ? Number(time / 1000n) : Math.round(time * SECOND);
}

function isoOf(time: bts.Scalar): string {
  if (Number.isSafeInteger(microsOf(time))) return formatTime(microsOf(time));
  throw new Failure(`the time ${time} is not one in seconds since 1970`);
}

/** The format names no epoch, so a date is shown only where the number looks like one. */
function withDate(time: bts.Scalar): string {
  const looksLikeDate = Number.isSafeInteger(microsOf(time)) && microsOf(time) > 1e8 * SECOND;
  return looksLikeDate ? `${time} (${isoOf(time)})` : String(time);
}
