import { FormatError, tstp } from '@thalweg/formats';
import type { Series } from '../catalogue.ts';
import { listingsOf } from '../survey.ts';
import type { Call } from './command.ts';
import { definitionOf, readingOf, sendNumbers } from './read.ts';

const MAX_OPERANDS = 16;
const MAX_PIXELS_ACROSS = 4096;

/** Clause 4.11. */
export async function getDVal(call: Call): Promise<void> {
  const { request, catalogue, reader } = call;
  const series = await catalogue.get(request.required('ZRID'));
  const how: tstp.Aggregation = {
    shape: series.shape,
    unit: series.attributes.EINHEIT,
    focus: request.focus(),
    width: tstp.parseWidth(request.required('IB')),
    statistic: tstp.oneOf('Aussage', request.required('Aussage'), tstp.STATISTICS),
  };

  const points = reader.numbers(series, { ...readingOf(request), mode: 'AUSSEN' });
  await sendNumbers(call, tstp.aggregateDefinition(how), tstp.aggregate(points, how));
}

/** Clause 4.14. */
export async function glAmp(call: Call): Promise<void> {
  const { request, catalogue, reader } = call;
  const series = await catalogue.get(request.required('ZRID'));
  const width = tstp.meanLength(tstp.parseWidth(request.required('IB')));
  const { focus, quality } = readingOf(request);

  const reach = {
    from: Math.max(focus.from - width / 2, tstp.STORABLE.from),
    to: Math.min(focus.to + width / 2, tstp.STORABLE.to),
  };
  const points = reader.numbers(series, { focus: reach, mode: 'INNEN', quality });
  await sendNumbers(call, definitionOf(series), tstp.floatingAmplitude(points, focus, width));
}

/** Clause 4.15. */
export async function formula(call: Call): Promise<void> {
  const { request, catalogue, reader } = call;
  const zrids = request.required('ZRID').split(',');
  if (zrids.length > MAX_OPERANDS) {
    throw new FormatError('tstp.limit', `a formula takes at most ${MAX_OPERANDS} series`);
  }
  const term = termOf(request, zrids.length);
  const reading = readingOf(request);

  const operands: Series[] = [];
  for (const zrid of zrids) operands.push(await catalogue.get(zrid.trim()));
  const [first] = operands as [Series];
  if (operands.some(({ shape }) => shape !== first.shape)) {
    const shapes = operands.map(({ shape }) => shape).join(', ');
    throw new FormatError('tstp.formula', `expected series of one kind, found ${shapes}`);
  }

  // A line has its value at the edges, but a step needs the point at which it starts.
  const mode = tstp.hasSteps(first.shape) || reading.mode === 'AUSSEN' ? 'AUSSEN' : 'INTERPOLIERT';
  const series = operands.map((operand) => reader.numbers(operand, { ...reading, mode }));
  const result = tstp.combine(term, first.shape, series);
  // Only whoever wrote the formula knows the unit of its result.
  const definition = { ...definitionOf(first), unit: request.optional('Einheit') ?? '' };
  await sendNumbers(
    call,
    definition,
    tstp.inFocus(result, first.shape, reading.focus, reading.mode),
  );
}

/** A plus sign in a URL is a space to a program, and a plus to someone who types ZR1+ZR2. */
function termOf(request: tstp.Request, seriesCount: number): tstp.Formula {
  const term = request.required('Term');
  try {
    return tstp.parseFormula(term, seriesCount);
  } catch {
    return tstp.parseFormula(request.literal('Term'), seriesCount);
  }
}

/** Clause 4.17. */
export async function image({ request, reply, store, catalogue, reader }: Call): Promise<void> {
  const series = await catalogue.get(request.required('ZRID'));
  const width = request.integer('XSize', 100, MAX_PIXELS_ACROSS) ?? 900;
  const height = request.integer('YSize', 80, MAX_PIXELS_ACROSS) ?? 640;

  const hasFocus = request.optional('Von') && request.optional('Bis');
  const [listing] = hasFocus ? [] : await listingsOf(store, [series]);
  const focus = request.focus(listing?.focus);

  const { ORT, SUBORT, PARAMETER, EINHEIT } = series.attributes;
  const title = [ORT, SUBORT, PARAMETER, EINHEIT && `[${EINHEIT}]`].filter(Boolean).join(' ');
  const points = reader.numbers(series, {
    focus,
    mode: 'INTERPOLIERT',
    quality: request.quality(),
  });

  reply.add(await tstp.plot(points, { title, shape: series.shape, focus, width, height }));
  reply.contentType = 'image/png';
}
