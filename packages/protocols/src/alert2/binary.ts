import { MILLISECOND, type Micros, SECOND } from '@thalweg/schemas';
import type { ByteReader } from '../bytes/reader.ts';
import { Fault } from '../fault.ts';
import { openFrame, type Prefix } from './binary-frame.ts';
import { readHeader } from './mant.ts';
import type { Radio, Reception } from './reception.ts';
import { type Element, readElements, readUnsigned } from './tlv.ts';

/** IND API 1.0, figures 3-3 and 6-3, and the types that API 2.0 and real receivers add. */
export const Type = {
  selfReport: 0,
  concentration: 1,
  envelope: 16,
  sourceAddress: 24,
  version: 117,
  decoderAddress: 118,
  agency: 119,
  milliseconds: 125,
  clockStatus: 127,
  header: 1024,
  payload: 1025,
  seconds: 1026,
  authentic: 1028,
  error: 1029,
  firstBlockCorrections: 1042,
  nextBlockCorrections: 1044,
  fecMode: 1102,
  blockCorrections: 1104,
  noise: 1106,
  /** ELPRO's own. */
  signal: 7215,
} as const;

/** API 2.0 swaps the two. */
export const CONTAINERS = {
  1: { mant: 20, radioFrame: 21 },
  2: { mant: 21, radioFrame: 20 },
} as const;

/** What one binary frame holds. */
export interface BinaryOutput {
  prefix: Prefix;
  radio: Radio;
  hasRadioFrame: boolean;
  /** One PDU that cannot be read does not spoil the others. */
  receptions: (Reception | Fault)[];
  /** In API 1.0, the elements that are neither: configuration, or a host's commands. */
  others: Element[];
}

/** IND API 1.0 section 6, or the binary output of API 2.0. Unknown types are skipped. */
export function readBinary(frame: Buffer): BinaryOutput {
  const { prefix, body } = openFrame(frame);
  const api = prefix === 'AL22b' ? 2 : 1;
  const elements = readElements(body).flatMap((element) =>
    api === 2 && element.type === Type.envelope ? readElements(element.value) : element,
  );

  const radio: Radio = {};
  const containers: ByteReader[] = [];
  const others: Element[] = [];
  let hasRadioFrame = false;

  for (const element of elements) {
    if (element.type === CONTAINERS[api].mant) {
      containers.push(element.value);
    } else if (element.type === CONTAINERS[api].radioFrame) {
      hasRadioFrame = true;
      for (const part of readElements(element.value)) readRadioElement(part, radio);
    } else if (api === 2 || IDENTITY.has(element.type)) {
      readRadioElement(element, radio);
    } else {
      others.push(element);
    }
  }

  const receptions = containers.map((container) => tryReception(container, radio));
  return { prefix, radio, hasRadioFrame, receptions, others };
}

const IDENTITY = new Set<number>([
  Type.version,
  Type.sourceAddress,
  Type.decoderAddress,
  Type.agency,
]);

function readRadioElement({ type, value }: Element, radio: Radio): void {
  switch (type) {
    case Type.decoderAddress:
      radio.receiver = value.named('receiver', readUnsigned(value) % 0x10000);
      break;
    case Type.sourceAddress: {
      const address = value.named('receiver', readUnsigned(value) % 0x10000);
      radio.receiver ??= address;
      break;
    }
    case Type.agency:
      radio.agency = value.named('agency', value.latin1(value.remaining));
      break;
    case Type.seconds:
      readTime(value, SECOND, radio);
      break;
    case Type.milliseconds:
      readTime(value, MILLISECOND, radio);
      break;
    case Type.clockStatus:
      radio.clockStatus = value.named('clock status', value.u8());
      break;
    case Type.firstBlockCorrections:
    case Type.nextBlockCorrections:
    case Type.blockCorrections:
      radio.corrections = [
        ...(radio.corrections ?? []),
        ...value.named('corrections', [...new Int8Array(value.rest())]),
      ];
      break;
    case Type.fecMode:
      radio.fecMode = value.named('FEC mode', value.u8());
      break;
    case Type.noise:
      radio.noise = value.named('noise level', readUnsigned(value));
      break;
    case Type.signal:
      radio.signalDbm = value.named('signal', (value.u8() << 24) >> 24);
      break;
    default:
      value.named(`element ${type}`, value.rest());
  }
}

const YEAR_2000 = Date.UTC(2000, 0) * MILLISECOND;
const YEAR_2100 = Date.UTC(2100, 0) * MILLISECOND;

/** A receiver with no clock counts from zero. One that gives both times means the finer. */
function readTime(value: ByteReader, unit: Micros, radio: Radio): void {
  const time = readUnsigned(value) * unit;
  const isPlausible = time >= YEAR_2000 && time < YEAR_2100;
  value.namedTime('time', isPlausible ? time : Number.NaN);

  const isCoarser = unit === SECOND && Math.abs((radio.heard?.time ?? 0) - time) < SECOND;
  if (isPlausible && !isCoarser) radio.heard = { time, isPrinted: false };
}

function tryReception(container: ByteReader, radio: Radio): Reception | Fault {
  try {
    return readReception(container, { ...radio });
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }
}

function readReception(container: ByteReader, radio: Radio): Reception {
  const verdict: Pick<Reception, 'isAuthentic' | 'error'> = {};
  let head: ReturnType<typeof readHeader> | undefined;
  let payload: Buffer = Buffer.alloc(0);

  for (const element of readElements(container)) {
    const { type, value } = element;
    if (type === Type.header) head = readHeader(value);
    else if (type === Type.payload) payload = value.rest();
    else if (type === Type.error) verdict.error = value.named('error', value.u8());
    else if (type === Type.authentic)
      verdict.isAuthentic = value.named('authentic', value.u8() > 0);
    else readRadioElement(element, radio);
  }

  if (!head) throw container.fault('mant_header', 'expected a MANT header, found none');
  if (head.length !== payload.length) {
    const reason = `expected ${head.length} bytes of payload, found ${payload.length}`;
    throw container.fault('mant_length', reason);
  }
  return { ...radio, ...verdict, mant: { ...head.header, payload } };
}
