import { hexOf } from '../bytes/hex.ts';

/** Annex B. */
export const Func = {
  keepAlive: 0x2f,
  testReport: 0x30,
  seriesReport: 0x31,
  timedReport: 0x32,
  extraReport: 0x33,
  hourlyReport: 0x34,
  manualReport: 0x35,
  picture: 0x36,
  queryLive: 0x37,
  queryHistory: 0x38,
  queryManual: 0x39,
  queryElements: 0x3a,
  setBasic: 0x40,
  readBasic: 0x41,
  setRunning: 0x42,
  readRunning: 0x43,
  queryPumpMotor: 0x44,
  queryVersion: 0x45,
  queryStatus: 0x46,
  eraseData: 0x47,
  factoryReset: 0x48,
  setPassword: 0x49,
  setClock: 0x4a,
  setCard: 0x4b,
  pumps: 0x4c,
  valves: 0x4d,
  gates: 0x4e,
  setQuota: 0x4f,
  queryEvents: 0x50,
  queryClock: 0x51,
} as const;

/** Whether the body is measurements, which no dialect makes secret. */
export function isReport(func: number): boolean {
  return func >= Func.keepAlive && func <= Func.queryElements;
}

/** As `34H, hourly report`. */
export function describeFunction(func: number): string {
  const [name] = Object.entries(Func).find(([, code]) => code === func) ?? [];
  const words = name?.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return words ? `${hexOf(func, 2)}H, ${words}` : `${hexOf(func, 2)}H`;
}
