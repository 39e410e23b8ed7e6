import type { Micros } from '@thalweg/schemas';

/** The world as one simulated station measures it. The same time always gives the same value. */
export interface Site {
  stageM(time: Micros): number;
  /** All rain since some fixed start, in steps of 0.1 mm. */
  rainTotalMm(time: Micros): number;
  batteryV(time: Micros): number;
}

export interface DeviceOptions<Settings> {
  station: string;
  site: Site;
  settings: Settings;
  password?: string;
  /** A variant of the device, such as `ascii`. */
  variant?: string;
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
  /** The frames of the routine report for the period that ends at `time`. */
  report(time: Micros, now: Micros): Buffer[];
  keepAlive(now: Micros): Buffer[];
  receive(frame: Buffer, now: Micros): DeviceStep;
}
