import type { Columns } from './columns.ts';
import { type Mant, Service } from './mant.ts';
import type { Radio, TextRecord } from './reception.ts';

const ADDRESS = 0xffff;

/** A row of IND API 2.0's CSV output, which begins `AL22a`. Later versions may add columns. */
export function readCsvRow(columns: Columns): TextRecord {
  if (columns.ahead()[5]?.includes('Message Type')) return { kind: 'csv_header', radio: {} };

  columns.text('prefix');
  const time = columns.text('time');
  const radio: Radio = {
    heard: time === '' ? undefined : columns.timeOf(time.split(/[-: ]/)),
    clockStatus: columns.optional('clock status', 9),
    agency: columns.text('agency'),
    receiver: columns.optional('receiver', ADDRESS),
  };

  switch (columns.text('kind')) {
    case 'MANT':
      return readMantRow(columns, radio);
    case 'AirLink':
      return readRadioFrameRow(columns, radio);
    case 'ALERT CCN':
    case 'Sensor':
      return { kind: 'repeated_reading', radio };
    default:
      throw columns.fault('expected a row of MANT, AirLink, ALERT CCN or Sensor, found another');
  }
}

function readMantRow(columns: Columns, radio: Radio): TextRecord {
  const version = columns.integer('MANT version', 3);
  const service = columns.integer('protocol id', 7);
  const wantsStamp = columns.flag('stamp request');
  const hasPath = columns.flag('path request');

  const mant: Mant = {
    version,
    service,
    wantsStamp,
    hasAddedHeader: false,
    port: columns.integer('port', 15),
    isEncrypted: columns.flag('encrypted flag'),
    reserved: columns.integer('reserved bits', 7) & 3,
    isAcknowledgement: columns.flag('acknowledgement flag'),
    hopLimit: columns.integer('hop limit', 7),
    source: columns.integer('source', ADDRESS),
    destination: columns.optional('destination', ADDRESS),
    pduId: columns.optional('PDU id', 255),
    path: readPath(columns),
    payload: readPayload(columns),
  };
  if (!hasPath) mant.path = undefined;
  if (service !== Service.reliable) mant.pduId = undefined;

  const error = columns.optional('error', 255);
  columns.text('error text');
  const isAuthentic = columns.optional('authentic flag', 1) === 1;
  if (!columns.isAtEnd) columns.skipRest('later columns');
  return { kind: 'mant', radio, reception: { mant, error, isAuthentic } };
}

function readPath(columns: Columns): number[] {
  columns.optional('number of repeaters', 255);
  return partsOf(columns.text('path'), '>').map((text) =>
    columns.integerOf(text, 'repeater', ADDRESS),
  );
}

function readPayload(columns: Columns): Buffer {
  const length = columns.integer('payload length', 0xfff);
  const payload = columns.bytesOf(partsOf(columns.text('payload'), ':'), 'payload');
  if (payload.length === length) return payload;
  throw columns.fault(`expected ${length} bytes of payload, found ${payload.length}`);
}

function readRadioFrameRow(columns: Columns, radio: Radio): TextRecord {
  columns.several('AirLink version, reserved bits and length', 3);
  columns.several('total of corrections, error and its text', 3);
  const frame = columns.bytesOf(partsOf(columns.text('frame'), ':'), 'frame');

  radio.corrections = partsOf(columns.text('corrections'), '/').map((text) =>
    columns.integerOf(text, 'corrections', 255, -128),
  );
  radio.fecMode = columns.optional('FEC mode', 255);
  radio.noise = columns.optional('noise level', 0xffff, -0x8000);
  if (!columns.isAtEnd) columns.skipRest('later columns');
  return { kind: 'radio_frame', radio, frame };
}

function partsOf(text: string, separator: string): string[] {
  return text === '' ? [] : text.split(separator).map((part) => part.trim());
}
