// HAProxy's PROXY protocol, by which a load balancer says whom a connection is from.
import { isIPv4, isIPv6, type Socket, SocketAddress } from 'node:net';
import type { Address } from '@thalweg/runtime';

export interface ProxyHeader {
  size: number;
  /** Absent where the balancer speaks for itself, as in a health check. */
  source?: Address;
}

export class BadProxyHeader extends Error {}

const TEXT_START = Buffer.from('PROXY ');
const MAX_TEXT_BYTES = 107;

const SIGNATURE = Buffer.from('\r\n\r\n\0\r\nQUIT\n');
const FIXED_BYTES = 16;
/** The version, 2, and the command. */
const Command = { LOCAL: 0x20, PROXY: 0x21 };
/** By the high half of the byte that gives family and transport. */
const HOST_BYTES: Readonly<Record<number, number>> = { 1: 4, 2: 16 };

/** Undefined while more bytes are needed. */
export function parseProxyHeader(bytes: Buffer): ProxyHeader | undefined {
  const mayBegin = (start: Buffer): boolean =>
    bytes.subarray(0, start.length).equals(start.subarray(0, bytes.length));

  if (mayBegin(TEXT_START)) return parseText(bytes);
  if (mayBegin(SIGNATURE)) return parseBinary(bytes);
  throw new BadProxyHeader('expected a PROXY header, found other bytes');
}

/** Version 1 (clause 2.1). */
function parseText(bytes: Buffer): ProxyHeader | undefined {
  const end = bytes.subarray(0, MAX_TEXT_BYTES).indexOf('\r\n');
  if (end < 0) {
    if (bytes.length < MAX_TEXT_BYTES) return undefined;
    throw new BadProxyHeader(`expected a PROXY line of at most ${MAX_TEXT_BYTES} bytes`);
  }

  const size = end + 2;
  const fields = bytes.toString('latin1', 0, end).split(' ');
  const [, family, host = '', , port = ''] = fields;
  if (family === 'UNKNOWN') return { size };

  const isHost = (family === 'TCP4' && isIPv4(host)) || (family === 'TCP6' && isIPv6(host));
  const isPort = /^\d{1,5}$/.test(port) && Number(port) <= 65_535;
  if (fields.length !== 6 || !isHost || !isPort) {
    throw new BadProxyHeader('expected TCP4 or TCP6, two addresses and two ports after PROXY');
  }
  return { size, source: { host, port: Number(port) } };
}

/** Version 2 (clause 2.2). What follows the addresses is passed over. */
function parseBinary(bytes: Buffer): ProxyHeader | undefined {
  if (bytes.length < FIXED_BYTES) return undefined;
  const command = bytes.readUInt8(12);
  if (command !== Command.LOCAL && command !== Command.PROXY) {
    throw new BadProxyHeader(`expected PROXY command 20 or 21, found ${command.toString(16)}`);
  }

  const size = FIXED_BYTES + bytes.readUInt16BE(14);
  if (bytes.length < size) return undefined;
  const hostBytes = HOST_BYTES[bytes.readUInt8(13) >> 4];
  if (command === Command.LOCAL || hostBytes === undefined) return { size };

  const addresses = bytes.subarray(FIXED_BYTES, size);
  if (addresses.length < 2 * hostBytes + 4) {
    throw new BadProxyHeader('the PROXY header is too short for its addresses');
  }
  const host = hostOf(addresses.subarray(0, hostBytes));
  return { size, source: { host, port: addresses.readUInt16BE(2 * hostBytes) } };
}

function hostOf(bytes: Buffer): string {
  if (bytes.length === 4) return bytes.join('.');
  const groups = bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:');
  return new SocketAddress({ address: groups, family: 'ipv6' }).address;
}

/** Takes the header off a connection and leaves the rest. Undefined if it ends before that. */
export function takeProxyHeader(socket: Socket): Promise<ProxyHeader | undefined> {
  return new Promise((resolve, reject) => {
    let heard = Buffer.alloc(0);
    const stop = (): unknown => socket.off('readable', read).off('end', end).off('close', end);

    function end(): void {
      stop();
      resolve(undefined);
    }

    function read(): void {
      heard = Buffer.concat([heard, socket.read() ?? Buffer.alloc(0)]);
      try {
        const header = parseProxyHeader(heard);
        if (!header) return;
        stop();
        socket.unshift(heard.subarray(header.size));
        resolve(header);
      } catch (error) {
        stop();
        reject(error);
      }
    }

    socket.on('readable', read).on('end', end).on('close', end);
  });
}
