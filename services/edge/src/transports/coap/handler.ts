import { randomBytes } from 'node:crypto';
import { Fault, type TokenLogin } from '@thalweg/protocols';
import { LRUCache } from 'lru-cache';
import type { Reception } from '../../reception.ts';
import {
  type Answer,
  asJson,
  BUSY,
  orBadRequest,
  type Refusal,
  tooLarge,
  turnedAway,
} from '../messages/answer.ts';
import { type Caller, Doorkeeper } from '../messages/doorkeeper.ts';
import { Responder } from '../messages/responder.ts';
import { type Block, blockOf, blockOption, Downloads, MAX_BLOCK_SIZE, Uploads } from './blocks.ts';
import type { CoapOptions } from './index.ts';
import { Code, failure, numberOption, optionsOf, type Request, type Response } from './message.ts';

const CODES: Record<Refusal, string> = {
  bad: Code.badRequest,
  unauthorized: Code.unauthorized,
  forbidden: Code.forbidden,
  not_found: Code.notFound,
  conflict: Code.conflict,
  too_large: Code.tooLarge,
  busy: Code.unavailable,
};

/** RFC 7252, 12.3. */
const Format = { bytes: 42, json: 50 } as const;

/** RFC 7252, 5.4.1: an option with an odd number must be understood. The codec names these. */
const CRITICAL_NOT_SERVED = /^(If-Match|If-None-Match|OSCORE|Q-Block.|Proxy-.*|\d*[13579])$/;

const TOKEN_LIFETIME_MS = 24 * 3_600_000;
/** As base64, they fill the eight bytes of a CoAP token. */
const TOKEN_RANDOM_BYTES = 6;

/** Turns requests into payloads for the responder, and its answers into responses. */
export class CoapHandler {
  private readonly doorkeeper: Doorkeeper;
  private readonly responder: Responder;
  private readonly uploads: Uploads;
  private readonly downloads = new Downloads();
  private readonly tokens: LRUCache<string, Caller>;

  constructor(
    private readonly reception: Reception,
    private readonly options: CoapOptions,
  ) {
    this.doorkeeper = new Doorkeeper(reception, options.gatewayKey);
    this.responder = new Responder(reception, this.doorkeeper, 'coap');
    this.uploads = new Uploads(reception, options.maxBytes);
    this.tokens = new LRUCache({
      maxSize: 2 * reception.limits.maxConnections,
      sizeCalculation: () => 1,
      ttl: TOKEN_LIFETIME_MS,
    });
  }

  async handle(request: Request): Promise<Response> {
    const refusal = refusalOf(request);
    if (refusal) return refusal;
    if (this.reception.isFull) return responseOf(BUSY, request);

    const route = `/${optionsOf(request, 'Uri-Path').join('/')}`;
    const key = `${request.peer} ${route}`;
    const [sent, asked] = [blockOf(request, 'Block1'), blockOf(request, 'Block2')];

    // A GET can be made again, for a device that goes on from another port. A POST cannot.
    if (asked?.number && (this.downloads.has(key) || request.code !== Code.get)) {
      return this.downloads.next(key, asked);
    }
    if (sent?.number) return this.takeBlock(request, route, key);

    const login = this.reception.listener.protocol.bindings?.coap?.login;
    const caller = route === login?.path ? { isGateway: false } : this.callerOf(request);
    if (caller instanceof Fault) return responseOf(this.turnAway(caller, request, route), request);

    if (!sent) return this.serve(request, route, key, caller);
    this.uploads.begin(key, caller);
    return this.takeBlock(request, route, key);
  }

  private async takeBlock(request: Request, route: string, key: string): Promise<Response> {
    const block = blockOf(request, 'Block1') as Block;
    const upload = this.uploads.add(key, request, block);
    if ('code' in upload) return upload;

    const whole = { ...request, payload: Buffer.concat(upload.blocks) };
    const response = await this.serve(whole, route, key, upload.caller);
    return { ...response, options: [...(response.options ?? []), blockOption('Block1', block)] };
  }

  private async serve(
    request: Request,
    route: string,
    key: string,
    caller: Caller,
  ): Promise<Response> {
    const { host, peer, payload, code } = request;
    const login = this.reception.listener.protocol.bindings?.coap?.login;
    if (payload.length > this.options.maxBytes)
      return responseOf(tooLarge(this.options.maxBytes), request);

    const answer =
      route === login?.path
        ? this.logIn(login, request)
        : await this.responder.serve({ host, peer, route, caller, payload }, code === Code.get);
    const response = responseOf(answer, request);
    return 'refusal' in answer
      ? response
      : this.downloads.begin(key, response, blockOf(request, 'Block2'));
  }

  /** By the token of an earlier login, or else by the query's `station` and `key`. */
  private callerOf(request: Request): Caller | Fault {
    const query = optionsOf(request, 'Uri-Query').map(String);
    const given = (name: string): string | undefined =>
      query.find((part) => part.startsWith(`${name}=`))?.slice(name.length + 1);
    // Many libraries choose the header's token themselves, so the query may bear it too.
    const token = given('token') ?? request.token.toString('latin1');
    return this.tokens.get(token) ?? this.doorkeeper.identify(given('station'), given('key'));
  }

  private logIn(login: TokenLogin, request: Request): Answer {
    const read = orBadRequest(() => login.read(request.payload));
    if (!('value' in read)) return read;
    const caller = this.doorkeeper.identify(read.value.station, read.value.key);
    if (caller instanceof Fault) return this.turnAway(caller, request, login.path);

    const token = randomBytes(TOKEN_RANDOM_BYTES).toString('base64url');
    this.tokens.set(token, caller);
    this.reception.count('login');
    return asJson(login.answer(token));
  }

  private turnAway(fault: Fault, { host, peer }: Request, route: string): Answer {
    this.responder.mailroom.refuse(fault, { host, peer, route, payload: Buffer.alloc(0) });
    return turnedAway(fault);
  }
}

/** For a request that asks for more of CoAP than is served here. */
function refusalOf(request: Request): Response | undefined {
  if (![Code.get, Code.post, Code.put].some((code) => code === request.code)) {
    return failure(Code.methodNotAllowed, 'expected GET, POST or PUT');
  }
  const unknown = request.options.find(({ name }) => CRITICAL_NOT_SERVED.test(String(name)));
  if (unknown) return failure(Code.badOption, `option ${unknown.name} is not served`);

  const sizes = [blockOf(request, 'Block1')?.size ?? 0, blockOf(request, 'Block2')?.size ?? 0];
  if (Math.max(...sizes) <= MAX_BLOCK_SIZE) return undefined;
  return failure(Code.badRequest, `expected blocks of at most ${MAX_BLOCK_SIZE} bytes`);
}

function responseOf(answer: Answer, request: Request): Response {
  if ('refusal' in answer)
    return failure(CODES[answer.refusal], answer.fault.message.slice(0, 300));

  const { body, isJson } = answer;
  const format = numberOption('Content-Format', isJson ? Format.json : Format.bytes);
  const code = request.code === Code.get ? Code.content : Code.changed;
  return { code, options: body.length > 0 ? [format] : [], payload: body };
}
