// The output formats of `thalweg decode`.
import { eventRecord } from '@thalweg/decoder';
import { isHydro, type Protocol, type ReadingsEvent, readingsOf } from '@thalweg/protocols';
import { currentSchema, formatTime, type RawMessage, SECOND } from '@thalweg/schemas';
import { Container, HEADER_BYTES } from '@thalweg/stream';
import { TextTable } from './output.ts';

interface EventWriter {
  add(event: ReadingsEvent): void;
  /** The output for the events added since the last call. */
  take(): string | Buffer;
}

function table(): EventWriter {
  const layout = new TextTable([
    'STATION',
    'TIME',
    'QUANTITY',
    'CHANNEL',
    'CODE',
    'VALUE',
    'UNIT',
    'FLAGS',
  ]);
  const rows: unknown[][] = [];

  return {
    add(event) {
      for (const {
        station,
        time,
        quantity,
        channel,
        code,
        value,
        unit,
        flags,
        interval,
      } of readingsOf(event)) {
        const name = interval > 0 ? `${quantity} (${durationOf(interval / SECOND)})` : quantity;
        rows.push([
          station,
          formatTime(time),
          name,
          channel,
          code,
          value ?? 'null',
          unit,
          flags.join(' '),
        ]);
      }
      const detail = (
        about: { station: string; time: number },
        kind: string,
        code: string,
        value: string,
      ): void => {
        rows.push([
          about.station,
          formatTime(about.time),
          `[${kind}]`,
          '',
          code,
          value.slice(0, 200),
        ]);
      };
      for (const one of event.statuses)
        detail(one, 'status', one.code, [one.word, ...one.conditions].join(' '));
      for (const one of event.alarms)
        detail(one, 'alarm', one.code, `${one.name} ${one.active ? 'on' : 'off'}`);
      for (const one of event.texts) detail(one, 'text', one.code, one.text);
      for (const one of event.properties) detail(one, one.name, '', one.value);
      for (const one of event.attachments)
        detail(one, one.media_type, one.code, `${one.content.length} bytes`);
    },
    take: () => layout.format(rows.splice(0)),
  };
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
        ...(bodies.length > 0 ? container.block(bodies.splice(0)) : []),
      ]),
  };
}

export const EVENT_FORMATS = { table, jsonl, avro } satisfies Record<
  string,
  (protocol: Protocol) => EventWriter
>;
