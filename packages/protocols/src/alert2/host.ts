import { type Micros, SECOND } from '@thalweg/schemas';
import { answerOf } from '../answer.ts';
import { hydroEvent, readingsOf } from '../event.ts';
import type { Command, Outcome, Peer, Received, StationProfile } from '../protocol.ts';
import { type BinaryOutput, Type } from './binary.ts';
import { buildFrame, type Prefix } from './binary-frame.ts';
import { COMMANDS, type Expectation, type HostCommand } from './commands.ts';
import { decode } from './decode.ts';
import { configurationOf, Order, type ParameterValue } from './parameters.ts';
import type { Settings } from './settings.ts';
import { readElements, writeElement } from './tlv.ts';

interface Open {
  command: Command;
  expectation: Expectation;
  waitS: number;
  deadline: Micros;
  /** What the receiver has answered so far. */
  values: Record<string, ParameterValue>;
  /** A remote site has acknowledged the datagram. */
  isAcknowledged: boolean;
}

const WRAPPERS: number[] = [Order.displayed, Order.display, Order.returnAll];

/** The host's side of IND API 1.0: commands to the receiver, and through it to remote sites. */
export class Host {
  private readonly open = new Map<string, Open>();

  constructor(private readonly peer: Peer<Settings>) {}

  /** Nothing is ever sent twice: the radio channel is shared, and a SET may move something. */
  start(command: Command, receiver: string | undefined, prefix: Prefix, now: Micros): void {
    const definition = COMMANDS[command.name] as HostCommand;
    const { elements, expectation } = definition.request(
      command.arguments,
      Number(command.station),
    );
    if (expectation.from === 'receiver' && command.station !== receiver) {
      const found = receiver ?? 'unknown: set receiverAddress';
      const reason = `station ${command.station} is not the receiver, whose address is ${found}`;
      this.peer.settle(command, { state: 'failed', reason });
      return;
    }

    const { answerWaitS, siteWaitS } = this.peer.settings;
    const waitS = expectation.from === 'site' ? siteWaitS : answerWaitS;
    const progress = { deadline: now + waitS * SECOND, values: {}, isAcknowledged: false };
    this.open.set(command.station, { command, expectation, waitS, ...progress });

    this.peer.send(buildFrame(prefix, writeElement(Type.version, [1]), ...elements));
    this.setTimer();
  }

  /** A frame with no PDU may answer a question to the receiver. */
  noteConfiguration({ others, radio }: BinaryOutput): void {
    const open = [...this.open.values()].find(({ expectation }) => expectation.from === 'receiver');
    if (open?.expectation.from !== 'receiver') return;

    if (others.some(({ type }) => type === Order.refused)) {
      this.settle(open, { state: 'failed', reason: 'the receiver refused the command (NAK)' });
      return;
    }
    // The API does not say how all parameters are returned at once, so take them bare or wrapped.
    const elements = others.flatMap((element) =>
      WRAPPERS.includes(element.type) ? readElements(element.value) : element,
    );
    const values = configurationOf(elements);
    if (Object.keys(values).length === 0) return;

    const { names } = open.expectation;
    Object.assign(open.values, names.length === 0 ? { agency: radio.agency } : {}, values);
    if (names.every((name) => name in open.values)) this.finish(open, '');
  }

  noteAcknowledgement(station: string): void {
    const open = this.open.get(station);
    if (open?.command.name === 'set') open.isAcknowledged = true;
  }

  /** A site answers with an ordinary report. No id ties it to the command. */
  noteReport(message: Received, profile: StationProfile<Settings>, now: Micros): void {
    const open = this.open.get(message.station);
    if (open?.expectation.from !== 'site') return;
    const { sensors, set } = open.expectation;

    // A SET gave the value as the site counts it, so compare before any map or bucket size.
    const settings = { ...profile.settings, sensorIds: 'none' as const, mmPerTip: undefined };
    let isAnswer = false;
    const answer = answerOf(message, hydroEvent, (reply, event) => {
      decode({ ...reply, received_at: now }, { ...profile, settings }, event);
      isAnswer = readingsOf(event).some(
        ({ station, code, quantity, value }) =>
          station === message.station &&
          quantity !== 'tips' &&
          (sensors.length === 0 || sensors.includes(Number(code))) &&
          (set === undefined || value === set),
      );
    });
    if (isAnswer) this.settle(open, { state: 'answered', answer });
  }

  wake(now: Micros): void {
    for (const open of this.open.values()) {
      if (open.deadline <= now) this.finish(open, `no answer within ${open.waitS} s`);
    }
    this.setTimer();
  }

  end(): void {
    for (const open of this.open.values()) this.finish(open, 'the link closed before an answer');
  }

  /** Settles with whatever has come. */
  private finish(open: Open, whyUnanswered: string): void {
    const { command, expectation, values } = open;
    if (expectation.from === 'receiver' && Object.keys(values).length > 0) {
      const missing = expectation.names.filter((name) => !(name in values));
      const set = Object.entries(expectation.set ?? {});
      const unconfirmed = set.filter(([name, value]) => values[name] !== value);

      if (unconfirmed.length === 0) {
        const answer = missing.length > 0 ? { ...values, missing } : values;
        this.settle(open, { state: 'answered', answer });
      } else {
        const found = unconfirmed.map(([name]) => `${name} as ${values[name] ?? 'nothing'}`);
        const reason = `the receiver reads back ${found.join(', ')}`;
        this.settle(open, { state: 'unknown', reason });
      }
    } else if (open.isAcknowledged) {
      this.settle(open, { state: 'answered', answer: { acknowledged: true, read_back: false } });
    } else {
      const state = COMMANDS[command.name]?.effect === 'read' ? 'failed' : 'unknown';
      this.settle(open, { state, reason: whyUnanswered });
    }
  }

  private settle({ command }: Open, outcome: Outcome): void {
    this.open.delete(command.station);
    this.peer.settle(command, outcome);
  }

  private setTimer(): void {
    const deadlines = [...this.open.values()].map(({ deadline }) => deadline);
    if (deadlines.length > 0) this.peer.wakeAt(Math.min(...deadlines));
  }
}
