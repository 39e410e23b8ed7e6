import { tstp } from '@thalweg/formats';
import type { Series } from '../catalogue.ts';
import type { Reading } from '../reader.ts';
import type { Call } from './command.ts';

export function definitionOf({ attributes }: Series): tstp.Definition {
  return { defArt: attributes.DEFART, unit: attributes.EINHEIT };
}

export function encodingOf(request: tstp.Request): tstp.Encoding {
  return request.choice('Typ', ['Asc', 'Bin']) === 'Asc' ? 'ascii' : 'binary';
}

/** Real servers also know WERTE=True, which asks for the stored points alone. */
export function readingOf(request: tstp.Request): Reading {
  const isStoredOnly = tstp.flagOf('Werte', request.optional('Werte') ?? 'False');
  const mode = request.choice('ReadMode', tstp.READ_MODES);
  return {
    focus: request.focus(),
    mode: mode ?? (isStoredOnly ? 'INNEN' : 'INTERPOLIERT'),
    quality: request.quality(),
  };
}

export function sendNumbers(call: Call, definition: tstp.Definition, points: tstp.Points) {
  call.reply.add(tstp.DECLARATION);
  return call.reply.addNumbers(definition, encodingOf(call.request), points);
}

/** Clause 4.2. */
export async function get(call: Call): Promise<void> {
  const series = await call.catalogue.get(call.request.required('ZRID'));
  const points = call.reader.numbers(series, readingOf(call.request));
  await sendNumbers(call, definitionOf(series), points);
}

/** Clause 4.12. No command can write isolated points, so their list is always empty. */
export async function getCombo(call: Call): Promise<void> {
  const { request, reply, reader } = call;
  const series = await call.catalogue.get(request.required('ZRID'));
  const reading = readingOf(request);
  const definition = definitionOf(series);

  await sendNumbers(call, definition, reader.numbers(series, reading));
  await reply.addTexts(definition, reader.texts(series, reading));
  await reply.addNumbers({ ...definition, defArt: 'M' }, encodingOf(request), []);
}

/** Clause 4.10: the pairs that a GET with WERTE=True would give. */
export async function qnum({ request, reply, catalogue, reader }: Call): Promise<void> {
  const series = await catalogue.get(request.required('ZRID'));
  const focus = request.focus(tstp.STORABLE);
  const points = reader.numbers(series, { focus, mode: 'INNEN', quality: request.quality() });

  let count = 0;
  for await (const batch of points) count += batch.length;
  reply.add(tstp.reply('TSR', `<ANZ>${count}</ANZ>`));
}
