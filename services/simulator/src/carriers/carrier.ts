import type { Device, Protocol, Secrets } from '@thalweg/protocols';
import type { Address } from '@thalweg/runtime';

export interface Target extends Address {
  transport: string;
  /** The address to send from. Loopback has many, each with its own range of ports. */
  localAddress?: string;
  /** For a serial line. */
  path?: string;
  baudRate?: number;
  /** On a line that the edge opens: it must dial a modem first. */
  hasModem?: boolean;
}

export interface Caller {
  protocol: Protocol;
  station: string;
  secrets: Secrets;
  device: Device;
  /** Bytes of a stream, or a whole datagram or message. */
  heard(bytes: Buffer, route?: string): void;
  /** A payload that its transport has cut, and that is no frame of the protocol's format. */
  heardWhole(payload: Buffer, route?: string): void;
  /** The transport itself has acknowledged the report, as an MQTT broker does. */
  confirmed(): void;
  lost(reason?: string): void;
}

export interface Line {
  send(frame: Buffer): void;
  close(): void;
}

/** The device's side of one transport. */
export type Carrier = (target: Target, caller: Caller) => Promise<Line>;
