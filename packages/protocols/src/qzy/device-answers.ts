import type { Micros } from '@thalweg/schemas';
import { sizeOf } from '../meters/layout.ts';
import type { GasMeter } from './device-meter.ts';
import { Billing } from './events.ts';
import { Func, Response } from './functions.ts';
import { PARAMETERS, SWITCHES } from './parameters.ts';
import type { QzyReader, QzyWriter } from './values.ts';

export interface Exchange {
  function: number;
  /** After the meter's number. */
  request: QzyReader;
  /** What is to follow the code and the meter's number. */
  reply: QzyWriter;
  meter: GasMeter;
  /** Parameters as they were written, by the function that reads them. */
  memory: Map<number, Buffer>;
  now: Micros;
}

const SET_TIER_VOLUME = 0x50f0;
const SET_FREEZE = 0x5035;

/** How a simulated meter obeys a command with a reply of one frame. Returns the response code. */
export function obey(exchange: Exchange): string {
  const { request, meter, now } = exchange;
  switch (exchange.function) {
    case SET_TIER_VOLUME:
      return Response.ok;
    case Func.setTotal:
      meter.setRegister(request.units() ?? 0, now);
      return Response.ok;
    case Func.allowOpening:
      return moveValve(exchange, 1);
    case Func.forceShut:
      return moveValve(exchange, 2);
    case Func.alarmShut:
      return moveValve(exchange, 0);
    case Func.setTariff:
      return setTariff(exchange);
    case Func.readTariff:
      exchange.reply.bytes(meter.tariff);
      return Response.ok;
    case Func.topUpVolume:
      return topUp(exchange, Billing.volumeInMeter, '0703');
    case Func.topUpMoney:
      return topUp(exchange, Billing.moneyInMeter, '0704');
    case Func.setBalance:
      return setBalance(exchange);
    default:
      return parameter(exchange) ?? switches(exchange) ?? '0105';
  }
}

function moveValve({ meter, reply, now }: Exchange, control: number): string {
  if (control === 2) meter.events.push({ time: now, code: '1001' });
  else if (meter.valveControl === 2) meter.events.push({ time: now, code: '1008' });
  meter.valveControl = control;
  reply.u8(control);
  return Response.ok;
}

/** 6.5.1: the version must rise. */
function setTariff({ request, reply, meter }: Exchange): string {
  const tariff = Buffer.from(request.take(meter.tariff.length));
  const versionOf = (bytes: Buffer): number =>
    request.order === 'big' ? bytes.readUInt16BE() : bytes.readUInt16LE();

  const isNewer = versionOf(tariff) > versionOf(meter.tariff);
  if (isNewer) meter.tariff = tariff;
  reply.bytes(meter.tariff);
  return isNewer ? Response.ok : '0701';
}

/** 6.5.3: the count must rise, and the running total must agree. */
function topUp({ request, reply, meter }: Exchange, billing: number, failure: string): string {
  const count = request.uint(2);
  const serial = request.hex(9);
  const amount = request.units(true) ?? 0;
  const total = request.units();
  request.skip(12);
  const limit = request.units() ?? 0;

  let code: string = Response.ok;
  if (meter.billing !== billing || count <= meter.topUps || total !== meter.bought + amount) {
    code = failure;
  } else if (meter.balance + amount > limit) {
    code = '0705';
  } else {
    meter.topUps = count;
    meter.bought += amount;
  }
  reply
    .uint(2, meter.topUps)
    .hex(serial)
    .amount(amount)
    .amount(meter.bought)
    .u8(meter.valveControl);
  return code;
}

function setBalance({ request, reply, meter }: Exchange): string {
  const serial = request.hex(9);
  meter.officeBalance = request.units(true) ?? 0;
  request.skip(4);
  if (request.u8() === 0) meter.valveControl = 2;
  reply.hex(serial).u8(meter.valveControl);
  return Response.ok;
}

function parameter({
  function: func,
  request,
  reply,
  meter,
  memory,
}: Exchange): string | undefined {
  const found = PARAMETERS.find(({ set, read }) => func === set || func === read);
  if (!found) return undefined;

  const size = sizeOf(found.layout);
  if (func === found.read) reply.bytes(memory.get(func) ?? Buffer.alloc(size));
  else memory.set(found.read, Buffer.from(request.take(size)));

  if (func === SET_FREEZE) meter.hasHours = memory.get(found.read)?.at(-1) === 1;
  return Response.ok;
}

function switches({ function: func, request, reply, memory }: Exchange): string | undefined {
  const found = SWITCHES.find(({ set, read }) => func === set || func === read);
  if (!found) return undefined;

  const word = memory.get(found.read)?.readUInt8() ?? 0;
  if (func === found.read) {
    reply.uint(2, word);
  } else {
    const mask = request.uint(2);
    memory.set(found.read, Buffer.of((word & ~mask) | (request.uint(2) & mask)));
  }
  return Response.ok;
}
