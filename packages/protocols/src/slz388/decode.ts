import type { HydroEvent, RawMessage } from '@thalweg/schemas';
import { chineseText } from '../bytes/text.ts';
import { Fault } from '../fault.ts';
import type { StationProfile } from '../protocol.ts';
import type { TimeZone } from '../time-zone.ts';
import { readAForm } from './a-form.ts';
import { readLastSerial, readResendRequest } from './control.ts';
import { addNews, type News } from './news.ts';
import { LINE_FEED, type Packet, packetSizeAt, readPacket } from './packet.ts';
import { type Envelope, readRecord } from './record.ts';
import type { Settings } from './settings.ts';

/** A raw message is a transfer or a part of one: any `*` packets, then one of another kind. */
export function decode(
  { bytes }: Pick<RawMessage, 'bytes'>,
  { settings }: StationProfile<Settings>,
  event: HydroEvent,
): void {
  const packets = packetsOf(bytes);
  const last = packets.at(-1) as Packet;
  const holdingRecords = packets.filter(({ kind }) => kind === 'more' || kind === 'final');

  const envelopes: Envelope[] = [];
  const faults: Fault[] = [];
  const lines = linesOf(Buffer.concat(holdingRecords.map(({ data }) => data)));

  // One bad record costs no other its readings.
  for (const [index, line] of lines.entries()) {
    const fault = readLine(line, settings.timeZone, event, envelopes);
    const cause = fault?.code.split('.')[1];
    if (fault) faults.push(new Fault(`slz388.${cause}`, `record ${index + 1}: ${fault.reason}`));
  }

  const news: News = {
    records: envelopes.length > 0 ? envelopes : undefined,
    last_serial: last.kind === 'lastSerial' ? readLastSerial(last.data) : undefined,
    resend_request: last.kind === 'resend' ? readResendRequest(last.data) : undefined,
  };
  addNews(event, news);

  const [first] = faults;
  if (first && faults.length === 1) throw first;
  if (first) throw new Fault(first.code, `${first.reason}; ${faults.length} records are faulty`);
}

function readLine(
  line: string,
  zone: TimeZone,
  event: HydroEvent,
  envelopes: Envelope[],
): Fault | undefined {
  const record = readRecord(line, zone);
  if (record instanceof Fault) return record;

  const { message, ...envelope } = record;
  const seriesBefore = event.series.length;
  const fault = readAForm(message, envelope.enteredAt, zone, event);
  const { station } = event.series[seriesBefore] ?? event;

  envelopes.push(envelope);
  event.texts.push({ station, time: envelope.enteredAt, code: envelope.serial, text: message });
  return fault;
}

/** Each line has its own character set, since a node passes on what others wrote. */
function linesOf(data: Buffer): string[] {
  const lines: string[] = [];
  for (let start = 0; start < data.length; ) {
    const found = data.indexOf(LINE_FEED, start);
    const end = found < 0 ? data.length : found;
    lines.push(chineseText(data.subarray(start, end)));
    start = end + 1;
  }
  return lines.filter((line) => line.trim() !== '');
}

/** The edge has cut the packets, but a raw topic can have other writers. */
function packetsOf(bytes: Buffer): Packet[] {
  const packets: Packet[] = [];
  let at = 0;
  do {
    const size = packetSizeAt(bytes, at);
    const isWhole = size > 0 && at + size <= bytes.length;
    const packet = isWhole ? readPacket(bytes.subarray(at, at + size)) : undefined;
    if (!packet?.kind)
      throw new Fault('slz388.incomplete', `expected a whole packet at byte ${at}`);
    packets.push(packet);
    at += size;
  } while (at < bytes.length);
  return packets;
}
