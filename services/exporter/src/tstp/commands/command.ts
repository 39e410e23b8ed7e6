import type { tstp } from '@thalweg/formats';
import type { Store } from '@thalweg/store';
import type { Catalogue } from '../catalogue.ts';
import type { Reader } from '../reader.ts';
import type { Reply } from '../reply.ts';
import type { TstpSettings } from '../settings.ts';

/** Clause 5.1. Each includes those before it. */
export type Right = 'read' | 'write' | 'create';

/** One request, and all that is needed to answer it. */
export interface Call {
  request: tstp.Request;
  reply: Reply;
  user: string;
  has(right: Right): boolean;
  /** That of a PUT. Otherwise empty. */
  body: Buffer;
  afterPut(zrid: string, span: tstp.Span): void;

  settings: TstpSettings;
  store: Store;
  catalogue: Catalogue;
  reader: Reader;
}

export interface Command {
  needs: Right;
  run(call: Call): Promise<void>;
  /** The root element of its error, where that is not TSR, and what stands before the error. */
  errorRoot?: 'TSQ';
  errorPrefix?: string;
}
