import { Fault } from '@thalweg/protocols';

/** Why a request was not served. HTTP and CoAP each have a code for it. */
export type Refusal =
  'bad' | 'unauthorized' | 'forbidden' | 'not_found' | 'conflict' | 'too_large' | 'busy';

export type Answer = { body: Buffer; isJson?: boolean } | { refusal: Refusal; fault: Fault };

export const BUSY: Answer = {
  refusal: 'busy',
  fault: new Fault('edge.busy', 'nothing was stored: send it again later'),
};

export function tooLarge(maxBytes: number): Answer {
  const fault = new Fault('edge.too_large', `expected at most ${maxBytes} bytes, found more`);
  return { refusal: 'too_large', fault };
}

export function turnedAway(fault: Fault): Answer {
  return { refusal: fault.code === 'edge.key' ? 'unauthorized' : 'forbidden', fault };
}

export function asJson(value: unknown): Answer {
  return { body: Buffer.from(JSON.stringify(value)), isJson: true };
}

/** What `read` returns, or the answer to the `Fault` that it throws. */
export function orBadRequest<Value>(read: () => Value): { value: Value } | Answer {
  try {
    return { value: read() };
  } catch (error) {
    if (error instanceof Fault) return { refusal: 'bad', fault: error };
    throw error;
  }
}
