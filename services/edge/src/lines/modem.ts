import { Duplex } from 'node:stream';
import { Signal, sleep } from '@thalweg/runtime';
import { type Connection, connectionOf } from './connection.ts';
import type { ModemSettings } from './settings.ts';

/** The results with which a Hayes modem ends a command. */
const RESULT =
  /(?:^|[\r\n])(OK|CONNECT[^\r\n]*|NO CARRIER|ERROR|NO DIAL ?TONE|BUSY|NO ANSWER|DELAYED[^\r\n]*)\r\n/;
const CARRIER_LOST = '\r\nNO CARRIER\r\n';
const COMMAND_WAIT_S = 5;
/** A modem takes `+++` as an escape only with a second of silence on each side. */
const GUARD_MS = 1100;
const MAX_HEARD = 4096;

/** A Hayes modem on a line. While a call lasts, it is that call's stream. */
class Modem extends Duplex {
  private state: 'idle' | 'dialling' | 'online' = 'idle';
  /** What the modem has said since the last command, or the last few bytes of a call. */
  private heard = '';
  private readonly changed = new Signal();

  constructor(private readonly line: Connection) {
    super();
    line.stream.on('data', (chunk: Buffer) => this.hear(chunk));
    void line.closed.then(() => {
      this.changed.notify();
      if (this.state === 'online') this.push(null);
      this.state = 'idle';
    });
  }

  async dial(number: string, { init, waitS }: ModemSettings): Promise<void> {
    if ((await this.command(init, COMMAND_WAIT_S)) !== 'OK') {
      // It may still be in a call that an edge left when it crashed.
      await this.hangUp();
      const result = await this.command(init, COMMAND_WAIT_S);
      if (result !== 'OK') throw new Error(`the modem answers ${init} with ${result}`);
    }

    this.state = 'dialling';
    const result = await this.command(`ATD${number}`, waitS);
    if (!result.startsWith('CONNECT')) throw new Error(`the modem says ${result}`);

    const firstData = Buffer.from(this.heard, 'latin1');
    this.heard = '';
    this.state = 'online';
    this.hear(firstData);
  }

  /** Makes a command that is waiting give up. */
  abandon(): void {
    this.destroy();
    this.changed.notify();
  }

  override _read(): void {
    this.line.stream.resume();
  }

  override _write(chunk: Buffer, _: string, done: (error?: Error | null) => void): void {
    // Once the carrier is lost, the modem would take the bytes for a command.
    if (this.state === 'online') this.line.stream.write(chunk, done);
    else done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    void this.release().then(() => done(error));
  }

  private async release(): Promise<void> {
    const { state } = this;
    this.state = 'idle';
    this.line.stream.resume();

    // Closing a port drops DTR, but a modem may ignore that, and a terminal server has none.
    if (state === 'online') await this.hangUp();
    // Any character ends an attempt to dial.
    if (state === 'dialling') await new Promise((sent) => this.line.stream.write('\r', sent));
    this.line.stream.destroy();
    await this.line.closed;
  }

  private async hangUp(): Promise<void> {
    for (const text of ['+++', 'ATH\r']) {
      if (this.line.stream.destroyed) return;
      await sleep(GUARD_MS);
      this.heard = '';
      this.line.stream.write(text);
    }
    await this.changed.until(() => RESULT.test(this.heard) || this.line.stream.destroyed, GUARD_MS);
  }

  private async command(text: string, waitS: number): Promise<string> {
    const isOver = (): boolean => this.destroyed || this.line.stream.destroyed;
    this.heard = '';
    if (!isOver()) this.line.stream.write(`${text}\r`);
    await this.changed.until(() => RESULT.test(this.heard) || isOver(), waitS * 1000);

    const match = RESULT.exec(this.heard);
    if (isOver()) throw new Error('the line to the modem has closed');
    if (!match) return `nothing within ${waitS} s`;
    this.heard = this.heard.slice(match.index + match[0].length);
    return match[1] as string;
  }

  private hear(chunk: Buffer): void {
    const text = this.heard + chunk.toString('latin1');
    if (this.state !== 'online') {
      this.heard = RESULT.test(text) ? text : text.slice(-MAX_HEARD);
      this.changed.notify();
      return;
    }

    const lostAt = text.indexOf(CARRIER_LOST);
    const data = lostAt < 0 ? chunk : chunk.subarray(0, Math.max(lostAt - this.heard.length, 0));
    this.heard = text.slice(-CARRIER_LOST.length);
    if (data.length > 0 && !this.push(data)) this.line.stream.pause();
    if (lostAt < 0) return;

    this.state = 'idle';
    this.push(null);
  }
}

/** Calls a number through the modem on a line. The line is closed when the call ends or fails. */
export async function dialModem(
  line: Connection,
  number: string,
  settings: ModemSettings,
  signal: AbortSignal,
): Promise<Connection> {
  const modem = new Modem(line);
  const call = connectionOf(modem, `${line.peer} ${number}`);
  const abandon = (): void => modem.abandon();

  signal.addEventListener('abort', abandon);
  try {
    signal.throwIfAborted();
    await modem.dial(number, settings);
    return call;
  } catch (error) {
    modem.destroy();
    await call.closed;
    throw error;
  } finally {
    signal.removeEventListener('abort', abandon);
  }
}
