import { type Micros, SECOND } from '@thalweg/schemas';
import { answerOf } from '../answer.ts';
import { toHex } from '../bytes/hex.ts';
import { meterEvent } from '../event.ts';
import { Fault } from '../fault.ts';
import { KeyUse } from '../meters/key-use.ts';
import { KeyRing } from '../meters/keys.ts';
import { type Question, Visits } from '../meters/visits.ts';
import { type ByteOrder, MeterWriter } from '../meters/wire.ts';
import type { Command, Link, Outcome, Peer, Received, StationProfile } from '../protocol.ts';
import { clockOf } from './clock.ts';
import { type Changes, COMMANDS, type Downlink } from './commands.ts';
import { type Opened, openData, sealData, Tag } from './data-field.ts';
import { decode } from './decode.ts';
import {
  buildDownlink,
  Func,
  imeiOf,
  isUplinkAt,
  readUplink,
  replyTo,
  UPLINK_DATA_AT,
  type Uplink,
  valueOrder,
} from './frame.ts';
import { PARAMETERS, type Radix, wireId } from './parameters.ts';
import type { Settings } from './settings.ts';

/** Tables 7 and 9. */
const DONE = Buffer.of(Tag.result, 0);
const RADIX_NOTE = 'parameter_ids';
/** Up to here, table A.3 reads the same in either radix. */
const LAST_SAFE_ID = 9;

/** A downlink copies these from the meter's last uplink. */
interface Manner {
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

/** The platform's side of clause 8: it acknowledges reports and alarms, and passes on commands. */
export class GersLink implements Link {
  private readonly visits: Visits<Manner, Asked>;

  constructor(private readonly peer: Peer<Settings>) {
    this.visits = new Visits(peer);
  }

  receive(bytes: Buffer, now: Micros): void {
    if (!isUplinkAt(bytes)) {
      this.peer.count('downlink');
      return;
    }
    const profile = this.peer.admit(imeiOf(bytes));
    const uplink = readUplink(
      bytes,
      profile instanceof Fault ? this.peer.settings : profile.settings,
    );
    const message = messageOf(bytes, uplink);
    if (profile instanceof Fault) {
      this.peer.reject(profile, message);
      return;
    }

    const opened = this.authenticate(uplink, profile);
    if (opened instanceof Fault) {
      this.peer.reject(opened, message);
      return;
    }
    this.peer.publish(message);
    if (!this.peer.answerable) return;

    const { station } = uplink;
    const { settings } = profile;
    const manner = { order: uplink.order, key: opened.key?.key, profile };
    this.visits.arrive(station, manner, settings.listenS * SECOND, now);

    if (uplink.function === Func.report || uplink.function === Func.alarm) {
      const func = replyTo(uplink.function, settings.replyCodes);
      const ack = (latest: Manner, time: Micros): Buffer =>
        downlink(latest, func, DONE, uplink.mid, time);
      this.visits.acknowledge(station, ack, settings, now);
    } else {
      this.takeReply(uplink, message, manner, now);
    }
    this.visits.listen(station, now);
  }

  deliver(command: Command, now: Micros): void {
    const manner = this.visits.mannerFor(command);
    if (!manner) return;

    const changes = changesOf(command);
    const radix = this.radixFor(command.station, changes, manner.profile.settings);
    if (changes && radix) this.set(command, changes, radix, manner, now);
    else this.ask(command, Func.query, Buffer.alloc(0), manner, now);
  }

  wake(now: Micros): void {
    this.visits.wake(now);
  }

  end(now: Micros): void {
    this.visits.end(now);
  }

  private authenticate(uplink: Uplink, profile: StationProfile<Settings>): Opened | Fault {
    const keys = new KeyUse(this.peer, uplink.station, new KeyRing(profile.secrets));
    const opened = openData(uplink, keys.ring, profile.settings);
    if (opened instanceof Fault) return opened;

    const refusal = keys.admit('gers', opened.key?.version, profile.settings.strictKeys);
    return refusal ?? opened;
  }

  /** Undefined if the meter must be asked first: in the wrong radix, a voltage would be its key. */
  private radixFor(station: string, changes: Changes = {}, settings: Settings): Radix | undefined {
    if (settings.parameterIds !== 'auto') return settings.parameterIds;
    const isSafe = PARAMETERS.every(({ id, name }) => id <= LAST_SAFE_ID || !(name in changes));
    return isSafe ? 'hex' : (this.peer.recall(station, RADIX_NOTE) as Radix | undefined);
  }

  /** Table 4. */
  private set(command: Command, changes: Changes, radix: Radix, manner: Manner, now: Micros): void {
    const { settings } = manner.profile;
    const newKey =
      'key' in changes ? this.storeKey(command.station, changes.key, manner) : undefined;
    if (newKey) changes.key = newKey.toString();

    const values = new MeterWriter(valueOrder(manner.order, settings));
    for (const parameter of PARAMETERS.filter(({ name }) => changes[name] !== undefined)) {
      values.u8(wireId(parameter, radix));
      parameter.form.write(values, changes[parameter.name], clockOf(settings));
    }
    const items = new MeterWriter(manner.order).tlv(Tag.parameters, values.toBytes());
    this.ask(command, Func.set, items.toBytes(), manner, now, newKey);
  }

  private storeKey(station: string, given: unknown, manner: Manner): Buffer {
    const key = Buffer.from(
      typeof given === 'string' ? given : this.peer.random(12).toString('base64'),
    );
    const keys = new KeyUse(this.peer, station, new KeyRing(manner.profile.secrets));
    keys.add((keys.ring.newest?.version ?? 0) + 1, key, { inClear: !manner.key });
    return key;
  }

  private ask(
    command: Command,
    func: number,
    items: Buffer,
    manner: Manner,
    now: Micros,
    newKey?: Buffer,
  ): void {
    // Random, so that a late reply from an earlier visit settles nothing. 0000 means no command.
    const mid = toHex(this.peer.random(2)).replace('0000', '0001');
    const effect = func === Func.query ? 'read' : (COMMANDS[command.name] as Downlink).effect;
    const deadline = now + manner.profile.settings.answerWaitS * SECOND;

    const asked = { command, effect, deadline, function: func, mid, newKey };
    this.visits.ask(asked, downlink(manner, func, items, mid, now));
  }

  private takeReply(uplink: Uplink, message: Received, manner: Manner, now: Micros): void {
    const { station } = uplink;
    const { profile } = manner;
    const asked = this.visits.askedOf(station);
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
      this.visits.settle(command, { state: 'answered', answer }, now);
    } else if (asked.function === Func.set) {
      if (asked.newKey && answer.result === 'done') {
        this.visits.changeManner(station, { ...manner, key: asked.newKey });
      }
      this.visits.settle(command, outcomeOfSetting(answer, changes), now);
    } else if (radix) {
      this.set(command, changes, radix, manner, now);
    } else {
      const reason =
        "the meter's parameters do not show their radix: give the setting parameterIds";
      this.visits.settle(command, { state: 'failed', reason }, now);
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

/** 8.2.1: the reply to a query holds the key. Any uplink but a report or an alarm may be one. */
function messageOf(bytes: Buffer, { station, function: func, data }: Uplink): Received {
  const isOpen = func === Func.report || func === Func.alarm || data.length === 0;
  return {
    station,
    bytes,
    secrets: isOpen ? [] : [{ offset: UPLINK_DATA_AT, length: data.length }],
  };
}
