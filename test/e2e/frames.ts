export {
  asciiReport,
  report,
  STATION,
  uplink,
} from '../../packages/protocols/src/sl651/frames.fixture.ts';

/** A level of 12.345 m (N(7,3)) and 12.5 V (N(4,2)), for `report`. Its time is 2026-07-01T00:00Z. */
export const LEVEL_AND_VOLTAGE = '39 23 00012345 38 12 1250';

/** Table 33: a confirmation in HEX/BCD has this many bytes. */
export const CONFIRMATION_BYTES = 25;
