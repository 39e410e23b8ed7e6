import { hexOf, toHex } from '../bytes/hex.ts';
import type { BytePattern } from '../bytes/pattern.ts';
import { Fault } from '../fault.ts';
import type { FrameFormat } from '../framer.ts';
import { endFault } from '../meters/frame-checks.ts';
import { END, MeterReader, MeterWriter, START, sum8 } from '../meters/wire.ts';

/** Table 4: the application's function. */
export const Afn = {
  confirm: 0x00,
  link: 0x02,
  set: 0x03,
  control: 0x04,
  query: 0x0a,
  live: 0x0b,
  history: 0x0c,
  report: 0x0d,
} as const;

/** 4.4: the data units, each within its AFN. */
export const Fn = {
  yes: 1,
  no: 2,
  login: 1,
  heartbeat: 3,
  setClock: 1,
  version: 1,
  clock: 2,
  terminalRecords: 3,
  meterRecords: 4,
  terminalNow: 5,
  meterNow: 6,
  baseReading: 8,
  periods: 9,
  pressureLimits: 10,
} as const;

/** 3.3.2: direction, initiator, and the function of table 1 or 2. */
export const Control = {
  linkTest: 0xc9,
  report: 0xca,
  accepted: 0x80,
  data: 0x88,
  noData: 0x89,
  confirmation: 0x0b,
  order: 0x4a,
  request: 0x4b,
} as const;

/** 4.3: FIR, FIN and CON. */
export const Seq = { first: 0x40, last: 0x20, single: 0x60, confirm: 0x10 } as const;

/** 3.1 can be read either way: `68 L L 68` with one 16-bit length, or with it twice. */
export type HeaderForm = 'single' | 'repeated';

export interface Head {
  header: HeaderForm;
  control: number;
  station: string;
  /** A3: the group flag, and above it the centre's address. */
  master: number;
  afn: number;
  seq: number;
  fn: number;
  /** Whether F9 is the byte F9 rather than 09. */
  isFnAsPrinted: boolean;
}

export interface Frame extends Head {
  /** At the start of the data unit. */
  data: MeterReader;
}

const PROTOCOL_MARK = 0b11;
const PRINTED_FN = 0xf0;
/** Control, address, AFN, SEQ and Fn. */
const MIN_LENGTH = 9;
const MAX_LENGTH = 1024;
export const MAX_DATA_BYTES = MAX_LENGTH - MIN_LENGTH;

/** The region's four digits and the terminal's number, as in `1101-00001`. */
export function parseStation(text: string): string | undefined {
  const joined = /^\d{1,9}$/.test(text) ? text.padStart(9, '0').replace(/^.{4}/, '$&-') : text;
  const [, region, number] = /^([0-9a-f]{4})-(\d{1,5})$/i.exec(joined) ?? [];
  const terminal = Number(number);
  if (region === undefined || terminal < 1 || terminal > 0xffff) return undefined;
  return stationOf(Number.parseInt(region, 16), terminal);
}

function stationOf(region: number, terminal: number): string {
  return `${hexOf(region, 4)}-${String(terminal).padStart(5, '0')}`;
}

/** A repeated length ends in the bits 11, so it cannot be taken for the second 68. */
function headerSize(bytes: Buffer, start: number): number {
  return bytes[start + 3] === START ? 4 : 6;
}

function sizeAt(bytes: Buffer, start: number): number {
  if (bytes[start] !== START) return 0;
  if (start + 6 > bytes.length) return 6;

  const word = bytes.readUInt16LE(start + 1);
  const length = word >> 2;
  if ((word & 0b11) !== PROTOCOL_MARK || length < MIN_LENGTH || length > MAX_LENGTH) return 0;

  const header = headerSize(bytes, start);
  const isRepeated = bytes.readUInt16LE(start + 3) === word && bytes[start + 5] === START;
  return header === 4 || isRepeated ? header + length + 2 : 0;
}

/** 3.3.4: the sum runs from the control byte. */
function check(bytes: Buffer, start: number, size: number): Fault | undefined {
  const at = start + size - 2;
  const sum = sum8(bytes, start + headerSize(bytes, start), at);
  if (sum === bytes[at]) return endFault('joyo', bytes, start, size);

  const reason = `expected ${hexOf(sum, 2)}, found ${toHex(bytes, at, at + 1)} at byte ${size - 2}`;
  return new Fault('joyo.checksum', reason);
}

export function frameFormat(fillers: readonly BytePattern[] = []): FrameFormat {
  return { protocol: 'joyo', fillers, sizeAt, check };
}

/** Takes a frame that has passed its check. */
export function readFrame(bytes: Buffer): Frame {
  const size = headerSize(bytes, 0);
  const reader = new MeterReader('joyo', 'little', bytes);
  reader.named('header', reader.hex(size));

  const control = reader.named('control', reader.u8());
  const station = reader.named('station', stationOf(reader.uint(2), reader.uint(2)));
  const master = reader.named('master', reader.u8());
  const afn = reader.named('AFN', reader.u8());
  const seq = reader.named('SEQ', reader.u8());
  const unit = reader.named('Fn', reader.u8());
  const data = reader.part(reader.remaining - 2);
  reader.named('checksum', reader.hex(1));
  reader.named('end', reader.hex(1));

  const header = size === 4 ? 'single' : 'repeated';
  const isFnAsPrinted = unit > PRINTED_FN;
  const fn = isFnAsPrinted ? unit - PRINTED_FN : unit;
  return { header, control, station, master, afn, seq, fn, isFnAsPrinted, data };
}

/** The terminal that a payload of CoAP or of a carrier comes from, before its frame is checked. */
export function senderOf(payload: Buffer): string | undefined {
  const size = sizeAt(payload, 0);
  const isWhole = size > MIN_LENGTH && size <= payload.length;
  return isWhole ? parseStation(readFrame(payload.subarray(0, size)).station) : undefined;
}

export function isUplink({ control }: Head): boolean {
  return (control & 0x80) !== 0;
}

export function buildFrame(head: Head, data: Buffer = Buffer.alloc(0)): Buffer {
  const [region = '', terminal] = head.station.split('-');
  const body = new MeterWriter('little')
    .u8(head.control)
    .uint(2, Number.parseInt(region, 16))
    .uint(2, Number(terminal))
    .u8(head.master)
    .u8(head.afn)
    .u8(head.seq)
    .u8(head.isFnAsPrinted ? head.fn + PRINTED_FN : head.fn)
    .bytes(data)
    .toBytes();

  const word = (body.length << 2) | PROTOCOL_MARK;
  const frame = new MeterWriter('little').u8(START).uint(2, word);
  if (head.header === 'repeated') frame.uint(2, word);
  return frame.u8(START).bytes(body).u8(sum8(body)).u8(END).toBytes();
}
