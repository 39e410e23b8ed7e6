import type { Micros } from '@thalweg/schemas';
import type { Mant } from './mant.ts';

/** A receiver's own idea of when it heard something. */
export interface ReceiverTime {
  time: Micros;
  /** A printed date is in the receiver's zone. A count since 1970 is in UTC. */
  isPrinted: boolean;
}

/** What a receiver says of one radio frame. Each format gives some of it. */
export interface Radio {
  receiver?: number;
  agency?: string;
  heard?: ReceiverTime;
  /** As in the application layer's figure 2-13. */
  clockStatus?: number;
  noise?: number;
  signalDbm?: number;
  fecMode?: number;
  /** Symbols corrected in each block of the frame. -1 is a block beyond repair. */
  corrections?: number[];
}

/** One MANT PDU as one receiver heard it. Every receiver format reduces to this. */
export interface Reception extends Radio {
  mant: Mant;
  /** The receiver has decrypted the payload and checked its tag. */
  isAuthentic?: boolean;
  /** The receiver says that the PDU was encrypted, but not whether it still is. */
  wasEncrypted?: boolean;
  /** API 2.0: 1 failed authentication, 2 a bad length of concentration, 255 the vendor's own. */
  error?: number;
}

/** One line of any of the text formats. */
export type TextRecord =
  | { kind: 'mant'; radio: Radio; reception: Reception }
  | { kind: 'radio_frame'; radio: Radio; frame: Buffer }
  /** An M line. It is about the next P line, or the next N line. */
  | { kind: 'metadata'; radio: Radio; about: 'frame' | 'pdu'; wasEncrypted: boolean }
  /** C, A, `ALERT CCN` and `Sensor` repeat what a MANT record has said. */
  | { kind: 'repeated_reading' | 'receiver_status' | 'csv_header'; radio: Radio };

/** The receptions among the lines of one radio frame, each with what the lines before it say. */
export function receptionsOf(records: readonly TextRecord[]): Reception[] {
  const receptions: Reception[] = [];
  let radio: Radio = {};
  let wasEncrypted = false;

  for (const record of records) {
    radio = { ...radio, ...record.radio };
    if (record.kind === 'metadata') wasEncrypted = record.wasEncrypted;
    if (record.kind === 'mant') receptions.push({ ...radio, ...record.reception, wasEncrypted });
  }
  return receptions;
}

export function isBeyondRepair({ corrections = [] }: Radio): boolean {
  return corrections.some((count) => count < 0);
}
