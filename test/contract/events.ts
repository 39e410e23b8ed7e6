import { parseTime } from '@thalweg/schemas';
import { retract } from '@thalweg/store';
import { Container, codecOf } from '@thalweg/stream';

export const T0 = parseTime('2026-07-01T00:00:00Z');
export const MIN = 60e6;

let arrivals = 0;

export function series(station: string, values, fields = {}) {
  const kind = { quantity: 'stage', channel: '', unit: 'm', code: 'Z' };
  return {
    network: 'n',
    station,
    ...kind,
    start: T0,
    step_us: 5 * MIN,
    interval_us: 0,
    values,
    flags: [],
    ...fields,
  };
}

/** Of either kind: each schema takes the fields that it has. */
export function event(station: string, fields = {}) {
  return {
    message_id: crypto.randomUUID(),
    revision: 0,
    protocol: 'p',
    network: 'n',
    station,
    received_at: T0 + 60 * MIN + arrivals++,
    sent_at: null,
    purpose: 'live',
    valve: null,
    ...Object.fromEntries(
      'flags series registers amounts instants statuses alarms texts properties attachments'
        .split(' ')
        .map((list) => [list, []]),
    ),
    ...fields,
  };
}

/** As the sink does it. */
export async function load(store, events, kind = 'hydro') {
  const codec = codecOf(kind === 'hydro' ? 'HydroEvent' : 'MeterEvent');
  const bodies = events.map((one) => codec.bodyOf(codec.encode(one)));
  await store.insert(`${kind}_inbox`, 'Avro', new Container(codec.version.text).file(bodies));
  await retract(
    store,
    `${kind}_claims`,
    events.filter(({ revision }) => revision > 0),
  );
}
