import { randomBytes } from 'node:crypto';
import { type Applicant, Fault, type Registration } from '@thalweg/protocols';
import { describeIssues, messageOf, now, within } from '@thalweg/runtime';
import { MINUTE, stationKey } from '@thalweg/schemas';
import { stationChange } from '@thalweg/stations';
import type { LogRecord } from '@thalweg/stream';
import type { Reception } from '../../reception.ts';
import { type Answer, asJson, BUSY, orBadRequest } from '../messages/answer.ts';
import { type Doorkeeper, isSameSecret } from '../messages/doorkeeper.ts';
import type { HttpOptions } from './index.ts';

/** Stands in the registry as who wrote the entry. */
const ACTOR = 'registration';
const KEY_BYTES = 16;
const WRITE_WAIT_MS = 10_000;
/**
 * For so long a device whose response was lost may ask again. All devices know the code, so after
 * that it must not fetch anyone's key.
 */
const REPEAT_WITHIN = 10 * MINUTE;

/** Enters a device in the registry, and answers with its key once that is durable. */
export async function register(
  reception: Reception,
  doorkeeper: Doorkeeper,
  { registration: expected }: HttpOptions,
  request: Parameters<Registration['read']>[0],
): Promise<Answer> {
  const { listener, core } = reception;
  const registration = listener.protocol.bindings?.http?.registration;
  const refuse = (refusal: 'bad' | 'forbidden' | 'conflict', reason: string): Answer => {
    reception.count('refused_registration');
    return { refusal, fault: new Fault('edge.registration', reason) };
  };
  if (!registration || !expected) return refuse('forbidden', 'this listener registers no devices');

  const read = orBadRequest(() => registration.read(request));
  if (!('value' in read)) return read;
  const { station, name, code, appKey } = read.value;
  if (!isSameSecret(code, expected.code) || !isSameSecret(appKey, expected.appKey)) {
    return refuse('forbidden', "expected the listener's code and application key, found others");
  }
  const { error } = stationChange.safeParse({ name });
  if (error) return refuse('bad', describeIssues(error));

  try {
    const writing = core.editor.write(async () => entryOf(reception, doorkeeper, read.value));
    await within(WRITE_WAIT_MS, 'the registry', writing);
  } catch (failure) {
    reception.logger.warn(`cannot register ${station}: ${messageOf(failure)}`);
    return BUSY;
  }

  const entry = core.registry.stations.get(stationKey({ network: listener.network, station }));
  const key = doorkeeper.keyOf(station);
  const isFresh = entry?.updated_by === ACTOR && now() - entry.updated_at < REPEAT_WITHIN;
  if (!isFresh || key === undefined) {
    return refuse('conflict', `${station} has a key already: an operator must remove it first`);
  }
  reception.count('registration');
  return asJson(registration.answer(station, key));
}

/** None for a station that has a key. One that an operator has entered keeps its name. */
function entryOf(
  { listener, core }: Reception,
  doorkeeper: Doorkeeper,
  { station, name }: Applicant,
): LogRecord[] {
  const id = { network: listener.network, station };
  const entry = core.editor.show(id);
  const isUnreadable = entry && doorkeeper.profileOf(station) instanceof Fault;
  if (isUnreadable || doorkeeper.keyOf(station) !== undefined) return [];

  const keyName = listener.protocol.bindings?.keySecret ?? 'key';
  const secrets = { [keyName]: randomBytes(KEY_BYTES).toString('hex') };
  return core.editor.recordsOf(id, { name: entry?.name || name, secrets }, ACTOR);
}
