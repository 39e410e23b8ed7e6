import { crc16Modbus } from '../bytes/crc.ts';
import { Control } from '../sl651/frame.ts';
import { type Crc16, Framing } from '../sl651/framing.ts';

/** What eight left shifts with the polynomial 8005 make of each high byte. */
const FORWARD_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = crc & 0x8000 ? (crc << 1) ^ 0x8005 : crc << 1;
  return crc;
});

/** C.3, with each byte combined into the high half of the register (8) or into the low (0). */
function forwardCrc(shift: 8 | 0): Crc16 {
  return (bytes, start, end) => {
    let crc = 0xffff;
    for (let at = start; at < end; at++) {
      crc ^= (bytes[at] as number) << shift;
      crc = ((crc << 8) & 0xffff) ^ (FORWARD_TABLE[crc >> 8] as number);
    }
    return crc;
  };
}

/**
 * Table 18 wants a "forward" CRC, and C.3 describes none that can be run: it shifts left and tests
 * the lowest bit. The frame is otherwise SL 651's, whose stations use the CRC of Modbus.
 */
export const CRCS = {
  modbus: crc16Modbus,
  forward: forwardCrc(8),
  'forward-low-byte': forwardCrc(0),
};

/** Table 18: an uplink that ends in EOT wants no answer. */
const UPLINK_ENDS = [Control.ETX, Control.ETB, Control.EOT];

/** 7.3.4.2, in each reading of its CRC. */
export const FORMAT_1: Readonly<Record<keyof typeof CRCS, Framing>> = {
  modbus: new Framing('slt812', CRCS.modbus, UPLINK_ENDS),
  forward: new Framing('slt812', CRCS.forward, UPLINK_ENDS),
  'forward-low-byte': new Framing('slt812', CRCS['forward-low-byte'], UPLINK_ENDS),
};
