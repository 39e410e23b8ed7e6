import { createHash } from 'node:crypto';
import { type HydroEvent, MINUTE, type Micros, type RawMessage, SECOND } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import { measure } from '../event.ts';
import { nameField, SECRET } from '../explain.ts';
import { Fault } from '../fault.ts';
import type { StationProfile } from '../protocol.ts';
import { addProperty } from './findings.ts';
import { type LegacyReading, readConcentrated, readLegacy } from './legacy.ts';
import { checkHeader, type Mant, Port } from './mant.ts';
import { Route, receptionIn } from './message.ts';
import { configurationOf } from './parameters.ts';
import { openPayload, type Payload } from './payload.ts';
import type { Reception } from './reception.ts';
import { Reports } from './reports.ts';
import type { Settings } from './settings.ts';
import { nearestStamped, readStamp, receiverTime } from './time.ts';
import { readElements } from './tlv.ts';

/** Application layer, figure 2-2. */
export const Control = { stamped: 0x04, test: 0x08, noPduId: 0x70, extended: 0x80 } as const;

export function decode(
  message: RawMessage,
  station: StationProfile<Settings>,
  event: HydroEvent,
): void {
  if (message.route === Route.legacy) {
    decodeLegacy(message, event);
    return;
  }

  const reception = receptionIn(message);
  const { mant } = reception;
  checkHeader(mant);

  const byReceiver = receiverTime(reception, station.settings);
  const heardAt = byReceiver ?? message.received_at;
  const link = { ...diagnosticsOf(reception), clock: byReceiver ? 'receiver' : 'arrival' };
  try {
    const payload = openPayload(reception, station);
    Object.assign(link, { authentic: payload.isAuthentic, emid: payload.emid });
    Object.assign(link, decodePayload(mant, payload, heardAt, station, event));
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

/** Returns what tells this report from others, whichever way it came. */
function decodePayload(
  mant: Mant,
  { plain }: Payload,
  heardAt: Micros,
  station: StationProfile<Settings>,
  event: HydroEvent,
): { report_id?: number; digest?: string } {
  const pdu = new ByteReader('alert2', plain);
  if (mant.port === Port.configuration) {
    // MANT 3.4. Later editions of the API set keys this way, so only known parameters are shown.
    addProperty(event, 'configuration_request', heardAt, configurationOf(readElements(pdu)));
    nameField(plain, 0, plain.length, 'configuration', SECRET);
    return {};
  }
  if (mant.port !== Port.selfReporting && mant.port !== Port.concentration) {
    throw new Fault('alert2.port', `expected port 0, 1 or 8, found ${mant.port}`);
  }

  const { control, stamp } = readControl(pdu);
  const time = stamp === undefined ? heardAt : nearestStamped(stamp, heardAt);
  const digest = digestOf(mant, control, plain.subarray(pdu.position));

  if (control & Control.test) event.purpose = 'test';
  if (stamp === undefined) event.flags.push('unstamped');
  else event.sent_at = time;
  if (Math.abs(time - heardAt) > station.settings.maxSkewMin * MINUTE) {
    event.flags.push('clock_skew');
  }

  if (mant.port === Port.selfReporting) new Reports(event, station, time).readAll(pdu);
  else readConcentration(pdu, time, station.settings, event);

  const hasId = (control & Control.noPduId) !== Control.noPduId;
  return { report_id: hasId ? (control >> 4) & 7 : undefined, digest };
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

/** Of all but the stamp, for each repeater may have put in one of its own (MANT 2.2.3). */
function digestOf({ port }: Mant, control: number, reports: Buffer): string {
  const head = Buffer.from([port, control & ~Control.stamped]);
  return createHash('sha256').update(head).update(reports).digest('hex').slice(0, 16);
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

function decodeLegacy({ bytes, received_at }: RawMessage, event: HydroEvent): void {
  const reading = readLegacy(bytes);
  if (!reading) throw new Fault('alert2.legacy', 'expected an ALERT message, found other bytes');

  nameField(bytes, 0, bytes.length, 'ALERT reading', reading);
  event.flags.push('unstamped');
  addLegacy(event, event.network, reading, received_at);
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
