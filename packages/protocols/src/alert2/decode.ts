import { type HydroEvent, MINUTE, type Micros, type RawMessage, SECOND } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import { measure } from '../event.ts';
import { nameField, SECRET } from '../explain.ts';
import { Fault } from '../fault.ts';
import type { StationProfile } from '../protocol.ts';
import { addProperty, Findings } from './findings.ts';
import { type CopyRule, copyRuleOf, extentOf } from './hearings.ts';
import { type LegacyReading, readConcentrated, readLegacy } from './legacy.ts';
import { checkHeader, type Mant, Port } from './mant.ts';
import { Route, receptionIn } from './message.ts';
import { configurationOf } from './parameters.ts';
import { openPayload, type Payload } from './payload.ts';
import type { Reception } from './reception.ts';
import { Control, Reports } from './reports.ts';
import type { Settings } from './settings.ts';
import { nearestStamped, readStamp, receiverTime } from './time.ts';
import { readElements } from './tlv.ts';

/** The property `link`, which is filled in as far as the PDU can be read. */
type Link = Record<string, unknown> & { copies?: CopyRule };

export function decode(
  message: RawMessage,
  station: StationProfile<Settings>,
  event: HydroEvent,
): void {
  if (message.route === Route.legacy) {
    decodeLegacy(message, station.settings, event);
    return;
  }

  const reception = receptionIn(message);
  const { mant } = reception;
  checkHeader(mant);

  const byReceiver = receiverTime(reception, station.settings);
  const heardAt = byReceiver ?? message.received_at;
  const link: Link = { ...diagnosticsOf(reception), clock: byReceiver ? 'receiver' : 'arrival' };
  try {
    const payload = openPayload(reception, station);
    if (payload.isAuthentic) Object.assign(link, { authentic: true, emid: payload.emid });
    decodePayload(mant, payload, { heardAt, link }, station, event);
  } finally {
    addProperty(event, 'link', heardAt, link);
  }
}

/** How the PDU came. It differs from copy to copy, so none of it is a reading. */
function diagnosticsOf(reception: Reception): object {
  const { mant } = reception;
  return {
    receiver: reception.receiver,
    agency: reception.agency,
    clock_status: reception.clockStatus,
    noise: reception.noise,
    signal_dbm: reception.signalDbm,
    fec_mode: reception.fecMode,
    corrections: reception.corrections,
    path: mant.path,
    hop_limit: mant.hopLimit,
    destination: mant.destination,
    datagram_id: mant.pduId,
  };
}

function decodePayload(
  mant: Mant,
  { plain, isAuthentic }: Payload,
  { heardAt, link }: { heardAt: Micros; link: Link },
  station: StationProfile<Settings>,
  event: HydroEvent,
): void {
  const pdu = new ByteReader('alert2', plain);
  if (mant.port === Port.configuration) {
    // MANT 3.4. Later editions of the API set keys this way, so only known parameters are shown.
    addProperty(event, 'configuration_request', heardAt, configurationOf(readElements(pdu)));
    nameField(plain, 0, plain.length, 'configuration', SECRET);
    return;
  }
  if (mant.port !== Port.selfReporting && mant.port !== Port.concentration) {
    throw new Fault('alert2.port', `expected port 0, 1 or 8, found ${mant.port}`);
  }

  const { control, stamp } = readControl(pdu);
  const time = stamp === undefined ? heardAt : nearestStamped(stamp, heardAt);
  const content = plain.subarray(pdu.position);
  link.copies = copyRuleOf(mant, { control, content, isAuthentic }, station.settings);
  if ((control & Control.noPduId) !== Control.noPduId) link.report_id = (control >> 4) & 7;

  if (control & Control.test) event.purpose = 'test';
  if (stamp !== undefined) event.sent_at = time;
  if (Math.abs(time - heardAt) > station.settings.maxSkewMin * MINUTE) {
    event.flags.push('clock_skew');
  }

  const found = new Findings(event);
  try {
    if (mant.port === Port.selfReporting) new Reports(found, station, time).readAll(pdu);
    else readConcentration(pdu, time, station.settings, event);
  } finally {
    if (link.copies && found.fixed.size > 0) link.copies.fixed = [...found.fixed].map(extentOf);
    if (found.tipCounts.length > 0) link.tip_counts = found.tipCounts;
    for (const series of stamp === undefined ? event.series : []) {
      if (!found.fixed.has(series)) series.flags.push('unstamped');
    }
  }
}

/** 2.1.1 and 2.1.2, which 3.2 repeats for concentration. */
export function readControl(pdu: ByteReader): { control: number; stamp: number | undefined } {
  const control = pdu.named('control', pdu.u8());
  if (control & 3) {
    throw pdu.fault('version', `expected application version 0, found ${control & 3}`, 0);
  }
  // The second control byte has no meaning yet.
  if (control & Control.extended) pdu.named('second control byte', pdu.u8());
  return { control, stamp: control & Control.stamped ? readStamp(pdu) : undefined };
}

/** Section 3. The source is only the concentrator: each reading is its legacy station's. */
function readConcentration(
  pdu: ByteReader,
  time: Micros,
  settings: Settings,
  event: HydroEvent,
): void {
  const network = settings.legacyNetwork ?? `${event.network}-legacy`;
  while (pdu.remaining > 0) {
    const reading = readConcentrated(pdu);
    addLegacy(event, network, reading, time - reading.ageS * SECOND);
  }
}

function decodeLegacy(
  { bytes, received_at }: RawMessage,
  settings: Settings,
  event: HydroEvent,
): void {
  const reading = readLegacy(bytes);
  if (!reading) throw new Fault('alert2.legacy', 'expected an ALERT message, found other bytes');

  nameField(bytes, 0, bytes.length, 'ALERT reading', reading);
  event.flags.push('unstamped');
  addLegacy(event, event.network, reading, received_at);
  addProperty(event, 'link', received_at, { copies: { window_s: settings.copyWindowS } });
}

function addLegacy(
  event: HydroEvent,
  network: string,
  { id, value }: LegacyReading,
  time: Micros,
): void {
  const { interval, ...names } = measure(String(id), 'unmapped');
  event.series.push({
    network,
    station: String(id),
    ...names,
    start: time,
    step_us: 0,
    interval_us: interval,
    values: [value],
    flags: [],
  });
}
