import type { Micros } from '@thalweg/schemas';
import type { Secrets } from './protocol.ts';

/** The world as one simulated station measures it. The same time always gives the same value. */
export interface Site {
  stageM(time: Micros): number;
  /** All rain since some fixed start, in steps of 0.1 mm. */
  rainTotalMm(time: Micros): number;
  batteryV(time: Micros): number;
  /** What a meter here has counted, in whole litres. */
  volumeM3(time: Micros): number;
  /** What a camera here sees, as a JPEG. Without one, a device sends a plain test picture. */
  picture?(): Buffer;
}

export interface DeviceOptions<Settings> {
  station: string;
  site: Site;
  settings: Settings;
  /** As the registry would hold them. */
  secrets?: Secrets;
  /** A variant of the device, such as `ascii`. */
  variant?: string;
  /** How it will reach the centre, for a protocol whose messages depend on that. */
  transport?: string;
}

/** What a device does on receiving a frame. */
export interface DeviceStep {
  send: Buffer[];
  /** The centre has acknowledged the device's latest report. */
  confirmed?: boolean;
  /** The centre has let the device go offline. */
  released?: boolean;
}

/** The station's side of a conversation, for the simulator. */
export interface Device {
  /** It expects no confirmation of its reports. */
  readonly isOneWay?: boolean;
  /**
   * The first frames of the routine report for the period that ends at `time`. A device that must
   * log in first sends its login here, and the report from `receive`.
   */
  report(time: Micros, now: Micros): Buffer[];
  keepAlive(now: Micros): Buffer[];
  receive(frame: Buffer, now: Micros, route?: string): DeviceStep;
  /** The topic or path for a frame that it has made. By default, the first of its bindings. */
  routeOf?(frame: Buffer, transport: string): string | undefined;
}
