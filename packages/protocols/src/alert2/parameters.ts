import { z } from 'zod';
import { numeric } from '../arguments.ts';
import { toggle } from '../settings.ts';
import { type Element, readUnsigned, writeElement, writeUnsigned } from './tlv.ts';

export type ParameterValue = number | boolean | string;

/** One line of IND API 1.0, figures 2-1 and 3-3. */
export interface Parameter {
  type: number;
  name: string;
  form: 'number' | 'toggle' | 'text';
  /** Its usual length. Some ranges in figure 2-1 need more. */
  size: number;
  /** What may be set. Undefined if it can only be read. */
  schema: z.ZodType<ParameterValue> | undefined;
}

function number(
  type: number,
  name: string,
  size: number,
  [min, max]: [number, number],
  meaning: string,
): Parameter {
  const schema = numeric(z.int().min(min).max(max)).describe(meaning);
  return { type, name, form: 'number', size, schema };
}

function onOff(type: number, name: string, meaning: string): Parameter {
  return { type, name, form: 'toggle', size: 1, schema: toggle.describe(meaning) };
}

function readOnly(type: number, name: string, form: Parameter['form'] = 'number'): Parameter {
  return { type, name, form, size: 0, schema: undefined };
}

const agency = z
  .string()
  .regex(/^[ -+\--~]{1,64}$/, 'expected 1 to 64 ASCII characters, and no comma')
  .describe('The agency that it names in its output.');

export const PARAMETERS: readonly Parameter[] = [
  number(24, 'source_address', 2, [1, 65_534], 'The address that it sends from.'),
  number(25, 'destination_address', 2, [1, 65_534], 'The address that it sends to.'),
  onOff(26, 'add_path', 'Ask repeaters to add their addresses.'),
  onOff(27, 'add_destination', 'Put the destination in the header.'),
  onOff(30, 'concentration_test', 'Flag concentrated messages as tests.'),
  onOff(31, 'concentration_extra_header', 'Give concentration a second control byte.'),
  onOff(32, 'concentration_pdu_id', 'Number concentration PDUs.'),
  onOff(40, 'time_stamps', 'Stamp the PDUs that it sends.'),
  onOff(41, 'nmea_output', 'Print NMEA time strings.'),
  number(48, 'service', 1, [0, 1], '0 for best effort, 1 for reliable datagrams.'),
  onOff(63, 'echo_suppression', 'Do not repeat a PDU that it has repeated before.'),
  number(64, 'hop_limit', 1, [0, 7], 'Repeaters that a PDU may pass. 7 is no limit.'),
  onOff(65, 'reliable_datagrams', 'Ask for acknowledgements.'),
  number(66, 'retransmission_delay_s', 1, [5, 255], 'Wait for an acknowledgement.'),
  number(67, 'retransmissions', 1, [0, 10], 'Most times to send a datagram again.'),

  number(72, 'frame_length_ms', 3, [5000, 3_600_000], 'Length of the TDMA frame.'),
  number(73, 'frame_offset_ms', 3, [0, 3_600_000], 'Start of the TDMA frame.'),
  number(74, 'slot_length_ms', 3, [250, 10_000], 'Length of its slot.'),
  number(75, 'slot_offset_ms', 3, [0, 3_600_000], 'Start of its slot in the frame.'),
  number(76, 'gps_period_min', 1, [5, 1440], 'Time between starts of the GPS clock.'),
  number(77, 'gps_on_min', 1, [1, 1439], 'Longest that the GPS clock stays on.'),
  number(78, 'slot_delay_ms', 1, [25, 250], 'Delay into the slot, where it is not centred.'),
  onOff(79, 'centre_in_slot', 'Centre each transmission in the slot.'),
  onOff(80, 'tdma', 'Use TDMA rather than ALOHA.'),

  number(96, 'carrier_ms', 1, [5, 1000], 'Time of carrier alone.'),
  number(97, 'agc_ms', 1, [5, 1000], 'Time for automatic gain control.'),
  number(98, 'tail_ms', 1, [0, 100], 'Time of carrier after the frame.'),
  onOff(99, 'inverted', 'Invert the modulation.'),
  number(100, 'fec_type', 1, [0, 2], 'Mode of forward error correction.'),
  onOff(101, 'continuous_power', 'Keep the radio powered.'),
  number(102, 'power_up_ms', 2, [0, 65_535], 'Time to power the radio before the slot.'),
  number(103, 'audio_preload_ms', 2, [0, 65_535], "Time to preload the radio's audio input."),

  readOnly(117, 'api_version'),
  number(118, 'decoder_address', 2, [0, 65_534], 'The address that it names in its output.'),
  { type: 119, name: 'agency', form: 'text', size: 0, schema: agency },
  readOnly(126, 'gps_seconds'),
  readOnly(127, 'gps_status'),
  readOnly(128, 'gps_nmea', 'text'),

  // Figure 3-4. To set one of these would cut the line over which it is set.
  readOnly(4096, 'baud_rate'),
  readOnly(4097, 'parity'),
  readOnly(4098, 'stop_bits'),
  readOnly(4099, 'flow_control'),
  readOnly(4100, 'checksum', 'toggle'),
  readOnly(4101, 'handshake', 'toggle'),
  readOnly(4102, 'serial_timeout_ms'),
];

/** Elements of figures 3-3 and 3-4 that are orders and answers, and hold no setting. */
export const Order = {
  selectList: 49,
  enableList: 50,
  listRejects: 51,
  listSubject: 52,
  addToList: 53,
  deleteFromList: 55,
  save: 120,
  returnAll: 121,
  reset: 122,
  recall: 123,
  display: 124,
  displayed: 125,
  acknowledged: 8187,
  refused: 8188,
} as const;

export function writeParameter({ type, size }: Parameter, value: ParameterValue): Buffer {
  if (typeof value === 'string') return writeElement(type, Buffer.from(value, 'latin1'));

  const needed = Number(value) < 256 ** size ? size : size + 1;
  return writeElement(type, writeUnsigned(Number(value), needed));
}

/** The known parameters among some elements, by name. */
export function configurationOf(elements: readonly Element[]): Record<string, ParameterValue> {
  const values: Record<string, ParameterValue> = {};
  for (const { type, value } of elements) {
    const parameter = PARAMETERS.find((candidate) => candidate.type === type);
    if (!parameter || value.remaining === 0) continue;

    const { name, form } = parameter;
    if (form === 'text') values[name] = value.latin1(value.remaining);
    else values[name] = form === 'toggle' ? readUnsigned(value) > 0 : readUnsigned(value);
  }
  return values;
}
