import { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import { isObject, type JsonObject, quoted, readObject, WHITE_SPACE } from './json.ts';
import { parseDevice } from './settings.ts';

/** 8.5: the first byte of a data point. */
export const Type = { live: 1, timed: 2, file: 3 } as const;

/** The type, and the length of the JSON. */
export const HEAD_SIZE = 3;

/** Tables D.1 and D.2: for each device, its sensors and what they report. */
export type DataPoint = [device: string, sensors: JsonObject][];

/** Table D.3. */
export interface FilePacket {
  device: string;
  sensor: string;
  /** Such as `jpg`, or empty. */
  suffix: string;
  /** As it was sent: text, or milliseconds. */
  at: string;
  /** From 0. */
  index: number;
  count: number;
  fileSize: number;
  content: Buffer;
}

/** Reads type 1 or 2. Some devices send the JSON alone, with no head. */
export function readDataPoint(bytes: Buffer): DataPoint {
  const reader = new ByteReader('geohazard', bytes);
  const hasHead = bytes[0] === Type.live || bytes[0] === Type.timed;
  const size = hasHead ? readHead(reader) : withoutPadding(bytes).length;
  const json = reader.named('data', readObject(reader.take(size), 'a data point'));

  if (withoutPadding(bytes).length > reader.position) {
    throw reader.fault('length', `expected the data point to end, found ${reader.remaining} bytes`);
  }
  reader.named('padding', reader.rest());

  const devices = Object.entries(json);
  if (devices.length === 0) throw new Fault('geohazard.device', 'expected a device, found none');
  return devices.map(([device, sensors]) => {
    if (isObject(sensors)) return [deviceOf(device), sensors];
    throw new Fault(
      'geohazard.shape',
      `expected the sensors of device ${quoted(device)} as an object, found ${typeof sensors}`,
    );
  });
}

/** Reads type 3: one packet, or all those of a file, end to end. */
export function readFilePackets(bytes: Buffer): [FilePacket, ...FilePacket[]] {
  const reader = new ByteReader('geohazard', bytes);
  const packets: [FilePacket, ...FilePacket[]] = [readFilePacket(reader)];
  while (reader.remaining > 0) packets.push(readFilePacket(reader));
  return packets;
}

function readFilePacket(reader: ByteReader): FilePacket {
  if (reader.peek() !== Type.file) {
    throw reader.fault(
      'length',
      `expected the file packet to end, found ${reader.remaining} bytes`,
    );
  }
  const description = readObject(reader.take(readHead(reader)), "a file's description");
  const { did, ds_id, file_type, at, desc } = reader.named('description', description);
  const size = reader.named('content length', reader.u16());
  const content = reader.named('content', reader.take(size));

  const [index = 0, count = 0, fileSize = 0] =
    /^(\d{1,9})-(\d{1,9})-(\d{1,12})$/.exec(textOf(desc))?.slice(1).map(Number) ?? [];
  if (index >= count) {
    const expected = 'expected desc as INDEX-COUNT-BYTES, with the index from 0';
    throw new Fault('geohazard.file', `${expected}, found ${quoted(desc)}`);
  }
  if (textOf(ds_id) === '') {
    throw new Fault('geohazard.file', `expected a sensor in ds_id, found ${quoted(ds_id)}`);
  }

  const names = { device: deviceOf(textOf(did)), sensor: textOf(ds_id), suffix: textOf(file_type) };
  return { ...names, at: textOf(at), index, count, fileSize, content };
}

function readHead(reader: ByteReader): number {
  reader.named('type', reader.u8());
  return reader.named('length', reader.u16());
}

export function deviceOf(id: string): string {
  if (parseDevice(id)) return id;
  const expected = 'expected a device id of up to 64 letters, digits and . _ : -';
  throw new Fault('geohazard.device', `${expected}, found ${quoted(id)}`);
}

function textOf(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}

/** Firmware written in C may send its string's closing zero, or a line break. */
export function withoutPadding(bytes: Buffer): Buffer {
  const last = bytes.findLastIndex((byte) => byte !== 0 && !WHITE_SPACE.includes(byte));
  return bytes.subarray(0, last + 1);
}

/** Two bytes of length, most significant first, and then the bytes. */
export function withLength(bytes: Buffer): Buffer {
  const length = Buffer.alloc(2);
  length.writeUInt16BE(bytes.length);
  return Buffer.concat([length, bytes]);
}

export function buildDataPoint(type: number, json: JsonObject): Buffer {
  return Buffer.concat([Buffer.of(type), withLength(Buffer.from(JSON.stringify(json)))]);
}

export function buildFilePacket(packet: FilePacket): Buffer {
  const description = {
    did: packet.device,
    ds_id: packet.sensor,
    file_type: packet.suffix,
    at: packet.at,
    desc: `${packet.index}-${packet.count}-${packet.fileSize}`,
  };
  return Buffer.concat([buildDataPoint(Type.file, description), withLength(packet.content)]);
}
