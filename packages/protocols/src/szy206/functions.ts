/** The application function codes (AFN). A reply has the code of its command. */
export const Afn = {
  linkTest: 0x02,

  setAddress: 0x10,
  setClock: 0x11,
  setMode: 0x12,
  topUp: 0x15,
  setRemainderAlarm: 0x16,
  setLevelLimits: 0x17,
  setPressureLimits: 0x18,
  setQualityUpper: 0x19,
  setQualityLower: 0x1a,
  setMeterReadings: 0x1b,
  setRelayPreamble: 0x1c,
  setRelayedStations: 0x1d,
  setRelaySwitching: 0x1e,
  setFlowLimits: 0x1f,
  setThreshold: 0x20,
  enableCard: 0x30,
  disableCard: 0x31,
  enableQuota: 0x32,
  disableQuota: 0x33,
  setQuota: 0x34,

  queryAddress: 0x50,
  queryClock: 0x51,
  queryMode: 0x52,
  queryReporting: 0x53,
  queryPolledTypes: 0x54,
  queryTopUp: 0x55,
  queryRemainderAlarm: 0x56,
  queryLevelLimits: 0x57,
  queryPressureLimits: 0x58,
  queryQualityUpper: 0x59,
  queryQualityLower: 0x5a,
  queryEvents: 0x5d,
  queryStatus: 0x5e,
  queryPumpMotor: 0x5f,
  queryRelayPreamble: 0x60,
  queryPicture: 0x61,
  queryRelayedStations: 0x62,
  queryRelaySwitching: 0x63,
  queryFlowLimits: 0x64,
  queryChannels: 0x65,

  alarmReport: 0x81,
  manualReport: 0x82,
  pictureReport: 0x83,
  voltageReport: 0x84,

  reset: 0x90,
  eraseHistory: 0x91,
  start: 0x92,
  stop: 0x93,
  switchRadio: 0x94,
  switchRelay: 0x95,
  setPassword: 0x96,

  setPolledTypes: 0xa0,
  setReporting: 0xa1,
  setChannels: 0xa2,

  queryLive: 0xb0,
  queryHistory: 0xb1,
  queryStoredReports: 0xb2,

  report: 0xc0,
} as const;

const KNOWN: ReadonlySet<number> = new Set(Object.values(Afn));

export function isKnownFunction(afn: number): boolean {
  return KNOWN.has(afn);
}

/** The self-reports (自报) that hold values, the alarm and status words, and a time stamp. */
export function isDataReport(afn: number): boolean {
  return afn === Afn.report || afn === Afn.alarmReport || afn === Afn.manualReport;
}

/** All that a station sends unasked, and sends again unless it is confirmed. */
export function isSelfReport(afn: number): boolean {
  return isDataReport(afn) || afn === Afn.pictureReport || afn === Afn.voltageReport;
}

export function isPicture(afn: number): boolean {
  return afn === Afn.queryPicture || afn === Afn.pictureReport;
}

/** The one data byte of a link test. */
export const LinkTest = { login: 0xf0, logout: 0xf1, keep_alive: 0xf2 } as const;

/** A reply's way to say that a command without data was carried out. */
export const DONE = 0x5a;
