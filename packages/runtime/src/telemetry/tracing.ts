// A trace follows one message. Work is done in batches, so there is no "current" span: each step
// is begun by hand, from the `traceparent` that the message's record carries.
import {
  type Attributes,
  type Context,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  type Tracer,
  trace,
} from '@opentelemetry/api';
import type { Logger } from '../logger.ts';

/** W3C Trace Context, clause 3.2, with the flag "sampled" set. Neither id may be all zeros. */
const SAMPLED_PARENT = /^00-(?!0{32})([0-9a-f]{32})-(?!0{16})([0-9a-f]{16})-[0-9a-f][13579bdf]$/;

/** What one stage does with a traced message. */
export interface TraceStep {
  /** For the records that come of it. */
  traceparent: string;
  /** Ends the span, and logs a line that carries its ids. */
  end(failure?: string): void;
}

export interface StepDetails {
  name: string;
  /** `network/station`. */
  station: string;
  attributes: Attributes;
  logger: Logger;
}

let tracer: Tracer | undefined;
let tracedShare = 0;

/** Like metrics, tracing belongs to the process. It is off until this is given a tracer. */
export function traceWith(given: Tracer | undefined, oneIn = 0): void {
  tracer = given;
  tracedShare = given && oneIn > 0 ? 1 / oneIn : 0;
}

export function isTracing(): boolean {
  return tracer !== undefined;
}

/** By chance, since every nth message could be the same station's for ever. */
export function isChosenForTrace(): boolean {
  return tracedShare > 0 && Math.random() < tracedShare;
}

export function beginTrace(details: StepDetails): TraceStep | undefined {
  return beginStep(ROOT_CONTEXT, SpanKind.PRODUCER, details);
}

/** There is no step where another producer's header is malformed, or asks for none. */
export function continueTrace(traceparent: string, details: StepDetails): TraceStep | undefined {
  const [, traceId, spanId] = SAMPLED_PARENT.exec(traceparent) ?? [];
  if (!traceId || !spanId) return undefined;

  const parent = { traceId, spanId, traceFlags: 1, isRemote: true };
  return beginStep(trace.setSpanContext(ROOT_CONTEXT, parent), SpanKind.CONSUMER, details);
}

function beginStep(parent: Context, kind: SpanKind, details: StepDetails): TraceStep | undefined {
  if (!tracer) return undefined;
  const { name, station, logger } = details;
  const attributes = { 'thalweg.station': station, ...details.attributes };
  const span = tracer.startSpan(name, { kind, attributes }, parent);
  const { traceId, spanId } = span.spanContext();

  return {
    traceparent: `00-${traceId}-${spanId}-01`,
    end(failure) {
      if (failure) span.setStatus({ code: SpanStatusCode.ERROR, message: failure });
      span.end();
      logger.info({ trace_id: traceId, span_id: spanId, station, failure }, `traced: ${name}`);
    },
  };
}
