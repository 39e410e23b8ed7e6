// The far ends of the lines that an edge opens itself.
import { createServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { promisify } from 'node:util';
import { addressText, listen } from '@thalweg/runtime';
import type { Carrier, Line, Target } from './carrier.ts';

/** A terminal server keeps about this much for a host that is not connected. */
const MAX_WAITING_FRAMES = 10_000;

/** One port, and all the stations behind it. Each hears whatever the edge sends. */
interface Port {
  hearers: Set<(bytes: Buffer) => void>;
  opened: Promise<Line>;
}

type Opener = (target: Target, heard: (bytes: Buffer) => void) => Promise<Line>;

function shared(open: Opener, nameOf: (target: Target) => string): Carrier {
  const ports = new Map<string, Port>();

  function portAt(target: Target): Port {
    const hearers: Port['hearers'] = new Set();
    const heard = (bytes: Buffer): void => {
      for (const hear of hearers) hear(bytes);
    };
    return ports.get(nameOf(target)) ?? { hearers, opened: open(target, heard) };
  }

  return async (target, caller) => {
    const name = nameOf(target);
    const port = portAt(target);
    const hear = (bytes: Buffer): void => caller.heard(bytes);
    ports.set(name, port);
    port.hearers.add(hear);

    const line = await port.opened.catch((error) => {
      ports.delete(name);
      throw error;
    });
    const close = (): void => {
      if (!port.hearers.delete(hear) || port.hearers.size > 0) return;
      ports.delete(name);
      line.close();
    };
    return { send: (frame) => line.send(frame), close };
  };
}

/** Passes a stream's bytes on. With `hasModem`, only those of a call, as a Hayes modem would. */
function serve(
  stream: Duplex,
  { hasModem }: Target,
  heard: (bytes: Buffer) => void,
  setOnline: (isOnline: boolean) => void,
): void {
  let isOnline = !hasModem;
  let typed = '';
  setOnline(isOnline);

  stream.on('error', () => {});
  stream.on('data', (chunk: Buffer) => {
    if (isOnline && !(hasModem && chunk.toString() === '+++')) return heard(chunk);

    typed += isOnline ? '\r' : chunk.toString();
    if (!typed.endsWith('\r')) return;
    isOnline = typed.startsWith('ATD');
    typed = '';
    stream.write(isOnline ? '\r\nCONNECT 33600\r\n' : '\r\nOK\r\n');
    setOnline(isOnline);
  });
}

/** Holds frames back while nobody is on the line. */
class Outlet {
  private waiting: Buffer[] = [];
  private stream: Duplex | undefined;

  connect(stream: Duplex | undefined): void {
    this.stream = stream;
    for (const frame of this.waiting.splice(0)) this.send(frame);
  }

  send(frame: Buffer): void {
    if (this.stream?.writable) this.stream.write(frame);
    else if (this.waiting.length < MAX_WAITING_FRAMES) this.waiting.push(frame);
  }
}

/** A new caller takes the line from the one before. */
const answerCalls: Opener = async (target, heard) => {
  const outlet = new Outlet();
  let current: Socket | undefined;

  const server = createServer({ noDelay: true }, (socket) => {
    current?.destroy();
    current = socket;
    serve(socket, target, heard, (isOnline) => outlet.connect(isOnline ? socket : undefined));
  });
  await listen(server, { host: target.host, port: target.port }, 'the port of the simulator');

  const close = (): void => {
    server.close();
    current?.destroySoon();
  };
  return { send: (frame) => outlet.send(frame), close };
};

const openSerialPort: Opener = async (target, heard) => {
  if (!target.path) throw new Error('a serial line needs the path of its device');
  const { SerialPort } = await import('serialport');
  const port = new SerialPort({
    path: target.path,
    baudRate: target.baudRate ?? 9600,
    autoOpen: false,
  });
  await promisify(port.open.bind(port))();

  const outlet = new Outlet();
  serve(port, target, heard, (isOnline) => outlet.connect(isOnline ? port : undefined));
  const close = (): void => port.drain(() => port.close(() => {}));
  return { send: (frame) => outlet.send(frame), close };
};

export const serial: Carrier = shared(openSerialPort, ({ path = '' }) => path);

/** A receiver or terminal server that waits for the edge. */
export const dial: Carrier = shared(answerCalls, addressText);

/** A polled station has a port to itself: station 1 the target's, station 2 the next, and so on. */
export const poll: Carrier = (target, caller) =>
  dial({ ...target, port: target.port + (Number(caller.station) || 1) - 1 }, caller);
