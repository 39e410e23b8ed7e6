import type {
  ByteRange,
  HydroEvent,
  MeterEvent,
  Micros,
  RawMessage,
  Sensor,
  Series,
} from '@thalweg/schemas';
import type { z } from 'zod';
import type { Gap, HistoryRequest } from './backfill.ts';
import type { Bindings, Envelope } from './bindings.ts';
import type { HearingsOf } from './copies.ts';
import type { Device, DeviceOptions } from './device.ts';
import type { Fault } from './fault.ts';
import type { FrameFormat } from './framer.ts';
import type { SharedSettings } from './settings.ts';

/** The largest message, with all its packets. The topics are configured for it. */
export const MAX_MESSAGE_BYTES = 4 * 1024 * 1024;

export type ReadingsEvent = HydroEvent | MeterEvent;

/** All that Thalweg knows of one wire protocol. No part of it touches a socket or a clock. */
export interface Protocol<
  Settings extends SharedSettings = SharedSettings,
  Event extends ReadingsEvent = ReadingsEvent,
> {
  name: string;
  title: string;
  /** The default port and transports of its listener. */
  port: number;
  transports: readonly string[];
  /** Its devices wake about once a day, so even a hazardous command must wait that long. */
  sleeps?: boolean;
  /** By transport, for those that cannot share `port`. */
  ports?: Readonly<Record<string, number>>;
  /** How it uses the transports that have topics or paths. Without one, it takes their defaults. */
  bindings?: Bindings;
  /** Every guess that a device could contradict. Values may be given as text. */
  settings: z.ZodType<Settings>;
  /** The secrets that the registry may hold for a station, by name. */
  secrets: z.ZodType<Secrets>;
  commands: Readonly<Record<string, CommandDefinition>>;

  /** The wire address that a person means by `text`, or undefined if it can be none. */
  parseStation(text: string): string | undefined;
  /** An address for the simulator's nth device, where `parseStation` would not take the number. */
  sampleStation?(number: number): string;
  frameFormat(settings: Settings): FrameFormat;
  createLink(peer: Peer<Settings>): Link;
  createEvent(message: RawMessage): Event;
  /** Fills `event` from the message. On a `Fault`, what it has filled in so far is kept. */
  decode(message: RawMessage, station: StationProfile<Settings>, event: Event): void;
  /**
   * What an entry of the sensor map means for one series of its code, where a code can bring
   * values both with and without a unit. Undefined if it does not apply.
   */
  adaptSensor?(sensor: Sensor, series: Series): Sensor | undefined;
  /** For a radio network, where one report is heard several times, each at a time of its own. */
  hearingsOf?: HearingsOf;
  /** The commands that would fetch what is missing at one station, where it keeps a history. */
  backfill?(gaps: readonly Gap[], settings: Settings): HistoryRequest[];
  createDevice(options: DeviceOptions<Settings>): Device;
}

export type Secrets = Readonly<Record<string, string | undefined>>;

/** What the listener and the registry together say about one station. */
export interface StationProfile<Settings = SharedSettings> {
  registered: boolean;
  settings: Settings;
  secrets: Secrets;
  sensors: readonly Sensor[];
}

/** The centre's side of one conversation: (frame, timer or command) to calls on its `Peer`. */
export interface Link {
  /** The centre has made the connection, and may speak first. `station` is the one it polls. */
  open?(station: string | undefined, now: Micros): void;
  /** The station has subscribed to its downlinks, and may not have sent anything yet. */
  subscribed?(station: string, now: Micros): void;
  /** Takes a frame that has passed its format's check. */
  receive(frame: Buffer, now: Micros, envelope?: Envelope): void;
  /** Sends a command to a listening station. The link then settles it, once. */
  deliver(command: Command, now: Micros): void;
  /** The time given to `Peer.wakeAt` has come. */
  wake(now: Micros): void;
  /** Nothing more will arrive. What is unfinished must be rejected or settled. */
  end(now: Micros): void;
}

/** A whole message, or bytes that were refused. */
export interface Received {
  station: string;
  bytes: Buffer;
  /** What to mask wherever the bytes are shown: ascending and disjoint. */
  secrets: ByteRange[];
  /** The topic or path of its envelope, where decoding needs it. */
  route?: string;
}

/**
 * What a link may ask and do. `send`, `settle` and `close` take effect only when everything
 * published, rotated or noted before them is durable, so a link cannot acknowledge too early.
 */
export interface Peer<Settings = SharedSettings> {
  /** False for a capture or a one-way channel, where no answer can be sent. */
  readonly answerable: boolean;
  /** The listener's settings, for what must be read before the station is known. */
  readonly settings: Settings;

  /** The station's profile, or the reason why this listener refuses it. */
  admit(station: string): StationProfile<Settings> | Fault;
  publish(message: Received): void;
  reject(fault: Fault, input: Received): void;
  /** Counts input that holds no data by design, such as a keep-alive. */
  count(kind: string): void;
  /** Declares all that the link holds of unfinished messages. False if the edge has no room. */
  hold(totalBytes: number): boolean;
  /** `route` names the topic or path, on a transport that has them. */
  send(bytes: Buffer, route?: string): void;
  /** Hangs up. `Link.end` follows. */
  close(): void;
  /** Bytes that nobody can guess, for keys and challenges. */
  random(size: number): Buffer;
  /** An image from the edge's firmware folder, or the reason why there is none. */
  firmware?(name: string): Buffer | Fault;
  /** Asks for `Link.wake`. It replaces any earlier request. */
  wakeAt(time: Micros): void;

  hasCommands(station: string): boolean;
  /** The station can take commands over this link between these times. */
  listening(station: string, from: Micros, until: Micros): void;
  settle(command: Command, outcome: Outcome): void;
  /** Queues a command on the centre's own initiative. */
  request(station: string, name: string): void;
  /** Records the secrets that the conversation has changed, in place of any it changed before. */
  rotate(station: string, secrets: Secrets): void;
  /** Remembers a fact for later conversations, on any edge. Decoding never sees it. */
  note(station: string, name: string, value: string): void;
  recall(station: string, name: string): string | undefined;
}

/**
 * - `read` changes nothing, and may be repeated.
 * - `write` changes a setting.
 * - `hazardous` moves or erases something. It needs its own permission and a confirmation.
 */
export type CommandEffect = 'read' | 'write' | 'hazardous';

export interface CommandDefinition {
  summary: string;
  effect: CommandEffect;
  /** Drives the command line, the API and the docs. Mark a secret with `.meta({ secret: true })`. */
  arguments: z.ZodObject;
  /** The values of the setting `profile` that define the command. Without it, all do. */
  profiles?: readonly string[];
}

export interface Command {
  id: string;
  station: string;
  name: string;
  /** As the sender gave them. They have passed the definition's schema. */
  arguments: Record<string, unknown>;
}

export type Outcome =
  | { state: 'answered'; answer: Record<string, unknown> }
  /** `failed`: it certainly had no effect. `unknown`: it may have had one. */
  | { state: 'failed' | 'unknown'; reason: string };
