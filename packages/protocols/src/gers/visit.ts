import { type Micros, SECOND } from '@thalweg/schemas';
import { answerOf } from '../answer.ts';
import { toHex } from '../bytes/hex.ts';
import { meterEvent } from '../event.ts';
import { KeyUse } from '../meters/key-use.ts';
import { KeyRing } from '../meters/keys.ts';
import { type Question, Visit } from '../meters/visit.ts';
import { type ByteOrder, MeterWriter } from '../meters/wire.ts';
import type { Command, Outcome, Received, StationProfile } from '../protocol.ts';
import { clockOf } from './clock.ts';
import { type Changes, COMMANDS, type Downlink } from './commands.ts';
import { sealData, Tag } from './data-field.ts';
import { decode } from './decode.ts';
import { buildDownlink, Func, replyTo, type Uplink, valueOrder } from './frame.ts';
import { PARAMETERS, type Radix, wireId } from './parameters.ts';
import type { Settings } from './settings.ts';

/** Tables 7 and 9. */
const DONE = Buffer.of(Tag.result, 0);
const RADIX_NOTE = 'parameter_ids';
/** Up to here, table A.3 reads the same in either radix. */
const LAST_SAFE_ID = 9;

/** A downlink copies these from the meter's last uplink. */
export interface Manner {
  order: ByteOrder;
  key: Buffer | undefined;
  profile: StationProfile<Settings>;
}

interface Asked extends Question {
  function: number;
  mid: string;
  /** The key that the meter has if it obeys. */
  newKey?: Buffer;
}

/** Clause 8 with one meter: it acknowledges reports and alarms, and passes on commands. */
export class GersVisit extends Visit<Manner, Asked> {
  /** Takes an uplink that the link has published. */
  receive(uplink: Uplink, message: Received, manner: Manner, now: Micros): void {
    const { settings } = manner.profile;
    this.arrive(manner, settings, now);

    if (uplink.function === Func.report || uplink.function === Func.alarm) {
      const func = replyTo(uplink.function, settings.replyCodes);
      const ack = (latest: Manner, time: Micros): Buffer =>
        downlink(latest, func, DONE, uplink.mid, time);
      this.acknowledge(ack, settings, now);
    } else {
      this.takeReply(uplink, message, now);
    }
    this.listen(now);
  }

  protected start(command: Command, now: Micros): void {
    const changes = changesOf(command);
    const radix = this.radixFor(changes);
    if (changes && radix) this.set(command, changes, radix, now);
    else this.request(command, Func.query, Buffer.alloc(0), now);
  }

  /** Undefined if the meter must be asked first: in the wrong radix, a voltage would be its key. */
  private radixFor(changes: Changes = {}): Radix | undefined {
    const { settings } = this.manner.profile;
    if (settings.parameterIds !== 'auto') return settings.parameterIds;
    const isSafe = PARAMETERS.every(({ id, name }) => id <= LAST_SAFE_ID || !(name in changes));
    return isSafe ? 'hex' : (this.peer.recall(this.seat.station, RADIX_NOTE) as Radix | undefined);
  }

  /** Table 4. */
  private set(command: Command, changes: Changes, radix: Radix, now: Micros): void {
    const {
      order,
      profile: { settings },
    } = this.manner;
    const newKey = 'key' in changes ? this.storeKey(changes.key) : undefined;
    if (newKey) changes.key = newKey.toString();

    const values = new MeterWriter(valueOrder(order, settings));
    for (const parameter of PARAMETERS.filter(({ name }) => changes[name] !== undefined)) {
      values.u8(wireId(parameter, radix));
      parameter.form.write(values, changes[parameter.name], clockOf(settings));
    }
    const items = new MeterWriter(order).tlv(Tag.parameters, values.toBytes());
    this.request(command, Func.set, items.toBytes(), now, newKey);
  }

  private storeKey(given: unknown): Buffer {
    const { peer, seat, manner } = this;
    const key = Buffer.from(typeof given === 'string' ? given : peer.random(12).toString('base64'));
    const keys = new KeyUse(peer, seat.station, new KeyRing(manner.profile.secrets));
    keys.add((keys.ring.newest?.version ?? 0) + 1, key, { inClear: !manner.key });
    return key;
  }

  private request(
    command: Command,
    func: number,
    items: Buffer,
    now: Micros,
    newKey?: Buffer,
  ): void {
    // Random, so that a late reply from an earlier visit settles nothing. 0000 means no command.
    const mid = toHex(this.peer.random(2)).replace('0000', '0001');
    const effect = func === Func.query ? 'read' : (COMMANDS[command.name] as Downlink).effect;
    const deadline = now + this.manner.profile.settings.answerWaitS * SECOND;

    const asked = { command, effect, deadline, function: func, mid, newKey };
    this.ask(asked, downlink(this.manner, func, items, mid, now));
  }

  private takeReply(uplink: Uplink, message: Received, now: Micros): void {
    const { station } = uplink;
    const { profile } = this.manner;
    const asked = this.open.current;
    if (!asked || uplink.mid !== asked.mid) return;
    if (uplink.function !== replyTo(asked.function, profile.settings.replyCodes)) return;

    const { command } = asked;
    const answer = answerOf(message, meterEvent, (reply, event) => decode(reply, profile, event));
    // They are the header's radio figures, and answer nothing.
    delete answer.readings;
    delete answer.reading_count;

    const changes = changesOf(command);
    const radix = answer.parameter_ids as Radix | undefined;
    if (radix) this.peer.note(station, RADIX_NOTE, radix);

    if (!changes) {
      this.settle(command, { state: 'answered', answer }, now);
    } else if (asked.function === Func.set) {
      if (asked.newKey && answer.result === 'done') {
        this.manner = { ...this.manner, key: asked.newKey };
      }
      this.settle(command, outcomeOfSetting(answer, changes), now);
    } else if (radix) {
      this.set(command, changes, radix, now);
    } else {
      const reason =
        "the meter's parameters do not show their radix: give the setting parameterIds";
      this.settle(command, { state: 'failed', reason }, now);
    }
  }
}

function changesOf(command: Command): Changes | undefined {
  return (COMMANDS[command.name] as Downlink).changes?.(command.arguments);
}

/** Table 5 has one result for all the parameters, so a refusal of several may have taken some. */
function outcomeOfSetting(answer: Record<string, unknown>, changes: Changes): Outcome {
  const { result = 'no result' } = answer;
  if (result === 'done') return { state: 'answered', answer };

  const isRefused =
    result === 'bad_message' || (result === 'unsupported' && Object.keys(changes).length === 1);
  return { state: isRefused ? 'failed' : 'unknown', reason: `the meter answered: ${result}` };
}

function downlink(manner: Manner, func: number, items: Buffer, mid: string, now: Micros): Buffer {
  const { order, key, profile } = manner;
  const hasNoData = items.length === 0 && profile.settings.emptyQuery === 'no-data';
  const data = hasNoData ? items : sealData(items, order, key, profile.settings);

  const packet = { function: func, isEncrypted: !hasNoData && !!key, order, data, mid };
  return buildDownlink(packet, profile.settings, now);
}
