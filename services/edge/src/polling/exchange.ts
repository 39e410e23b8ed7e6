import type { Destination } from '@thalweg/protocols';
import { type Connection, connectTcp } from '../lines/connection.ts';
import { dialModem } from '../lines/modem.ts';
import { openSerialPort } from '../lines/serial-port.ts';
import type { LineSettings, PollSettings } from './settings.ts';

/** The right to make one call. */
export interface Booking {
  connect(signal: AbortSignal): Promise<Connection>;
  release(): void;
}

/** Hands out this edge's lines, and keeps its calls within their limit. */
export class Exchange {
  private calls = 0;
  private readonly busyLines = new Set<string>();

  constructor(private readonly settings: PollSettings) {}

  get isFull(): boolean {
    return this.calls >= this.settings.concurrency;
  }

  /** Why this edge can never call there. Another edge may be able to. */
  obstacleTo(destination: Destination): string | undefined {
    if (destination.by === 'tcp') {
      const isAllowed = this.settings.hosts?.includes(destination.host) ?? true;
      return isAllowed ? undefined : `poll.hosts does not list ${destination.host}`;
    }
    if (this.linesTo(destination).length > 0) return undefined;
    return `poll.lines has no ${destination.by === 'line' ? `direct line ${destination.name}` : 'modem'}`;
  }

  /** Undefined while there is no free line. */
  book(destination: Destination): Booking | undefined {
    if (this.isFull || this.obstacleTo(destination)) return undefined;
    const { connectWaitS } = this.settings;

    if (destination.by === 'tcp') {
      const { host, port } = destination;
      return this.booking(undefined, (signal) => connectTcp({ host, port }, connectWaitS, signal));
    }

    const [name, line] = this.linesTo(destination).find(([one]) => !this.busyLines.has(one)) ?? [];
    if (!line) return undefined;
    return this.booking(name, async (signal) => {
      const connection = await openLine(line, connectWaitS, signal);
      if (destination.by === 'line' || !line.modem) return connection;
      return dialModem(connection, destination.number, line.modem, signal);
    });
  }

  private linesTo(destination: Destination): [string, LineSettings][] {
    return Object.entries(this.settings.lines).filter(([name, { modem }]) =>
      destination.by === 'line' ? !modem && name === destination.name : modem,
    );
  }

  private booking(line: string | undefined, connect: Booking['connect']): Booking {
    this.calls++;
    if (line !== undefined) this.busyLines.add(line);

    const release = (): void => {
      this.calls--;
      if (line !== undefined) this.busyLines.delete(line);
    };
    return { connect, release };
  }
}

function openLine(
  { serial, to }: LineSettings,
  waitS: number,
  signal: AbortSignal,
): Promise<Connection> {
  if (serial) return openSerialPort(serial);
  return to ? connectTcp(to, waitS, signal) : Promise.reject(new Error('the line leads nowhere'));
}
