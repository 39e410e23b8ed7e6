import {
  type Device,
  type DeviceOptions,
  Framer,
  type Protocol,
  type SharedSettings,
} from '@thalweg/protocols';
import { now } from '@thalweg/runtime';
import type { Micros } from '@thalweg/schemas';
import type { Caller, Line } from './carriers/carrier.ts';
import { CARRIERS, type Target } from './carriers/index.ts';

export interface StationOptions extends DeviceOptions<SharedSettings> {
  protocol: Protocol;
  target: Target;
  /** Hang up when the centre allows it, as a station on batteries does. */
  hangsUp?: boolean;
  /** How long to wait for a confirmation. */
  patienceMs?: number;
}

/** One device on a real socket. It reports when told to, and answers commands by itself. */
export class SimulatedStation {
  readonly device: Device;
  private line: Line | undefined;
  private settleReport: ((error?: Error) => void) | undefined;
  private isClosed = false;

  constructor(readonly options: StationOptions) {
    this.device = options.protocol.createDevice({
      ...options,
      transport: options.target.transport,
    });
  }

  /** Resolves when the centre has confirmed the report. One report at a time. */
  async report(time: Micros = now()): Promise<void> {
    const line = this.line ?? (await this.connect());
    const frames = this.device.report(time, now());
    if (this.device.isOneWay) {
      for (const frame of frames) line.send(frame);
      return;
    }

    await new Promise<void>((resolve, reject) => {
      const timer = setTimeout(
        () => this.hangUp('no confirmation came'),
        this.options.patienceMs ?? 10_000,
      );
      this.settleReport = (error) => {
        clearTimeout(timer);
        this.settleReport = undefined;
        if (error) reject(error);
        else resolve();
      };
      for (const frame of frames) line.send(frame);
    });
  }

  async keepAlive(): Promise<void> {
    const line = this.line ?? (await this.connect());
    for (const frame of this.device.keepAlive(now())) line.send(frame);
  }

  close(): void {
    this.isClosed = true;
    this.hangUp('the station was closed');
  }

  private hangUp(reason: string): void {
    this.line?.close();
    this.line = undefined;
    this.settleReport?.(new Error(reason));
  }

  private async connect(): Promise<Line> {
    const { protocol, target, station, settings, secrets = {} } = this.options;
    const carrier = CARRIERS[target.transport];
    if (!carrier) throw new Error(`the simulator has no transport ${target.transport}`);

    let line: Line | undefined;
    let route: string | undefined;
    const isCurrent = (): boolean => line !== undefined && line === this.line;
    const ignore = (): void => {};
    const framer = new Framer(protocol.frameFormat(settings), {
      frame: (frame) => isCurrent() && this.receive(frame, route),
      filler: ignore,
      junk: ignore,
    });

    const caller: Caller = {
      protocol,
      station,
      secrets,
      device: this.device,
      heard(bytes, from) {
        route = from;
        framer.push(bytes);
      },
      heardWhole: (payload, from) => isCurrent() && this.receive(payload, from),
      confirmed: () => isCurrent() && this.settleReport?.(),
      lost: (reason = 'the connection was lost') => isCurrent() && this.hangUp(reason),
    };
    line = await carrier(target, caller);
    this.line = line;
    if (!this.isClosed) return line;

    this.hangUp('');
    throw new Error('the station was closed');
  }

  private receive(frame: Buffer, route: string | undefined): void {
    const { send, confirmed, released } = this.device.receive(frame, now(), route);
    for (const answer of send) this.line?.send(answer);
    if (confirmed) this.settleReport?.();
    if (released && this.options.hangsUp) this.hangUp('the centre ended the conversation');
  }
}
