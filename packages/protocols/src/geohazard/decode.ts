import { formatTime, type HydroEvent, type RawMessage } from '@thalweg/schemas';
import { measure } from '../event.ts';
import { Fault } from '../fault.ts';
import type { StationProfile } from '../protocol.ts';
import type { BeidouPacket } from './beidou.ts';
import type { CommandText } from './command-text.ts';
import type { DataPoint, FilePacket } from './data-point.ts';
import { readUplink } from './frame.ts';
import { isObject, quoted, readObject } from './json.ts';
import { numberOf, Report } from './report.ts';
import { sensorOf } from './sensors.ts';
import type { Settings } from './settings.ts';
import { addStatus } from './status.ts';
import { isTimeKey, readBeidouTime, readDataTime, readLocalTime } from './times.ts';

const MEDIA_TYPES = new Map([
  ['jpg', 'image/jpeg'],
  ['jpeg', 'image/jpeg'],
  ['png', 'image/png'],
  ['rtcm', 'application/x-rtcm3'],
]);

export function decode(
  message: RawMessage,
  { settings }: StationProfile<Settings>,
  event: HydroEvent,
): void {
  const uplink = readUplink(message.bytes);
  if (uplink.kind === 'data') decodeDataPoint(uplink.devices, settings, event);
  else if (uplink.kind === 'file') decodeFile(uplink.packets, settings, event);
  else if (uplink.kind === 'beidou') decodeBeidou(uplink.packets, settings, event);
  else decodeReply(uplink.reply, settings, event);
}

/** The entries do not depend on each other, so a bad one costs only itself. */
function decodeEach<Entry>(entries: Entry[], decodeEntry: (entry: Entry) => void): void {
  let first: Fault | undefined;
  for (const entry of entries) {
    try {
      decodeEntry(entry);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      first ??= error;
    }
  }
  if (first) throw first;
}

/** Tables D.1 and D.2. The keys tell the two apart, for bare JSON has no type. */
function decodeDataPoint(devices: DataPoint, settings: Settings, event: HydroEvent): void {
  decodeEach(devices, ([device, sensors]) => {
    decodeEach(Object.entries(sensors), ([id, given]) => {
      if (isObject(given) && Object.keys(given).some(isTimeKey)) {
        decodeEach(Object.entries(given), ([time, value]) => {
          addValue(new Report(event, settings, device, readDataTime(time, settings)), id, value);
        });
      } else {
        // 8.2.2: live data need carry no time.
        addValue(new Report(event, settings, device, event.received_at), id, given);
      }
    });
  });
}

function addValue(report: Report, id: string, value: unknown): void {
  const sensor = sensorOf(id);
  if (sensor.type !== 'S1_ZT') report.addSensor(sensor, value);
  else if (isObject(value)) addStatus(report, value);
  else addStatus(report, readObject(Buffer.from(typeof value === 'string' ? value : ''), id));
}

/** Table D.3. Each packet is also a message of its own, so that it is durable when confirmed. */
function decodeFile(
  packets: [FilePacket, ...FilePacket[]],
  settings: Settings,
  event: HydroEvent,
): void {
  const [{ device, sensor, suffix, at, index, count, fileSize }] = packets;
  const time = readDataTime(at, settings);
  if (packets.length < count) {
    const report = new Report(event, settings, device, time);
    report.addProperty('file_packet', { sensor, index, count });
    return;
  }

  const content = Buffer.concat(packets.map((packet) => packet.content));
  const media_type = mediaTypeOf(suffix, content);
  event.attachments.push({ station: device, time, code: sensor, media_type, content });

  if (content.length !== fileSize) {
    const reason = `expected a file of ${fileSize} bytes, found ${content.length}`;
    throw new Fault('geohazard.file_size', reason);
  }
}

function mediaTypeOf(suffix: string, content: Buffer): string {
  const isJpeg = content[0] === 0xff && content[1] === 0xd8;
  const type = isJpeg ? 'jpg' : suffix.toLowerCase().replace(/^\./, '');
  return MEDIA_TYPES.get(type) ?? 'application/octet-stream';
}

/** Table 4. A later packet has no time, so it comes behind the first, and only it is read. */
function decodeBeidou(
  [first, later]: [BeidouPacket, ...BeidouPacket[]],
  settings: Settings,
  event: HydroEvent,
): void {
  const [digits = '', ...firstFields] = first.fields;
  const time = readBeidouTime(digits, settings.timeZone);
  const report = new Report(event, settings, first.device, time);

  const { count, index } = later ?? first;
  const nodes = [...(later?.fields ?? firstFields)];
  const lastNumber = index === count ? numberOf(nodes.at(-1)) : Number.NaN;
  if (!Number.isNaN(lastNumber)) {
    nodes.pop();
    report.addReading(measure('voltage', 'supply_voltage'), lastNumber);
  }

  decodeEach(nodes, (node) => {
    const [id = '', ...values] = node.split(/(?=[+-])/);
    if (!/^[A-Z]\w*$/.test(id) || values.length === 0) {
      const expected = 'expected a sensor and its signed values';
      throw new Fault('geohazard.node', `${expected}, found ${quoted(node)}`);
    }
    report.addSensor(sensorOf(id), values);
  });
}

/** 8.6. Readings and status are filed as any others. The rest become properties. */
function decodeReply({ parameters }: CommandText, settings: Settings, event: HydroEvent): void {
  const report = new Report(event, settings, event.station, event.received_at, true);
  // The settings of two sensors must not replace each other.
  const sensor = parameters.size > 1 ? parameters.get('sensor_id') : undefined;

  decodeEach([...parameters], ([key, text]) => {
    if (key === 'state') {
      addStatus(report, readObject(Buffer.from(text), key));
    } else if (key === 'datastreams') {
      const sensors = Object.entries(readObject(Buffer.from(text), key));
      decodeEach(sensors, ([id, value]) => addValue(report, id, value));
    } else if (key === 'time') {
      addClock(report, text);
    } else if (key === 'sensor_id') {
      // Some firmware puts the list in braces.
      if (sensor === undefined) report.addProperty('sensors', text.match(/\w+/g) ?? []);
    } else if (key !== 'result') {
      report.addProperty(sensor ? `${sensor}.${key}` : key, settingOf(key, text));
    }
  });
}

/** 8.6.2. */
function addClock(report: Report, text: string): void {
  const time = readLocalTime(text, report.settings.timeZone);
  if (time === undefined) {
    const expected = 'expected a time as 2022-11-08 13:32:51';
    throw new Fault('geohazard.time', `${expected}, found ${quoted(text)}`);
  }
  report.event.sent_at = time;
  report.addProperty('clock', formatTime(time));
}

/** Version 1.10 is not the number 1.1. */
function settingOf(key: string, text: string): unknown {
  const number = numberOf(text);
  return key === 'version' || Number.isNaN(number) ? text : number;
}
