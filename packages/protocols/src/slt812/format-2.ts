import type { ByteRange } from '@thalweg/schemas';
import { crc8 } from '../bytes/crc8.ts';
import { hexOf, toHex } from '../bytes/hex.ts';
import { ByteReader } from '../bytes/reader.ts';
import { SECRET } from '../explain.ts';
import { Fault } from '../fault.ts';
import { type Carrier, Control, type Frame, type FrameFields } from '../sl651/frame.ts';
import { nameNext } from '../sl651/framing.ts';
import { describeFunction, Func } from '../sl651/functions.ts';
import { isCommand, isInAnnexH } from './functions.ts';
import type { Settings } from './settings.ts';

export const START = 0x68;
const END = 0x16;

/** Table 23. */
const UPLINK = 0x80;
const SPLIT = 0x40;
const FIRST_TRY = 3;
const Mode = { send: 1, confirm: 2, packets: 3, query: 4, queryPackets: 5 };
const modeIn = (control: number): number => control & 0x0f;
const hasMode = (control: number): boolean => Object.values(Mode).includes(modeIn(control));
const triesIn = (control: number): number => (control >> 4) & 3;

/** C, A and AFN. DIVS comes on top. */
const HEAD_BYTES = 7;
/** PW and Tp. */
const AUX_BYTES = 3;
/** CS and the end mark. */
const TAIL_BYTES = 2;
/** A length of two bytes allows as long a body as format I does. */
const MAX_LENGTHS = [0, 0xff, 0xfff + HEAD_BYTES + 1 + AUX_BYTES];

/** The queries whose replies can need several packets. */
const LONG_QUERIES: readonly number[] = [Func.picture, Func.queryHistory];

type Options = Pick<Settings, 'lengthBytes' | 'lowByteFirst' | 'allowedDelayMin'>;

/** 7.3.4.3: `68 L 68 C [DIVS] A AFN body PW Tp CS 16`. It looks like SZY206, and is not. */
export class Format2 implements Carrier {
  readonly hasEndMarks = false;
  readonly hasPassword = true;
  readonly takesCommands = true;
  /** Where C stands. */
  private readonly controlAt: number;

  constructor(
    private readonly options: Options,
    /** That of the frame which this carrier has brought, and which an answer repeats. */
    private readonly control = (FIRST_TRY << 4) | Mode.confirm,
  ) {
    this.controlAt = 2 + options.lengthBytes;
  }

  sizeAt(bytes: Buffer, start: number): number {
    const { controlAt } = this;
    if (bytes[start] !== START) return 0;
    if (bytes.length - start < controlAt) return controlAt;
    if (bytes[start + controlAt - 1] !== START) return 0;

    const { lengthBytes, lowByteFirst } = this.options;
    const length = lowByteFirst.includes('length')
      ? bytes.readUIntLE(start + 1, lengthBytes)
      : bytes.readUIntBE(start + 1, lengthBytes);
    if (length < HEAD_BYTES || length > this.maxLength) return 0;

    const size = controlAt + length + TAIL_BYTES;
    return this.isChance(bytes, start, size) ? 0 : size;
  }

  /** 7.3.4.3.9. */
  check(bytes: Buffer, start: number, size: number): Fault | undefined {
    const mismatch = (cause: string, expected: string, at: number): Fault => {
      const found = toHex(bytes, start + at, start + at + 1);
      return new Fault(`slt812.${cause}`, `expected ${expected}, found ${found} at byte ${at}`);
    };
    if (bytes[start + size - 1] !== END) return mismatch('end_mark', '16', size - 1);

    const crc = crc8(bytes, start + this.controlAt, start + size - TAIL_BYTES);
    if (bytes[start + size - 2] !== crc) return mismatch('crc', hexOf(crc, 2), size - 2);

    const control = bytes[start + this.controlAt] as number;
    if (!hasMode(control)) {
      return mismatch('mode', 'a mode from 1 to 5 (SZY206 has a data type here)', this.controlAt);
    }
    const hasAux = size >= this.bodyAt(control) + AUX_BYTES + TAIL_BYTES;
    return hasAux ? undefined : mismatch('length', 'room for PW and Tp', 1);
  }

  /** DIVS counts down, so a part of a split message reads as the first of those that remain. */
  read(bytes: Buffer, station?: string): Frame {
    const control = bytes[this.controlAt] as number;
    const bodyStart = this.bodyAt(control);
    const bodyEnd = bytes.length - AUX_BYTES - TAIL_BYTES;
    const func = bytes[bodyStart - 1] as number;
    const partsLeft = control & SPLIT ? (bytes[this.controlAt + 1] as number) : undefined;

    return {
      carrier: new Format2(this.options, control),
      encoding: 'hex',
      isUplink: (control & UPLINK) !== 0,
      centre: 0,
      station:
        station ?? toHex(this.ordered('address', bytes.subarray(bodyStart - 6, bodyStart - 1))),
      password: this.ordered('password', bytes.subarray(bodyEnd, bodyEnd + 2)).readUInt16BE(),
      function: func,
      packet: partsLeft === undefined ? undefined : { total: partsLeft, index: 1 },
      end: impliedEnd(control, func, partsLeft ?? 1, bytes.subarray(bodyStart, bodyEnd)),
      bytes,
      bodyStart,
      bodyEnd,
    };
  }

  build(fields: FrameFields, body: Buffer): Buffer {
    const { packet } = fields;
    const control = this.controlFor(fields);
    const partsLeft = packet ? packet.total - packet.index + 1 : 1;

    const checked = Buffer.concat([
      control & SPLIT ? Buffer.of(control, partsLeft) : Buffer.of(control),
      this.ordered('address', Buffer.from(fields.station, 'hex')),
      Buffer.of(fields.function),
      body,
      this.ordered('password', Buffer.from(hexOf(fields.password, 4), 'hex')),
      Buffer.of(this.options.allowedDelayMin),
    ]);
    if (checked.length > this.maxLength) {
      const reason = `expected a length of at most ${this.maxLength}, found ${checked.length}`;
      throw new Fault('slt812.too_long', reason);
    }

    const length = Buffer.from(hexOf(checked.length, 2 * this.options.lengthBytes), 'hex');
    const head = Buffer.of(START, ...this.ordered('length', length), START);
    return Buffer.concat([head, checked, Buffer.of(crc8(checked), END)]);
  }

  /** The password, and the check byte, which would give half of it away. */
  secrets({ bodyStart, bodyEnd }: Frame, isBodySecret: boolean): ByteRange[] {
    const from = isBodySecret ? bodyStart : bodyEnd;
    return [
      { offset: from, length: bodyEnd + 2 - from },
      { offset: bodyEnd + AUX_BYTES, length: 1 },
    ];
  }

  nameFields({ bytes, packet, station, function: func, bodyEnd }: Frame): void {
    const { control, controlAt } = this;
    const head = new ByteReader('slt812', bytes);
    nameNext(head, 1, 'start mark', 'format II');
    nameNext(head, controlAt - 2, 'length', bytes.length - controlAt - TAIL_BYTES);
    nameNext(head, 1, 'start mark', 'format II');
    nameNext(head, 1, 'control', `uplink, mode M${modeIn(control)}, FCB ${triesIn(control)}`);
    if (packet) nameNext(head, 1, 'parts left', packet.total);
    nameNext(head, 5, 'station', station);
    nameNext(head, 1, 'function', describeFunction(func));

    const tail = new ByteReader('slt812', bytes, bodyEnd);
    nameNext(tail, 2, 'password', SECRET);
    tail.named('allowed delay', `${tail.u8()} min`);
    nameNext(tail, 1, 'CRC', SECRET);
    nameNext(tail, 1, 'end mark', 'format II');
  }

  /** With neither an end mark nor a mode, it is no damaged frame but two 68s in other bytes. */
  private isChance(bytes: Buffer, start: number, size: number): boolean {
    if (start + size > bytes.length || bytes[start + size - 1] === END) return false;
    return !hasMode(bytes[start + this.controlAt] as number);
  }

  private get maxLength(): number {
    return MAX_LENGTHS[this.options.lengthBytes] as number;
  }

  private bodyAt(control: number): number {
    return this.controlAt + HEAD_BYTES + (control & SPLIT ? 1 : 0);
  }

  /** Turns a field from the order of the wire to high byte first, or back. */
  private ordered(field: Options['lowByteFirst'][number], bytes: Buffer): Buffer {
    return this.options.lowByteFirst.includes(field) ? Buffer.from(bytes).reverse() : bytes;
  }

  /** 7.3.4.3.4. An answer repeats the mode and FCB of what it answers. */
  private controlFor({ isUplink, function: func, packet, end, repeats = 0 }: FrameFields): number {
    if (!isUplink && end !== Control.ENQ) return this.control & ~UPLINK;
    if (!isUplink) {
      const mode = LONG_QUERIES.includes(func) ? SPLIT | Mode.queryPackets : Mode.query;
      return ((FIRST_TRY - repeats) << 4) | mode;
    }

    const head = UPLINK | (triesIn(this.control) << 4);
    const asked = modeIn(this.control);
    if (packet || asked === Mode.queryPackets) {
      return head | SPLIT | (asked >= Mode.query ? Mode.queryPackets : Mode.packets);
    }
    return head | (func === Func.keepAlive ? Mode.send : asked);
  }
}

/** The end mark that the same frame would have in format I. */
function impliedEnd(control: number, func: number, partsLeft: number, body: Buffer): number {
  if ((control & UPLINK) === 0) return isCommand(func, body) ? Control.ENQ : Control.EOT;
  if (partsLeft > 1) return Control.ETB;

  // A station of SZY206 would take the first byte of a confirmation for its new working mode.
  return modeIn(control) === Mode.send || !isInAnnexH(func) ? Control.EOT : Control.ETX;
}
