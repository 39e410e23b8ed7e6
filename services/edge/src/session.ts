import { randomBytes } from 'node:crypto';
import {
  type Command,
  Conversation,
  type Envelope,
  Fault,
  type Link,
  MAX_MESSAGE_BYTES,
  type Outcome,
  type Peer,
  type Received,
  type Secrets,
  type SharedSettings,
  type StationProfile,
} from '@thalweg/protocols';
import { isChosenForTrace, messageOf, now } from '@thalweg/runtime';
import { type Micros, SECOND, type StationId, stationKey } from '@thalweg/schemas';
import type { LogRecord } from '@thalweg/stream';
import type { Courier } from './dispatcher.ts';
import { readFirmware } from './firmware.ts';
import type { Core, Reception } from './reception.ts';
import { traceArrival } from './tracing.ts';
import type { Wire } from './transport.ts';

/** After this much, a stream waits until it is all durable. So a noisy peer takes only its turn. */
const TURN_BYTES = 16 * 1024;
/** A silence after which a frame that was cut short no longer holds up those behind it. */
const PAUSE = SECOND;
/** A command that a blocked outbox has held for longer is not written: it may have expired. */
const COMMAND_DELAY = 20 * SECOND;
const NEVER = Number.POSITIVE_INFINITY;
const NOTHING = Buffer.alloc(0);

/** One conversation with a device: the edge's side of the `Peer` contract. */
export class Session implements Peer, Courier {
  readonly answerable = true;
  isEnded = false;
  private readonly conversation: Conversation;
  private readonly core: Core;

  private heardAt: Micros = now();
  private frameBeganAt: Micros = NEVER;
  private pauseAt: Micros = NEVER;
  private wakeTime: Micros = NEVER;
  private turnBytes = 0;
  private isPaused = false;
  /** Set when the link has failed: whatever it was about to confirm may not be stored. */
  private isBroken = false;
  private heldBytes = 0;
  private stationKeys: string[] = [];
  private commands: Command[] | undefined;
  /** Set while the link is being handed a command. */
  private delivery: { hasRemembered: boolean } | undefined;

  constructor(
    private readonly reception: Reception,
    readonly wire: Wire,
    wrap?: (peer: Peer) => Peer,
  ) {
    this.core = reception.core;
    this.core.switchboard.add(this, wire.host);
    const peer = wrap ? wrap(this) : this;
    this.conversation = new Conversation(reception.listener.protocol, reception.format, peer);
  }

  // What transports call.

  /** The next bytes of a stream. */
  push(chunk: Buffer): void {
    if (this.core.isStopping) return;
    const { conversation } = this;
    const { frames } = conversation;
    const time = this.hear();
    this.guard(chunk, () => conversation.push(chunk, time));

    if (!conversation.isMidFrame) {
      this.frameBeganAt = this.pauseAt = NEVER;
    } else if (!this.isEnded) {
      if (conversation.frames > frames || this.frameBeganAt === NEVER) this.frameBeganAt = time;
      this.pauseAt = time + PAUSE;
      this.core.switchboard.watch(this);
    }

    this.turnBytes += chunk.length;
    if (this.turnBytes >= TURN_BYTES || this.core.outbox.isFull) this.waitForTurn();
  }

  /** A payload that ends with its last frame. With `isWhole`, it is one frame and is not checked. */
  pushDatagram(payload: Buffer, envelope?: Envelope, isWhole = false): void {
    const time = this.hear();
    this.guard(payload, () => {
      if (isWhole) this.conversation.pushWhole(payload, time, envelope);
      else this.conversation.push(payload, time, envelope);
      this.conversation.flush();
    });
  }

  /** Any other call on the link, such as `open`. */
  tell(call: (link: Link, now: Micros) => void): void {
    this.guard(NOTHING, () => call(this.conversation.link, now()));
  }

  /** Calls back once all that the link has published so far is durable, and all it sent is written. */
  afterDurable(callback: () => void): void {
    this.core.outbox.afterDurable(callback);
  }

  end(): void {
    if (this.isEnded) return;
    this.isEnded = true;
    try {
      this.conversation.end(now());
    } catch (error) {
      this.noteBug(NOTHING, error);
    }

    for (const command of this.commands ?? []) {
      this.settle(command, { state: 'unknown', reason: 'the connection ended with no answer' });
    }
    this.hold(0);
    for (const key of this.stationKeys) this.core.dispatcher.forget(key, this);
    this.core.switchboard.remove(this, this.wire.host);
    this.afterDurable(() => this.wire.close());
  }

  // What the switchboard and the dispatcher call.

  /** Says whether it still waits for some time. */
  tick(time: Micros): boolean {
    // While we do not read, the silence is ours.
    if (this.isPaused) return true;

    if (time >= this.pauseAt) {
      this.pauseAt = NEVER;
      this.guard(NOTHING, () => this.conversation.pause());
      if (!this.conversation.isMidFrame) this.frameBeganAt = NEVER;
    }
    if (time >= this.wakeTime) {
      this.wakeTime = NEVER;
      this.tell((link) => link.wake(time));
    }
    return Math.min(this.pauseAt, this.wakeTime) < NEVER;
  }

  endIfSilent(time: Micros): void {
    const isSlow = time - this.frameBeganAt > this.core.limits.slowFrameS * SECOND;
    if (this.isPaused || !(isSlow || time - this.heardAt > this.wire.idleS * SECOND)) return;
    this.count(isSlow ? 'closed_slow' : 'closed_idle');
    this.end();
  }

  deliver(command: Command): void {
    this.commands = [...(this.commands ?? []), command];
    this.delivery = { hasRemembered: false };
    this.tell((link, time) => link.deliver(command, time));
    this.delivery = undefined;
  }

  // What the link calls.

  get settings(): SharedSettings {
    return this.reception.listener.settings;
  }

  admit(station: string): StationProfile | Fault {
    return this.core.registry.admit(this.reception.listener, station);
  }

  publish(message: Received): void {
    if (message.bytes.length > MAX_MESSAGE_BYTES) {
      throw new Fault('edge.too_large', `expected a message of at most ${MAX_MESSAGE_BYTES} bytes`);
    }
    const record = this.reception.stamper.message(message, this.wire.peer);
    this.core.outbox.put(record);
    if (isChosenForTrace()) traceArrival(record, this.core);
    this.count('message');
  }

  reject(fault: Fault, input: Received): void {
    this.reception.reject(fault, input, this.wire);
  }

  count(kind: string): void {
    this.reception.count(kind);
  }

  hold(totalBytes: number): boolean {
    const isHeld = this.core.switchboard.hold(totalBytes - this.heldBytes);
    if (isHeld) this.heldBytes = totalBytes;
    return isHeld;
  }

  send(bytes: Buffer, route?: string): void {
    if (this.isBroken) return;
    // A command may rest on a new key, or on the note of a top-up, that every edge must know.
    const needsKafka = this.delivery?.hasRemembered;
    const deadline = this.delivery ? now() + COMMAND_DELAY : NEVER;
    this.afterDurable(() => {
      if (deadline !== NEVER && now() > deadline) return;
      if (!(needsKafka && this.core.outbox.hasJustSpooled)) this.wire.write(bytes, route);
    });
  }

  close(): void {
    // The link is in the middle of a call, and must not be ended inside it.
    queueMicrotask(() => this.end());
  }

  random(size: number): Buffer {
    return randomBytes(size);
  }

  firmware(name: string): Buffer | Fault {
    return readFirmware(this.core.limits.firmwareDir, name);
  }

  wakeAt(time: Micros): void {
    this.wakeTime = time;
    if (!this.isEnded) this.core.switchboard.watch(this);
  }

  hasCommands(station: string): boolean {
    return this.core.dispatcher.hasCommands(stationKey(this.idOf(station)));
  }

  listening(station: string, from: Micros, until: Micros): void {
    if (this.isEnded) return;
    const key = stationKey(this.idOf(station));
    if (until === 0) {
      // A gateway's link may never end, and the station may by now listen on another.
      this.stationKeys = this.stationKeys.filter((other) => other !== key);
      this.core.dispatcher.forget(key, this);
      return;
    }
    const isNew = this.core.dispatcher.listening(key, this, from, until);
    if (isNew && !this.stationKeys.includes(key)) this.stationKeys = [...this.stationKeys, key];
  }

  settle(command: Command, outcome: Outcome): void {
    this.commands = this.commands?.filter(({ id }) => id !== command.id);
    this.core.dispatcher.settle(this.idOf(command.station), command, outcome);
  }

  request(station: string, name: string): void {
    this.core.dispatcher.request(this.idOf(station), name);
  }

  rotate(station: string, secrets: Secrets): void {
    this.remember(this.core.registry.keysRecord(this.idOf(station), secrets));
  }

  note(station: string, name: string, value: string): void {
    this.remember(this.core.registry.noteRecord(this.idOf(station), name, value));
  }

  recall(station: string, name: string): string | undefined {
    return this.core.registry.recall(this.idOf(station), name);
  }

  private idOf(station: string): StationId {
    return { network: this.reception.listener.network, station };
  }

  private remember(record: LogRecord): void {
    if (this.delivery) this.delivery.hasRemembered = true;
    this.core.registry.presume(record);
    this.core.outbox.put(record);
  }

  private hear(): Micros {
    this.heardAt = now();
    return this.heardAt;
  }

  private waitForTurn(): void {
    if (this.isPaused) return;
    this.isPaused = true;
    this.wire.pause?.();

    this.afterDurable(() =>
      setImmediate(() => {
        this.turnBytes = 0;
        this.isPaused = false;
        const time = this.hear();
        if (this.conversation.isMidFrame) [this.frameBeganAt, this.pauseAt] = [time, time + PAUSE];
        this.wire.resume?.();
      }),
    );
  }

  /** A bug in one protocol costs one connection, and leaves a dead letter. */
  private guard(input: Buffer, call: () => void): void {
    if (this.isEnded) return;
    try {
      call();
    } catch (error) {
      this.noteBug(input, error);
      this.end();
    }
  }

  private noteBug(bytes: Buffer, error: unknown): void {
    this.isBroken = true;
    if (!(error instanceof Fault)) this.reception.logger.error({ err: error }, 'a link has failed');
    const fault = error instanceof Fault ? error : new Fault('edge.bug', messageOf(error));
    this.reject(fault, { station: '', bytes, secrets: [{ offset: 0, length: bytes.length }] });
  }
}
