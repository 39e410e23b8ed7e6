import type { Fault } from '../fault.ts';
import type { FrameFormat } from '../framer.ts';
import type { FrameSource } from '../sl651/decode.ts';
import type { Frame } from '../sl651/frame.ts';
import { type Framing, frameSizeAt, STRAY_START_MARK } from '../sl651/framing.ts';
import { FORMAT_1 } from './format-1.ts';
import { Format2, START } from './format-2.ts';
import type { Settings } from './settings.ts';

/** Both frame formats. The first byte tells them apart. */
export class Frames implements FrameFormat, FrameSource {
  readonly protocol = 'slt812';
  readonly fillers;
  private readonly format1: Framing[];
  private readonly format2: Format2;

  constructor(private readonly settings: Settings) {
    this.fillers = [STRAY_START_MARK, ...settings.modemBytes];
    this.format1 = settings.crcs.map((name) => FORMAT_1[name]);
    this.format2 = new Format2(settings);
  }

  sizeAt(bytes: Buffer, start: number): number {
    const format = bytes[start] === START ? 'II' : 'I';
    if (!this.settings.frameFormats.includes(format)) return 0;
    return format === 'I' ? frameSizeAt(bytes, start) : this.format2.sizeAt(bytes, start);
  }

  check(bytes: Buffer, start: number, size: number): Fault | undefined {
    if (bytes[start] === START) return this.format2.check(bytes, start, size);
    return this.framingOf(bytes, start, size).check(bytes, start, size);
  }

  read(bytes: Buffer, station?: string): Frame {
    if (bytes[0] === START) return this.format2.read(bytes, station);
    return this.framingOf(bytes, 0, bytes.length).read(bytes, station);
  }

  /** The one whose CRC fits. If none does, the first reports the fault. */
  private framingOf(bytes: Buffer, start: number, size: number): Framing {
    const fitting = this.format1.find((framing) => framing.hasCrcOf(bytes, start, size));
    return fitting ?? (this.format1[0] as Framing);
  }
}
