import type { Micros } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import type { ByteReader } from '../bytes/reader.ts';
import { SLOT, SLOTS } from './block-time.ts';
import { ANNEX_C, Id } from './elements.ts';
import {
  readId,
  readNumber,
  readSlots,
  readStep,
  readTime,
  readValue,
  sizeIn,
  slotSize,
} from './hex-values.ts';
import { readManualEntry } from './manual-entry.ts';
import type { Report } from './report.ts';

/** What a function's table says about its body, beyond the groups themselves. */
export interface BodyShape {
  /** A class code (annex A) follows each station address. It looks like an identifier. */
  hasClass: boolean;
  /** A time-step group may fill the rest of the body (6.6.4.4). */
  hasSeries: boolean;
}

/** 6.6.3: the groups of a HEX/BCD body, after its serial number and send time. */
export function readHexGroups(body: ByteReader, report: Report, shape: BodyShape): void {
  while (body.remaining > 0) {
    const id = readId(body);
    // The structural identifiers have fixed sizes. Stations send F1 28 as well as F1 F1.
    const definition = body.u8();

    switch (id) {
      case Id.station:
        report.beginStation(readStation(body, report.event.station));
        if (shape.hasClass) body.skip(1);
        break;
      case Id.time:
        report.beginTime(readTime(body, 5, report.settings.timeZone));
        break;
      case Id.step:
        readStepGroup(body, report, readStep(body), shape);
        break;
      case Id.status:
        readStatus(body, report, sizeIn(definition));
        break;
      case Id.manual:
        readManualEntry(body.rest(), report);
        break;
      case Id.picture:
        report.addAttachment('PIC', body.rest());
        break;
      case Id.bulk:
        report.addAttachment('DATA', body.rest());
        break;
      default: {
        const element = ANNEX_C.byId(id);
        if (element.form === 'block') report.addBlock(element, readSlots(body, element, SLOTS));
        else report.addValue(element, readValue(body, element, definition));
      }
    }
  }
}

/** Nearly always the sender, whose address is already a string. */
function readStation(body: ByteReader, sender: string): string {
  for (let index = 0; index < 5; index++) {
    if (body.peek(index) !== (nibble(sender, index * 2) << 4) + nibble(sender, index * 2 + 1)) {
      return body.hex(5);
    }
  }
  body.skip(5);
  return sender;
}

function nibble(hex: string, index: number): number {
  const digit = hex.charCodeAt(index);
  return digit <= 0x39 ? digit - 0x30 : digit - 0x37;
}

function readStatus(body: ByteReader, report: Report, size: number): void {
  if (size < 1 || size > 4) {
    throw body.fault('status', `expected a status word of 4 bytes, found ${size}`);
  }
  report.addStatus(body.take(size).readUIntBE(0, size));
}

/** Table 30: one identifier, then its values to the end of the body. */
function readStepGroup(body: ByteReader, report: Report, step: Micros, shape: BodyShape): void {
  const start = body.position;
  const id = readId(body);
  const definition = body.u8();
  const element = ANNEX_C.byId(id);

  // With a block, stations send the step as 0 or as 5 minutes.
  if (element.form === 'block') {
    if (!shape.hasSeries) {
      report.addBlock(element, readSlots(body, element, SLOTS));
      return;
    }
    const count = Math.floor(body.remaining / slotSize(element));
    report.addSeries(element, SLOT, readSlots(body, element, count));
    if (body.remaining > 0) body.skip(slotSize(element));
    return;
  }

  // Vendors' series (7979, 7D7D) have private widths. Guessing at them gives plausible rubbish.
  const size = sizeIn(definition);
  if (!shape.hasSeries || size === 0 || (element.form === 'unknown' && definition === id)) {
    const found = `${element.code} with definition ${hexOf(definition, 2)}`;
    throw body.fault('series', `expected a series as in table 30, found ${found}`, start);
  }
  if (step === 0) {
    throw body.fault('step', `expected a block after step 0, found ${element.code}`, start);
  }

  const values = Array.from({ length: Math.floor(body.remaining / size) }, () =>
    readNumber(body, definition, element.exponent),
  );
  report.addSeries(element, step, values);
  if (body.remaining > 0) body.skip(size);
}
