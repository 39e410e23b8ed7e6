/** Chapter 6. Where a table and its title disagree, the title is followed. */
export const Func = {
  register: 0x5001,
  close: 0x5002,
  setServers: 0x5021,
  readServers: 0x5022,
  setTotal: 0x50f1,
  report: 0x5041,
  correctedReport: 0x5042,
  history: 0x5043,
  correctedHistory: 0x5044,
  /** Listed, but never defined. */
  intervalReport: 0x5045,
  allowOpening: 0x5051,
  forceShut: 0x5052,
  alarmShut: 0x5053,
  setTariff: 0x5071,
  readTariff: 0x5072,
  topUpVolume: 0x5073,
  topUpMoney: 0x5074,
  setBalance: 0x5075,
  setKeyAsListed: 0x5081,
  setKey: 0x5091,
} as const;

export const isReport = (func: number): boolean =>
  func === Func.report || func === Func.correctedReport;

export const isHistory = (func: number): boolean =>
  func === Func.history || func === Func.correctedHistory;

/** Whether the meter corrects its volume for temperature and pressure (温压补偿). */
export const isCorrected = (func: number): boolean =>
  func === Func.correctedReport || func === Func.correctedHistory;

export const isKeyChange = (func: number): boolean =>
  func === Func.setKey || func === Func.setKeyAsListed;

export const Response = { ok: '0000', unknownMeter: '0201', refused: '55AA' } as const;

/** Chapter 7, and 55AA of 6.1.1. */
const RESPONSES: Readonly<Record<string, string>> = {
  '0101': 'the message is empty',
  '0102': 'the message could not be decrypted',
  '0103': 'the message failed its check',
  '0104': 'the function is missing',
  '0105': 'the function is unknown',
  '0106': 'a field is incomplete',
  '0107': 'a required field is empty',
  '0108': 'the length is no number',
  '0109': 'the length is not that of the message',
  '0110': 'the records are missing',
  '0111': 'the count of records is wrong',
  '0112': 'a record is incomplete',
  '0113': 'a date or a time is wrong',
  '0114': 'the message id is missing',
  '0115': 'the station number is missing',
  '0116': 'a BCD field is wrong',
  '0117': 'a number is wrong',
  '0201': 'the device is not known',
  '0301': 'the parameter could not be set',
  '0302': 'the parameter could not be read',
  '0401': 'the report failed',
  '0501': 'the valve could not be opened',
  '0502': 'the valve could not be shut',
  '0701': 'the tariff could not be set',
  '0702': 'the tariff could not be read',
  '0703': 'the top-up of volume failed',
  '0704': 'the top-up of money failed',
  '0705': 'the top-up exceeds the limit',
  '55AA': 'an error',
};

export function describeResponse(code: string): string {
  return `${code}, ${RESPONSES[code] ?? 'a code that the standard does not list'}`;
}
