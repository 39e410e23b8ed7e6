import type { z } from 'zod';
import { openSerialPort } from '../lines/serial-port.ts';
import { serialSettings, standingSettings } from '../lines/settings.ts';
import { keepOpen } from '../lines/standing.ts';
import type { Transport } from '../transport.ts';

const options = serialSettings.extend(standingSettings.shape);

/** A serial port that stays open, such as a radio receiver's or a bus of meters. */
export const serial: Transport<z.output<typeof options>> = {
  name: 'serial',
  options,
  open: async (reception, given) =>
    keepOpen(reception, given.path, given, () => openSerialPort(given)),
};
