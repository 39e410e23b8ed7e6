// The output formats of `thalweg decode`.
import { eventRecord } from '@thalweg/decoder';
import { isHydro, type Protocol, type ReadingsEvent, readingsOf } from '@thalweg/protocols';
import { currentSchema, formatTime, type Micros, type RawMessage, SECOND } from '@thalweg/schemas';
import { Container, HEADER_BYTES } from '@thalweg/stream';
import { printable, TextTable } from './output.ts';

interface EventWriter {
  add(event: ReadingsEvent): void;
  /** The output for the events added since the last call. */
  take(): string | Buffer;
}

const HEADERS = ['STATION', 'TIME', 'QUANTITY', 'CHANNEL', 'CODE', 'VALUE', 'UNIT', 'FLAGS'];
const MAX_TEXT_LENGTH = 200;

/** A row of the table. A detail's text runs on past its column, and widens none. */
interface Row {
  cells: unknown[];
  text?: string;
}

function table(): EventWriter {
  const layout = new TextTable(HEADERS);
  const rows: Row[] = [];

  return {
    add(event) {
      for (const row of [...readingRows(event), ...detailRows(event)]) rows.push(row);
    },
    take() {
      const taken = rows.splice(0);
      const lines = layout
        .format(taken.map(({ cells }) => cells))
        .split('\n')
        .slice(0, -1);
      const headers = lines.length - taken.length;
      return lines
        .map((line, at) => {
          const text = taken[at - headers]?.text;
          return text === undefined ? `${line}\n` : `${line.slice(0, -1)}${printable(text)}\n`;
        })
        .join('');
    },
  };
}

function readingRows(event: ReadingsEvent): Row[] {
  return readingsOf(event).map((reading) => {
    const { station, time, quantity, channel, code, value, unit, flags, interval } = reading;
    const name = interval > 0 ? `${quantity} (${durationOf(interval / SECOND)})` : quantity;
    return {
      cells: [
        station,
        formatTime(time),
        name,
        channel,
        code,
        value ?? 'null',
        unit,
        flags.join(' '),
      ],
    };
  });
}

function detailRows(event: ReadingsEvent): Row[] {
  const { statuses, alarms, texts, properties, attachments } = event;
  const row = (
    { station, time }: { station: string; time: Micros },
    kind: string,
    code: string,
    text: string,
  ): Row => ({
    // One character holds the place at which the text begins.
    cells: [station, formatTime(time), `[${kind}]`, '', code, '_'],
    text: text.slice(0, MAX_TEXT_LENGTH),
  });

  return [
    ...statuses.map((one) => row(one, 'status', one.code, [one.word, ...one.conditions].join(' '))),
    ...alarms.map((one) => row(one, 'alarm', one.code, `${one.name} ${one.active ? 'on' : 'off'}`)),
    ...texts.map((one) => row(one, 'text', one.code, one.text)),
    ...properties.map((one) => row(one, one.name, '', one.value)),
    ...attachments.map((one) => row(one, one.media_type, one.code, `${one.content.length} bytes`)),
  ];
}

function durationOf(seconds: number): string {
  const [size, unit] = (
    [
      [86_400, 'd'],
      [3600, 'h'],
      [60, 'min'],
    ] as const
  ).find(([size]) => seconds % size === 0) ?? [1, 's'];
  return `${seconds / size} ${unit}`;
}

function jsonl(): EventWriter {
  const lines: string[] = [];
  return {
    add(event) {
      for (const { interval, ...reading } of readingsOf(event)) {
        const line = { ...reading, time: formatTime(reading.time), interval_s: interval / SECOND };
        lines.push(`${JSON.stringify(line)}\n`);
      }
    },
    take: () => lines.splice(0).join(''),
  };
}

function avro(protocol: Protocol): EventWriter {
  const schema = isHydro(protocol.createEvent({} as RawMessage)) ? 'HydroEvent' : 'MeterEvent';
  const container = new Container(currentSchema(schema).text);
  const noKey = Buffer.alloc(0);
  const start = [container.header];
  const bodies: Buffer[] = [];

  return {
    add: (event) => bodies.push((eventRecord(event, noKey).value as Buffer).subarray(HEADER_BYTES)),
    take: () =>
      Buffer.concat([
        ...start.splice(0),
        ...(bodies.length > 0 ? [container.block(bodies.splice(0))] : []),
      ]),
  };
}

export const EVENT_FORMATS = { table, jsonl, avro } satisfies Record<
  string,
  (protocol: Protocol) => EventWriter
>;
