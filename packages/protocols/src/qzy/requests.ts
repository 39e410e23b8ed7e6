import { type Micros, SECOND } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import { BLOCK_BYTES } from '../meters/cipher.ts';
import { scaled } from '../meters/decimal.ts';
import { KeyRing, keyBytes } from '../meters/keys.ts';
import { schemaOf } from '../meters/layout.ts';
import type { Command, Outcome, Peer, StationProfile } from '../protocol.ts';
import { ACCOUNT_NOTE, accountNote, readAccount } from './account.ts';
import { BALANCE, COMMANDS, type Downlink, keyArguments, topUpArguments } from './commands.ts';
import { contentFor, type Recipient, topUpContent } from './downlinks.ts';
import { BILLING_NAMES, Billing } from './events.ts';
import { timeOfSerial } from './forms.ts';
import { Func } from './functions.ts';
import { seal, sealKeyChange } from './seal.ts';
import type { Settings } from './settings.ts';
import type { Summary } from './summary.ts';
import { type Order, TopUps } from './top-ups.ts';
import { AMOUNT_DECIMALS, type QzyWriter } from './values.ts';

/** What a command needs to know of the conversation. */
export interface Context {
  peer: Peer<Settings>;
  profile: StationProfile<Settings>;
  to: Recipient;
  /** Of the meter's latest report. */
  summary: Summary;
}

/** A command, ready for its frame. */
export interface Request {
  function: number;
  data: Buffer;
  isEncrypted: boolean;
  topUp?: { order: Order; isFirstSending: boolean };
}

const failed = (reason: string): Outcome => ({ state: 'failed', reason });

export function sealed(func: number, content: QzyWriter, { signer, settings }: Recipient): Request {
  const data = seal(content.toBytes(), signer, settings, settings.encrypt);
  return { function: func, data, isEncrypted: settings.encrypt };
}

/** The request for a command, or its outcome if there is nothing to send. */
export function prepare(command: Command, context: Context): Request | Outcome {
  const { function: func, write } = COMMANDS[command.name] as Downlink;
  if (func === Func.setKey) return prepareKeyChange(command, context);
  if (!write) return prepareTopUp(func, command, context);

  const content = contentFor(context.to);
  write(content, command.arguments);
  const isOtherHistory = func === Func.history && context.summary.isCorrected;
  return sealed(isOtherHistory ? Func.correctedHistory : func, content, context.to);
}

/** The new key is durable before it is sent, so the meter is understood if its reply is lost. */
function prepareKeyChange(command: Command, { peer, profile, to }: Context): Request | Outcome {
  const ring = new KeyRing(profile.secrets);
  if (!ring.newest) return failed('the registry holds no key to encrypt the new one with');

  const { key: given } = keyArguments.parse(command.arguments);
  const key = given === undefined ? (ring.pending ?? peer.random(BLOCK_BYTES)) : keyBytes(given);
  peer.rotate(to.meter, ring.withPending(key));

  const func = Number.parseInt(to.settings.keyFunction, 16);
  return { function: func, data: sealKeyChange(to.meter, to.signer, key), isEncrypted: false };
}

function prepareTopUp(func: number, command: Command, context: Context): Request | Outcome {
  const { peer, to, summary } = context;
  const billing = func === Func.topUpVolume ? Billing.volumeInMeter : Billing.moneyInMeter;
  if (summary.billing !== billing) {
    return failed(
      `the meter's billing is ${BILLING_NAMES[summary.billing]}, not ${BILLING_NAMES[billing]}`,
    );
  }
  if (!summary.credit) return failed('the meter has not reported its count of top-ups');

  const ledger = TopUps.of(peer, to.meter);
  if (ledger instanceof Fault) return failed(ledger.message);

  const { serial, amount, count, ...limits } = topUpArguments.parse(command.arguments);
  const plan = ledger.plan({ serial, amount, function: func }, summary.credit, count);
  if ('reason' in plan) return { state: plan.step, reason: plan.reason };

  const { order, step } = plan;
  if (step === 'credited') {
    const figures = {
      amount: scaled(amount, AMOUNT_DECIMALS),
      total: scaled(order.total, AMOUNT_DECIMALS),
    };
    const answer = { top_up: { count: order.count, serial, ...figures }, already_credited: true };
    return { state: 'answered', answer };
  }
  const topUp = { order, isFirstSending: step === 'send' };
  return { ...sealed(func, topUpContent(to, order, limits), to), topUp };
}

/**
 * `set-balance` comes from the billing system too. Unless that has given newer figures, these
 * become the account, or the closing frame would undo them.
 */
export function noteBalance(command: Command, { peer, to, summary }: Context): void {
  const args = schemaOf(BALANCE).parse(command.arguments);
  const [remaining, price] = [Number(args.remaining), Number(args.price)];
  const givenAt: Micros = to.settings.timeZone.toUtc(timeOfSerial(String(args.serial)));
  const account = readAccount(peer.recall(to.meter, ACCOUNT_NOTE));
  if (account && account.given_at >= givenAt + SECOND) return;

  const isMoney = summary.billing === Billing.moneyInOffice;
  const figures = isMoney ? { price, balance: remaining } : { volume_remaining: remaining };
  peer.note(to.meter, ACCOUNT_NOTE, accountNote(figures, givenAt));
}
