import { decodeFrames } from '../recording.fixture.ts';
import { slz388 } from './index.ts';

export const SENDER = '192.0.2.1';
export const ACK = Buffer.of(6);
export const NAK = Buffer.of(21);

/** A packet from 192.0.2.1. The text ends in the flag, and has one character to a byte. */
export const packet = (text: string, address = [192, 0, 2, 1]) =>
  Buffer.concat([Buffer.from(address), Buffer.from(text, 'latin1')]);

export const record = (message: string, serial = 'HB0042') =>
  `${serial} ${serial} ${message} GoIM2026/07/01_08:00:03 0 GoIM2026/07/01_08:00:05\n`;

export const LEVEL = 'H 61012345 07010800 Z 12.34 NN';

export const read = (text: string, options = {}) => decodeFrames(slz388, [packet(text)], options);
