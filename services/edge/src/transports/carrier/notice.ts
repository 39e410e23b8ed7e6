import { Fault, fromHex } from '@thalweg/protocols';
import { z } from 'zod';

/** What a carrier's platform calls a meter. A reply is addressed by these. */
export interface DeviceNames {
  deviceId?: string;
  productId?: string;
  imei?: string;
}

/** A meter's bytes, out of their wrapping. */
export interface Uplink {
  payload: Buffer;
  names: DeviceNames;
  /** When the platform received it, in milliseconds. */
  atMs?: number;
}

/** One thing that a platform tells us. A string names a kind that holds no data by design. */
export type Notice = Uplink | 'platform_event' | Fault;

/** Ids come as text or as numbers, and AEP writes "undefined" for one that it lacks. */
const name = z
  .union([z.string(), z.int().transform(String)])
  .refine((text) => /^[\w:-]{1,128}$/.test(text) && text !== 'undefined')
  .optional()
  .catch(undefined);
const time = z.number().optional().catch(undefined);

const aepMessage = z.object({
  messageType: z.string(),
  deviceId: name,
  productId: name,
  IMEI: name,
  timestamp: time,
  payload: z.object({ APPdata: z.unknown() }).optional().catch(undefined),
});

const oneNetMessage = z.object({
  type: z.int(),
  dev_id: name,
  imei: name,
  at: time,
  value: z.unknown().optional(),
});

const cuwaItem = z.object({ Message: z.unknown() });
const byteList = z.array(z.int().min(0).max(255));

export function formatFault(expected: string): Fault {
  return new Fault('carrier.format', `expected ${expected}, found something else`);
}

/** Undefined if it is not JSON. */
export function parseJson(text: Buffer | string): unknown {
  try {
    return JSON.parse(text.toString());
  } catch {
    return undefined;
  }
}

/**
 * Hex, base64 or a list of bytes. Some modems send hex text, which the platform then encodes
 * again. No meter's frame is mistaken for it: each ends in the byte 16.
 */
function bytesOf(value: unknown): Buffer | undefined {
  if (typeof value !== 'string') {
    const { data } = byteList.safeParse(value);
    return data && Buffer.from(data);
  }
  const isBase64 = /^[A-Za-z0-9+/]+={0,2}$/.test(value);
  const bytes = fromHex(value) ?? (isBase64 ? Buffer.from(value, 'base64') : undefined);
  return bytes && (fromHex(bytes.toString('latin1')) ?? bytes);
}

function uplinkOf(value: unknown, field: string, rest: Omit<Uplink, 'payload'>): Notice {
  const payload = bytesOf(value);
  return payload?.length ? { payload, ...rest } : formatFault(`hex or base64 in ${field}`);
}

/** China Telecom AEP, for a product that passes its messages through (透传). */
export function readAep(json: unknown): Notice {
  const { data } = aepMessage.safeParse(json);
  if (!data) return formatFault('a message of AEP, with its messageType');
  if (data.messageType !== 'dataReport') return 'platform_event';

  const names = { deviceId: data.deviceId, productId: data.productId, imei: data.IMEI };
  return uplinkOf(data.payload?.APPdata, 'payload.APPdata', { names, atMs: data.timestamp });
}

const ONENET_DATA_POINT = 1;

/** China Mobile OneNET: one message, or a batch of them. */
export function readOneNet(json: unknown): Notice[] {
  return [json].flat().map((one) => {
    const { data } = oneNetMessage.safeParse(one);
    if (!data) return formatFault('a message of OneNET, with its type');
    if (data.type !== ONENET_DATA_POINT) return 'platform_event';

    const names = { deviceId: data.dev_id, imei: data.imei };
    return uplinkOf(data.value, 'value', { names, atMs: data.at });
  });
}

/** T/CUWA 6.3.3, table 4, which does not say how `Message` is written. */
function readCuwaItem(json: unknown): Notice {
  const { data } = cuwaItem.safeParse(json);
  if (!data) return formatFault('JSON with Topic and Message');

  const inner = typeof data.Message === 'string' ? parseJson(data.Message) : data.Message;
  const isWrapped = typeof inner === 'object' && inner !== null && 'messageType' in inner;
  return isWrapped ? readAep(inner) : uplinkOf(data.Message, 'Message', { names: {} });
}

/** How the items of a queue are wrapped. */
export const QUEUE_FORMATS = {
  aep: (item: Buffer): Notice[] => [readAep(parseJson(item))],
  onenet: (item: Buffer): Notice[] => readOneNet(parseJson(item)),
  cuwa: (item: Buffer): Notice[] => [readCuwaItem(parseJson(item))],
  raw: (item: Buffer): Notice[] => [
    item.length > 0 ? { payload: item, names: {} } : formatFault('a frame'),
  ],
};

export const queueFormat = z
  .enum(['aep', 'onenet', 'cuwa', 'raw'])
  .describe("How each item wraps its frame: as a platform's push does, as T/CUWA table 4, or not.");
