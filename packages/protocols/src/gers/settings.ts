import { z } from 'zod';
import { wakingMeterSettings } from '../meters/settings.ts';
import { toggle } from '../settings.ts';

export const settings = wakingMeterSettings.extend({
  byteOrder: z
    .enum(['auto', 'little', 'big'])
    .default('auto')
    .describe("Byte order of values. `auto` takes that of the frame's length field."),
  cipher: z.enum(['sm4', 'aes-128']).default('sm4').describe('The cipher, in ECB mode.'),
  padding: z
    .enum(['pkcs7', 'zeros'])
    .default('pkcs7')
    .describe('How downlinks are padded. Any padding is accepted in uplinks.'),
  clockForm: z.enum(['bcd', 'binary']).default('bcd').describe('How the bytes of a time count.'),
  replyCodes: z
    .enum(['hex', 'decimal'])
    .default('hex')
    .describe('Radix of the function codes 51 to 54.'),
  parameterIds: z
    .enum(['auto', 'hex', 'decimal'])
    .default('auto')
    .describe('Radix of the parameter ids 10 to 16. `auto` queries the meter before it sets one.'),
  snapshotIds: toggle
    .default(true)
    .describe('False if a report opens with the bare values of table A.5, without tag or ids.'),
  signedTotal: toggle.default(true).describe('Whether the net total can be negative.'),
  radioDecimals: z.coerce
    .number()
    .int()
    .min(0)
    .max(1)
    .default(1)
    .describe('Decimals of RSRP and SNR.'),
  emptyQuery: z
    .enum(['zero-length', 'no-data'])
    .default('zero-length')
    .describe('Whether a query has an inner length of 0, or no data field at all.'),
});

export type Settings = z.output<typeof settings>;
