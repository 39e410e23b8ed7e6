// Made from schemas/avro by `npm run generate`. Do not edit.

/** Microseconds since 1970-01-01T00:00:00Z. */
export type Micros = number;

/** A named token for the API. A record without a value revokes the token of its key. */
export interface AccessToken {
  /** Who or what holds it. */
  name: string;
  /** read, write, operate or admin. */
  role: string;
  /** Hash of the token, in hex. The token itself is stored nowhere. */
  sha256: string;
  /** When it was made. */
  created_at: Micros;
  /** Name of the token that made it. */
  created_by: string;
}

/** An alert as it stands. There is one record when it is raised, and one when it is cleared. */
export interface Alert {
  /** The same when it is raised and when it is cleared. Drop a record whose (id, state) you have seen. */
  id: string;
  /** open or cleared. */
  state: string;
  /** Network of the station. */
  network: string;
  /** Its wire address, as text. */
  station: string;
  /** What the registry calls the station. Empty if it has no name. */
  station_name: string;
  /** What is watched, such as stage_warning, rain_1h, device_alarm or silent. */
  rule: string;
  /** The quantity, or the name of a device's alarm. Empty for silence. */
  subject: string;
  /** critical, warning or notice. */
  severity: string;
  /** One sentence in English on why it was raised. */
  summary: string;
  /** Observation time of what raised it. */
  raised_at: Micros;
  /** The value that raised it. Null for a device's alarm. */
  value: number | null;
  /** The limit that the value reached. Null for a device's alarm. */
  threshold: number | null;
  /** UCUM code of the value and the threshold. */
  unit: string;
  /** The protocol's own identifier of the reading, status word or alarm. It may be empty. */
  code: string;
  /** Id of the raw message that raised it. Empty if none did. */
  message_id: string;
  /** Observation time of what cleared it. Null while it is open. */
  cleared_at: Micros | null;
  /** recovery, expiry (no more news of it) or withdrawal (its threshold was removed). Empty while it is open. */
  cleared_by: string;
  /** Observation time of the latest evidence. Older evidence changes nothing. */
  judged_at: Micros;
  /** When the monitor wrote this record. */
  issued_at: Micros;
}

/** What is asked of the station. */
export interface CommandRequest {
  /** Name of the wire protocol. */
  protocol: string;
  /** Name of the command. */
  name: string;
  /** Its arguments as JSON, with secret ones masked. */
  arguments: string;
  /** All its arguments, sealed, where some are secret. */
  sealed_arguments: Buffer | null;
  /** Whether it moves or erases something. */
  hazardous: boolean;
  /** It is not sent after this time. */
  expires_at: Micros;
}

/** One step in the life of a command to a station. The order of the entries in the topic decides its state. */
export interface CommandEntry {
  /** The command. */
  command_id: string;
  /** Network of the station. */
  network: string;
  /** Its wire address, as text. */
  station: string;
  /** request, claim, release, answer, fail, cancel, expire or abandon. */
  step: string;
  /** When the entry was written. */
  at: Micros;
  /** Who wrote it: the name of a token, or of an edge. */
  actor: string;
  /** Set on the step `request`. */
  request: CommandRequest | null;
  /** The station's answer as JSON, or the reason for a failure. Otherwise empty. */
  detail: string;
}

/** A run of bytes. */
export interface ByteRange {
  /** Position of the first byte, from 0. */
  offset: number;
  /** Number of bytes. */
  length: number;
}

/** Input that could not be used, or used only in part. It can hold passwords and keys: restrict its topic. */
export interface DeadLetter {
  /** Id of the raw message, or an id of its own where the input never became one. */
  message_id: string;
  /** 0, or the revision of the replay that failed. An event of a higher revision settles the letter. */
  revision: number;
  /** Who gave up: edge, decoder or sink. */
  stage: string;
  /** Stable name of the cause, such as `sl651.crc`. */
  code: string;
  /** What was expected, what was found, and where. */
  reason: string;
  /** Name of the wire protocol. Empty where it is unknown. */
  protocol: string;
  /** Network of the sender. Empty where it is unknown. */
  network: string;
  /** Wire address of the sender. Empty where it is unknown. */
  station: string;
  /** Arrival time. */
  received_at: Micros;
  /** Name of the listener that received the bytes. */
  listener: string;
  /** How they travelled: tcp, udp, file; `topic` for a record that could not be read or stored. */
  transport: string;
  /** Where they came from: an address and port, a file name, or topic/partition@offset. */
  peer: string;
  /** The MQTT topic, or the HTTP or CoAP path, that they were sent to. Otherwise empty. */
  route: string;
  /** The input. */
  bytes: Buffer;
  /** The parts of `bytes` to mask wherever they are shown: all of them, where the input is too damaged to tell. */
  secrets: ByteRange[];
}

/** What one monitor makes of one observation. The monitor that has the station's partition turns findings into alerts. */
export interface Finding {
  /** Network of the station. */
  network: string;
  /** Its wire address, as text. */
  station: string;
  /** What is watched, such as stage_warning, rain_1h, device_alarm or silent. */
  rule: string;
  /** The quantity, or the name of a device's alarm. Empty for silence. */
  subject: string;
  /** Observation time. */
  time: Micros;
  /** holds, lingers (within the hysteresis), or what clears an alert: recovery, expiry or withdrawal. */
  verdict: string;
  /** The value that was judged, if there is one. */
  value: number | null;
  /** The limit that it was judged by, if there is one. */
  threshold: number | null;
  /** UCUM code of the value and the threshold. */
  unit: string;
  /** The protocol's own identifier of the reading, status word or alarm. It may be empty. */
  code: string;
  /** Id of the raw message. Empty if there is none. */
  message_id: string;
}

/** Why the device sent the data. Only `live` data describes the world. */
export type Purpose = 'live' | 'test' | 'maintenance';

/** Evenly spaced readings of one quantity. A single reading is a series of one. */
export interface Series {
  /** Network of the station that measured. It differs from the sender's where a message relays another network. */
  network: string;
  /** The station that measured. It differs from the sender where a message relays other stations. */
  station: string;
  /** Name in the catalogue of quantities, or `unmapped`. */
  quantity: string;
  /** Tells apart sensors of one quantity: a number, a depth, a gate. Empty for the only or main one. */
  channel: string;
  /** UCUM code. Each quantity has one. Empty where it is unknown. */
  unit: string;
  /** The protocol's own identifier. */
  code: string;
  /** Time of the first value. A value that covers an interval is stamped at its end. */
  start: Micros;
  /** Time from one value to the next, in microseconds. 0 for a series of one. */
  step_us: number;
  /** Length of the interval that each value covers, in microseconds. 0 for instants and counters. */
  interval_us: number;
  /** The readings. A missing one is null. */
  values: (number | null)[];
  /** Flags that apply to every value of the series. */
  flags: string[];
}

/** A status word. */
export interface Status {
  /** The station that it is about. */
  station: string;
  /** When it held. */
  time: Micros;
  /** The protocol's own identifier. */
  code: string;
  /** All its bits, reserved ones too, in hex, most significant first. */
  word: string;
  /** Names of the conditions that the word asserts. */
  conditions: string[];
}

/** An alarm that the device itself raised or cleared. */
export interface Alarm {
  /** The station that it is about. */
  station: string;
  /** When it was raised or cleared, or seen to hold. */
  time: Micros;
  /** What is wrong, such as `battery_low`. */
  name: string;
  /** The protocol's own identifier. */
  code: string;
  /** False where the device says that the alarm has ended. */
  active: boolean;
}

/** Words from the device or from its observer. */
export interface Text {
  /** The station that it is about. */
  station: string;
  /** When it was observed or sent. */
  time: Micros;
  /** The protocol's own identifier. */
  code: string;
  /** The text. */
  text: string;
}

/** A fact that the device reports about itself: a setting, a version, the state of a pump. Never a secret. */
export interface Property {
  /** The station that it is about. */
  station: string;
  /** When it was reported. */
  time: Micros;
  /** Name of the setting or state. */
  name: string;
  /** Its value, as JSON. */
  value: string;
}

/** A picture or another file. */
export interface Attachment {
  /** The station that it is about. */
  station: string;
  /** When it was taken. */
  time: Micros;
  /** The protocol's own identifier. */
  code: string;
  /** Such as image/jpeg. */
  media_type: string;
  /** The file. */
  content: Buffer;
}

/** All that one raw message says about water, weather and ground. Times are UTC. */
export interface HydroEvent {
  /** Id of the raw message. Drop an event whose (message_id, revision) you have seen. */
  message_id: string;
  /** 0 when decoded on arrival; higher for each replay. A higher revision replaces all that a lower one said. */
  revision: number;
  /** Name of the wire protocol. */
  protocol: string;
  /** Network of the sender. */
  network: string;
  /** Wire address of the sender, as text. */
  station: string;
  /** Arrival time of the raw message. */
  received_at: Micros;
  /** Send time by the device's clock, where the protocol has one. */
  sent_at: Micros | null;
  /** Live, test or maintenance data. */
  purpose: Purpose;
  /** Flags that apply to every reading of the event. */
  flags: string[];
  /** The readings. */
  series: Series[];
  /** Status words. */
  statuses: Status[];
  /** Device alarms. */
  alarms: Alarm[];
  /** Manual entries and other texts. */
  texts: Text[];
  /** Configuration and state. */
  properties: Property[];
  /** Pictures and other files. */
  attachments: Attachment[];
}

/** Evenly spaced readings of one quantity. A single reading is a series of one. */
export interface MeterSeries {
  /** Name in the catalogue of quantities, or `unmapped`. */
  quantity: string;
  /** Tells apart sensors of one quantity: a number, a depth, a gate. Empty for the only or main one. */
  channel: string;
  /** UCUM code. Each quantity has one. Empty where it is unknown. */
  unit: string;
  /** The protocol's own identifier. */
  code: string;
  /** Time of the first value. A value that covers an interval is stamped at its end. */
  start: Micros;
  /** Time from one value to the next, in microseconds. 0 for a series of one. */
  step_us: number;
  /** Length of the interval that each value covers, in microseconds. 0 for instants and counters. */
  interval_us: number;
  /** Exact decimals such as `-12.050`, with at most 29 digits before the point and 9 after it. A missing one is null. */
  values: (string | null)[];
  /** Flags that apply to every value of the series. */
  flags: string[];
}

/** All that one raw message says about a water or gas meter. Times are UTC. */
export interface MeterEvent {
  /** Id of the raw message. Drop an event whose (message_id, revision) you have seen. */
  message_id: string;
  /** 0 when decoded on arrival; higher for each replay. A higher revision replaces all that a lower one said. */
  revision: number;
  /** Name of the wire protocol. */
  protocol: string;
  /** Network of the sender. */
  network: string;
  /** Wire address of the sender, as text. */
  station: string;
  /** Arrival time of the raw message. */
  received_at: Micros;
  /** Send time by the device's clock, where the protocol has one. */
  sent_at: Micros | null;
  /** Live, test or maintenance data. */
  purpose: Purpose;
  /** Flags that apply to every reading of the event. */
  flags: string[];
  /** Running totals and balances, as of each time. */
  registers: MeterSeries[];
  /** Amounts over intervals. */
  amounts: MeterSeries[];
  /** Instant values: flow, pressure, temperature, battery, radio quality. */
  instants: MeterSeries[];
  /** State of the valve when the message was sent: open, half_open, shut or fault. */
  valve: string | null;
  /** Status words. */
  statuses: Status[];
  /** Device alarms. */
  alarms: Alarm[];
  /** Manual entries and other texts. */
  texts: Text[];
  /** Configuration and state. */
  properties: Property[];
  /** Pictures and other files. */
  attachments: Attachment[];
}

/** One message from a device, as it arrived. It can hold passwords and keys: restrict its topics. */
export interface RawMessage {
  /** Given by the edge. A device that sends the same bytes twice makes two messages. */
  id: string;
  /** Name of the wire protocol, such as sl651. */
  protocol: string;
  /** Network of the sender. */
  network: string;
  /** Wire address of the sender, as text. */
  station: string;
  /** Arrival time. One edge never gives two messages the same time. */
  received_at: Micros;
  /** Name of the listener that received the bytes. */
  listener: string;
  /** How they travelled, such as tcp, mqtt or file. */
  transport: string;
  /** Where they came from: an address and port, or a file name. */
  peer: string;
  /** The MQTT topic, or the HTTP or CoAP path, that they were sent to. Otherwise empty. */
  route: string;
  /** The frame, with its header and checksum. A message of several packets has them all, in packet order. */
  bytes: Buffer;
  /** The parts of `bytes` to mask wherever they are shown. In ascending order, and disjoint. */
  secrets: ByteRange[];
}

/** Secrets that a device changed in conversation. They override those of its registry entry, and no import undoes them. */
export interface RotatedKeys {
  /** Network of the station. */
  network: string;
  /** Its wire address, as text. */
  station: string;
  /** The secrets, sealed with the secret key of the installation. */
  secrets: Buffer;
  /** When they changed. */
  updated_at: Micros;
}

/** A fact that conversations with one station must remember, such as how far a logger has been read. Never a secret. */
export interface StationNote {
  /** Network of the station. */
  network: string;
  /** Its wire address, as text. */
  station: string;
  /** What the note is about. The protocol chooses it. */
  name: string;
  /** The fact. It replaces any earlier one of that name. */
  value: string;
  /** When it was written. */
  updated_at: Micros;
}

/** Says what one code means at this station: value = sent value × scale + offset + datum. */
export interface Sensor {
  /** The protocol's own identifier. */
  code: string;
  /** Name in the catalogue of quantities. */
  quantity: string;
  /** Channel to file the readings under, or null to keep the decoder's. */
  channel: string | null;
  /** Factor from the sent value to the quantity's unit. */
  scale: number;
  /** Correction of the sensor, added after scaling. */
  offset: number;
  /** Height of the gauge's zero, added last. */
  datum: number;
  /** First observation time that it applies to, or null for all the past. */
  valid_from: Micros | null;
  /** First observation time that it no longer applies to, or null for all the future. */
  valid_to: Micros | null;
}

/** An entry of the station registry. A record without a value removes the entry of its key. */
export interface Station {
  /** Network of the station. */
  network: string;
  /** Its wire address, as text. */
  station: string;
  /** What people call it. */
  name: string;
  /** Its code in an official list, such as that of SL 502. */
  official_code: string;
  /** Degrees east. */
  longitude: number | null;
  /** Degrees north. */
  latitude: number | null;
  /** Basin or administrative region. */
  region: string;
  /** Zone of its clock: an IANA name or an offset such as +08:00. Empty for the listener's. */
  time_zone: string;
  /** The dialect of the protocol that it speaks. Empty for the listener's. */
  profile: string;
  /** Protocol settings that override the listener's. */
  settings: Record<string, string>;
  /** Seconds expected between its reports. */
  report_interval_s: number | null;
  /** Limits for alerts and quality checks, by name, each in the unit of its quantity. */
  thresholds: Record<string, number>;
  /** The sensor map. */
  sensors: Sensor[];
  /** Its password and keys, sealed with the secret key of the installation. */
  secrets: Buffer | null;
  /** When the entry was written. */
  updated_at: Micros;
  /** Name of the token that wrote it. */
  updated_by: string;
}
