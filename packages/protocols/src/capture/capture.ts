import { TextDecoder } from 'node:util';
import type { Micros } from '@thalweg/schemas';
import { Conversation } from '../conversation.ts';
import { Fault } from '../fault.ts';
import { type FrameFormat, isFrameAt } from '../framer.ts';
import { oneWayPeer } from '../one-way-peer.ts';
import { MAX_MESSAGE_BYTES, type Peer, type Protocol, type Received } from '../protocol.ts';
import { readHexLine } from './hex-line.ts';
import { WideText } from './wide-text.ts';

export type InputKind = 'hex' | 'raw';

export interface CaptureReceiver extends Pick<Peer, 'settings' | 'admit' | 'publish' | 'count'> {
  /** `place` is a line of hex, or a byte of raw input. */
  reject(fault: Fault, input: Received, place: string): void;
}

const SNIFFED_BYTES = 64 * 1024;
/** The largest message, with "0x" and a comma for each byte. */
const MAX_LINE_LENGTH = 6 * MAX_MESSAGE_BYTES;

/** Reads recorded traffic as it streams by: lines of hex, or the bytes themselves. */
export class Capture {
  private readonly conversation: Conversation;
  private readonly format: FrameFormat;
  private readonly wideText = new WideText();
  private readonly text = new TextDecoder();
  private start = Buffer.alloc(0);
  private unfinishedLine = '';
  private endedWithReturn = false;
  private lineNumber = 0;

  /** With no `kind`, it tells by the first lines. */
  constructor(
    protocol: Protocol,
    private readonly receiver: CaptureReceiver,
    private readonly now: Micros,
    private kind?: InputKind,
  ) {
    this.format = protocol.frameFormat(receiver.settings);
    const peer = oneWayPeer({ ...receiver, reject: (fault, input) => this.reject(fault, input) });
    this.conversation = new Conversation(protocol, this.format, peer);
  }

  get place(): string {
    return this.kind === 'hex' ? `line ${this.lineNumber}` : `byte ${this.conversation.offset}`;
  }

  push(chunk: Buffer): void {
    this.take(this.wideText.push(chunk));
  }

  end(): void {
    this.take(this.wideText.end());
    if (!this.kind) this.decide(true);
    if (this.unfinishedLine) this.readLine(this.unfinishedLine);
    this.conversation.end(this.now);
  }

  private take(chunk: Buffer): void {
    if (chunk.length === 0) return;
    if (this.kind) {
      this.read(chunk);
      return;
    }
    this.start = Buffer.concat([this.start, chunk]);
    this.decide(this.start.length >= SNIFFED_BYTES);
  }

  private decide(isFinal: boolean): void {
    const sample = this.start.subarray(0, SNIFFED_BYTES);
    const text = new TextDecoder().decode(sample);
    const hasHexFrame = text.split(/[\r\n]+/, 200).some((line) => {
      const found = readHexLine(line, this.format);
      return !(found instanceof Fault) && found.some((bytes) => isFrameAt(bytes, 0, this.format));
    });
    const isText = !/[^\P{Cc}\t\r\n]/u.test(text);
    const hasRawFrame = (): boolean => sample.some((_, at) => isFrameAt(sample, at, this.format));

    if (hasHexFrame) this.kind = 'hex';
    else if (isFinal) this.kind = isText && !hasRawFrame() ? 'hex' : 'raw';
    else if (!isText && hasRawFrame()) this.kind = 'raw';
    if (this.kind) this.read(this.start);
  }

  private read(chunk: Buffer): void {
    if (this.kind === 'raw') {
      this.conversation.push(chunk, this.now);
      return;
    }
    const [first = '', ...others] = this.linesOf(this.text.decode(chunk, { stream: true }));
    if (this.unfinishedLine.length <= MAX_LINE_LENGTH) this.unfinishedLine += first;

    for (const line of others) {
      this.readLine(this.unfinishedLine);
      this.unfinishedLine = line;
    }
  }

  private linesOf(text: string): string[] {
    const rest = this.endedWithReturn ? text.replace(/^\n/, '') : text;
    if (text !== '') this.endedWithReturn = text.endsWith('\r');
    return rest.split(/\r\n?|\n/);
  }

  private readLine(line: string): void {
    this.lineNumber++;
    const found =
      line.length > MAX_LINE_LENGTH
        ? new Fault('input.long', `expected at most ${MAX_LINE_LENGTH} characters on a line`)
        : readHexLine(line, this.format);

    if (found instanceof Fault) {
      const bytes = Buffer.from(line.slice(0, 65_536));
      this.reject(found, { station: '', bytes, secrets: [{ offset: 0, length: bytes.length }] });
      return;
    }
    for (const bytes of found) {
      this.conversation.push(bytes, this.now);
      this.conversation.flush();
    }
  }

  private reject(fault: Fault, input: Received): void {
    this.receiver.reject(fault, input, this.place);
  }
}
