import { TracerProvider } from '@opentelemetry/sdk-trace';
import { afterEach, expect, test, vi } from 'vitest';
import { quietLogger } from '../logger.ts';
import { continueTrace, isChosenForTrace, traceWith } from './tracing.ts';

const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736';
const PARENT = '00f067aa0ba902b7';

const tracer = new TracerProvider().getTracer('test');
const details = { name: 'step', station: 'sl651/1', attributes: {}, logger: quietLogger };

afterEach(() => vi.restoreAllMocks());

test.each([
  { oneIn: 1000, dice: 0.0009, isChosen: true },
  { oneIn: 1000, dice: 0.0011, isChosen: false },
  { oneIn: 1, dice: 0.9999, isChosen: true },
  { oneIn: 0, dice: 0, isChosen: false },
])('at one in $oneIn, a throw of $dice gives $isChosen', ({ oneIn, dice, isChosen }) => {
  traceWith(tracer, oneIn);
  vi.spyOn(Math, 'random').mockReturnValue(dice);
  expect(isChosenForTrace()).toBe(isChosen);
});

test("a step keeps the trace's id, and has an id of its own", () => {
  traceWith(tracer);
  const { traceparent } = continueTrace(`00-${TRACE}-${PARENT}-03`, details);
  expect(traceparent).toMatch(new RegExp(`^00-${TRACE}-(?!${PARENT})[0-9a-f]{16}-01$`));
});

test.each([
  ['is not sampled', `00-${TRACE}-${PARENT}-00`],
  ['has a trace id of zeros', `00-${'0'.repeat(32)}-${PARENT}-01`],
  ['has a parent of zeros', `00-${TRACE}-${'0'.repeat(16)}-01`],
  ['has the forbidden version', `ff-${TRACE}-${PARENT}-01`],
  ['is only dashes', '-'.repeat(55)],
])("another producer's header that %s gives no step", (_, header) => {
  traceWith(tracer);
  expect(continueTrace(header, details)).toBeUndefined();
});
