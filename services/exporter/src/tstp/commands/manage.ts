import { FormatError, quoted, tstp } from '@thalweg/formats';
import { extentsOf, SERIES_AT_ONCE, type Store, TstpEdits } from '@thalweg/store';
import type { Series } from '../catalogue.ts';
import { highestQuality, listingsOf, remaining } from '../survey.ts';
import type { Call } from './command.ts';
import { checkWritable, erase } from './write.ts';

/** Clause 4.1. Even an empty list holds a line feed, without which tstpr fails. */
export async function query({ request, reply, settings, store, catalogue }: Call): Promise<void> {
  if (settings.noQuery)
    throw new FormatError('tstp.rights', 'QUERY is switched off on this server');
  const found = await catalogue.query(tstp.patternOf(request));

  reply.add(`${tstp.DECLARATION}<TSQ RELEASE="1">\n`);
  await reply.addEach(listed(store, found));
  reply.add('</TSQ>\n');
}

async function* listed(store: Store, found: Series[]): AsyncGenerator<string> {
  for (let at = 0; at < found.length; at += SERIES_AT_ONCE) {
    const listings = await listingsOf(store, found.slice(at, at + SERIES_AT_ONCE));
    yield listings.map(tstp.writeListing).join('');
  }
}

/** Clause 4.5. Its root is TSR, as clients expect, and not the TSS of the specification. */
export async function setAttr({ request, reply, user, has, catalogue }: Call): Promise<void> {
  // Someone has to be able to publish a series on a server that serves only published ones.
  const series = await catalogue.get(request.required('ZRID'), { evenIfHidden: has('create') });
  const name = request.required('Attr').toUpperCase();
  const text = request.given('Wert') ?? request.required('Wert');

  if (!tstp.isSettable(name)) {
    const why = tstp.isAttribute(name) ? 'identifies the series' : 'is no attribute';
    throw new FormatError('tstp.argument', `${quoted(name)} ${why}, so it cannot be set`);
  }
  if (name === 'EINHEIT' && series.key) {
    const reason = "the unit of a station's series follows the setting tstp.parameters";
    throw new FormatError('tstp.argument', reason);
  }

  await catalogue.set(series, { [name]: text && tstp.attributeValue(name, text) }, user);
  reply.confirm();
}

/** Clause 4.6. */
export async function create({ request, reply, user, catalogue }: Call): Promise<void> {
  const zrid = await catalogue.create(tstp.attributesToCreate(request), user);
  reply.add(tstp.reply('TSR', `<TSATTR>ZRID=${zrid}</TSATTR>`));
}

/** Clause 4.7. */
export async function remove(call: Call): Promise<void> {
  const { request, reply, user, store, catalogue } = call;
  const series = await catalogue.get(request.required('ZRID'));
  checkWritable(series);
  if (series.key) {
    const reason = 'what a station sent cannot be deleted; DELETEQUAL removes the edits above it';
    throw new FormatError('tstp.rights', reason);
  }

  // The data goes first, so that a series that is created again never finds it.
  const heads = await new TstpEdits(store).heads(series.zrid);
  const layers = new Set(heads.map(({ quality }) => quality));
  await erase(call, series, [...layers], tstp.STORABLE);
  await catalogue.remove(series, user);
  reply.confirm();
}

/** Clause 4.9. */
export async function inspect({ request, reply, store, catalogue }: Call): Promise<void> {
  const series = await catalogue.get(request.required('ZRID'));
  const focus = request.focus(tstp.STORABLE);
  const heads = await new TstpEdits(store).heads(series.zrid);
  const extents = await extentsOf(store, series.key ? [series.key] : [], tstp.ALL_TIME);

  const inFocus = remaining(series, heads).filter((part) => tstp.overlaps(part, focus));
  const quality = String(highestQuality(inFocus));
  const changes = [series.changedAt, heads.at(-1)?.madeAt, extents.get(series.zrid)?.lastReceived];
  const base64 = (name: 'LEBENSLAUF' | 'INFO') =>
    `<${name}><![CDATA[${tstp.encodeText(series.attributes[name]).toString('base64')}]]></${name}>`;

  const lines = [
    tstp.element('MAXQUAL', quality),
    tstp.element('MAXPHYSQUAL', quality),
    base64('LEBENSLAUF'),
    base64('INFO'),
    tstp.element('TIMESTAMP', tstp.formatPointInTime(Math.max(...changes.map((at) => at ?? 0)))),
  ];
  reply.add(tstp.reply('TSR', `\n  ${lines.join('\n  ')}\n`));
}

/** Clause 4.13. Nothing is cached, so there is nothing to read again. */
export async function update({ request, reply, catalogue }: Call): Promise<void> {
  await catalogue.get(request.required('ZRID'));
  reply.confirm();
}
