import { FormatError, quoted, tstp } from '@thalweg/formats';
import { type NewEdit, TstpEdits } from '@thalweg/store';
import type { Series } from '../catalogue.ts';
import type { Call } from './command.ts';

/** Bounds what a GET has to load in order to show any one point. */
const BLOCK_POINTS = 4096;

type Numbers = Extract<tstp.Data, { list: 'numbers' }>;

export function checkWritable({ attributes }: Series): void {
  if (attributes.WRITABLE === 'True') return;
  throw new FormatError('tstp.rights', 'the series is locked: its attribute Writable is False');
}

/** Clause 4.3. */
export async function put(call: Call): Promise<void> {
  const { request, reply, user, store, catalogue } = call;
  const found = await catalogue.get(request.required('ZRID'));
  checkWritable(found);
  // Above a station's readings, Qual=0 then still shows what the station sent.
  const quality = request.quality() ?? (found.key ? 1 : 0);

  const data = tstp.readData(call.body);
  if (data.points.length === 0) return reply.confirm();
  const series = data.list === 'numbers' ? withUnitOf(data, found) : found;
  const points = data.list === 'numbers' ? toStore(data, series) : data.points;

  const hasSteps = data.list === 'numbers' && tstp.hasSteps(series.shape);
  const edits = tstp
    .blocksOf<tstp.Point | tstp.TextPoint>(points, BLOCK_POINTS)
    .map((block): NewEdit => {
      return { action: 'put', list: data.list, quality, hasSteps, points: block, ...spanOf(block) };
    });

  if (series !== found) await catalogue.set(series, { EINHEIT: series.unit }, user);
  await new TstpEdits(store).append(series, edits, user);
  call.afterPut(series.zrid, spanOf(points));
  reply.confirm();
}

function spanOf(points: { time: number }[]): tstp.Span {
  return { from: points[0]?.time ?? 0, to: points.at(-1)?.time ?? 0 };
}

/** A series that was created without a unit takes that of its first data. */
function withUnitOf(data: Numbers, series: Series): Series {
  const precipitationUnit = series.shape === 'amount' ? 'mm' : 'mm/h';
  const unit = data.form ? precipitationUnit : data.unit;
  if (series.key || series.unit !== '' || unit === '') return series;

  const attributes = { ...series.attributes, EINHEIT: unit };
  return { ...series, attributes, unit, shape: tstp.shapeOf(attributes) };
}

/** The points, in the unit in which the series is stored. */
function toStore(data: Numbers, series: Series): tstp.Point[] {
  const { DEFART, EINHEIT } = series.attributes;
  // Clause 4.3 sends precipitation as continuous, whatever it is stored as.
  if (!data.form && data.defArt !== '' && data.defArt !== DEFART) {
    throw new FormatError(
      'tstp.argument',
      `expected DEFART ${DEFART}, found ${quoted(data.defArt)}`,
    );
  }
  if (tstp.hasSteps(series.shape) && data.points.length < 2) {
    const reason = 'an interval needs two pairs: the first gives only the time at which it starts';
    throw new FormatError('tstp.count', reason);
  }
  if (data.form) return precipitation(data, data.form, series);

  const factor = data.unit === '' ? 1 : tstp.conversionFactor(data.unit, EINHEIT);
  if (factor === undefined) {
    const reason = `cannot convert ${quoted(data.unit)} to the series' unit, ${quoted(EINHEIT)}`;
    throw new FormatError('tstp.unit', reason);
  }

  const isConverted = factor !== series.scale;
  return data.points.map(({ time, value, stamp }, index) => {
    if (index === 0 && tstp.hasSteps(series.shape)) return tstp.point(time, tstp.GAP, stamp);
    const stored = isConverted ? tstp.withoutNoise((value * factor) / series.scale) : value;
    return tstp.point(time, stored, stamp);
  });
}

function precipitation(data: Numbers, form: tstp.PrecipitationForm, { shape, unit }: Series) {
  if (!['', 'mm', 'mm/h'].includes(data.unit)) {
    throw new FormatError(
      'tstp.unit',
      `expected ${form} in millimetres, found ${quoted(data.unit)}`,
    );
  }
  if (shape === 'interval' && unit === 'mm/h') return tstp.precipitationIn(unit, form, data.points);
  if (shape === 'amount' && unit === 'mm') return tstp.precipitationIn(unit, form, data.points);
  throw new FormatError(
    'tstp.precipitation',
    'MESAUS needs a series of intensities in mm/h, or an interval series of sums in mm',
  );
}

/** Clause 4.8. */
export async function deleteQual(call: Call): Promise<void> {
  const { request, reply, catalogue } = call;
  const series = await catalogue.get(request.required('ZRID'));
  checkWritable(series);
  request.required('Qual');

  await erase(call, series, [request.quality() as number], request.focus());
  reply.confirm('TSQ');
}

/** Empties some layers within a span, of numbers and of texts. */
export async function erase(call: Call, series: Series, layers: number[], span: tstp.Span) {
  const edits = layers.flatMap((quality): NewEdit[] => {
    const edit = { action: 'erase', quality, points: [], ...span } as const;
    return [
      { ...edit, list: 'numbers', hasSteps: tstp.hasSteps(series.shape) },
      { ...edit, list: 'texts', hasSteps: false },
    ];
  });
  if (edits.length > 0) await new TstpEdits(call.store).append(series, edits, call.user);
}
