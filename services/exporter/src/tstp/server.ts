import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTcpServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { type Identity, may, type Role, type Tokens } from '@thalweg/access';
import { FormatError, quoted, tstp } from '@thalweg/formats';
import {
  addressText,
  counter,
  type Logger,
  listen,
  messageOf,
  type Service,
  Signal,
  tlsOptions,
} from '@thalweg/runtime';
import type { Store } from '@thalweg/store';
import { Action } from './action.ts';
import { Catalogue } from './catalogue.ts';
import type { Call, Command, Right } from './commands/command.ts';
import { COMMANDS } from './commands/index.ts';
import { admit } from './front.ts';
import { Reader } from './reader.ts';
import { Reply } from './reply.ts';
import type { TstpSettings } from './settings.ts';

const MAX_CONNECTIONS = 1000;
/** Each command at work holds a page of readings, or the body of a PUT. The others wait. */
const MAX_AT_WORK = 8;
const IDLE_MS = 120_000;
const DRAIN_MS = 5000;
const DISCARD_MS = 1000;
const ANYONE: Identity = { name: 'anonymous', role: 'admin' };

const requests = counter('tstp_requests', 'TSTP requests, by command and outcome.');

export interface TstpParts {
  store: Store;
  tokens: Pick<Tokens, 'authenticate'>;
  logger: Logger;
}

/** TSTP's commands, over HTTP (clauses 5 and 6). */
export class TstpServer implements Service {
  endpoint = { transport: '', host: '', port: 0 };
  private readonly listener: Server;
  private readonly sockets = new Set<Socket>();
  private readonly finished = new Signal();
  private readonly catalogue: Catalogue;
  private readonly reader: Reader;
  private readonly action: Action | undefined;
  private atWork = 0;
  private answering = 0;

  private constructor(
    private readonly settings: TstpSettings,
    private readonly parts: TstpParts,
  ) {
    this.catalogue = new Catalogue(parts.store, settings);
    this.reader = new Reader(parts.store, settings);
    this.action = settings.action ? new Action(settings.action, parts.logger) : undefined;

    const http = createServer({ requireHostHeader: false }, (request, response) => {
      void this.answer(request, response);
    });
    // A client may close its own side once it has sent its request.
    Object.assign(http, { httpAllowHalfOpen: true });

    const accept = (socket: Socket) => admit(socket, http);
    this.listener = settings.tls
      ? createTlsServer({ ...tlsOptions(settings.tls), allowHalfOpen: true }, accept)
      : createTcpServer({ allowHalfOpen: true }, accept);
    this.listener.maxConnections = MAX_CONNECTIONS;
    this.listener.on('connection', (socket: Socket) => {
      this.sockets.add(socket.once('close', () => this.sockets.delete(socket)));
    });
  }

  static async start(settings: TstpSettings, parts: TstpParts): Promise<TstpServer> {
    const server = new TstpServer(settings, parts);
    const { host, port } = settings;
    const address = await listen(server.listener, { host, port }, 'tstp.port');
    server.endpoint = { transport: settings.tls ? 'https' : 'http', ...address };
    if (settings.noAuth) parts.logger.warn(`TSTP at ${server.url} asks no one for a password`);
    return server;
  }

  get url(): string {
    return `${this.endpoint.transport}://${addressText(this.endpoint)}/`;
  }

  async stop(): Promise<void> {
    const closed = once(this.listener.close(), 'close');
    await this.finished.until(() => this.answering === 0, DRAIN_MS);
    for (const socket of this.sockets) socket.destroy();
    await closed;
  }

  private async answer(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const gone = new AbortController();
    response.once('close', () => gone.abort());
    const reply = new Reply(gone.signal);

    this.answering++;
    try {
      const status = await this.work(incoming, reply, gone.signal);
      if (status === 401) response.setHeader('WWW-Authenticate', 'Basic realm="Thalweg TSTP"');
      // Closing on unread data would reset the connection, and the client might lose the reply.
      if (!incoming.complete && !incoming.destroyed) await this.discardBody(incoming);
      incoming.socket.setTimeout(IDLE_MS);
      await reply.send(response, status);
    } catch {
      response.destroy();
    } finally {
      await reply.close();
      this.answering--;
      this.finished.notify();
    }
  }

  /** Fills in the reply, and gives its HTTP status. TSTP's own errors go with 200. */
  private async work(incoming: IncomingMessage, reply: Reply, gone: AbortSignal): Promise<number> {
    const request = new tstp.Request(incoming.url ?? '');
    const command = COMMANDS.get(request.command);
    const count = (outcome: string) =>
      requests({ command: command ? request.command : 'unknown', outcome }).value++;
    const fail = (status: number, outcome: string, reason: string) => {
      const content = (command?.errorPrefix ?? '') + tstp.element('ERR', reason);
      reply.replaceWith(tstp.reply(command?.errorRoot ?? 'TSR', content));
      count(outcome);
      return status;
    };

    const { noAuth } = this.settings;
    const user = noAuth ? ANYONE : this.parts.tokens.authenticate(incoming.headers.authorization);
    if (!user) return fail(401, 'unauthorised', "tstp.rights: give a token's name and the token");

    try {
      this.checkAllowed(command, request, user, incoming);
      const body = request.command === 'PUT' ? await this.readBody(incoming) : Buffer.alloc(0);
      await this.inTurn(() => command.run(this.callOf(request, reply, user, body)));
      count('done');
      return 200;
    } catch (error) {
      if (error instanceof FormatError) return fail(200, 'refused', error.message);
      if (gone.aborted || incoming.errored) throw error;
      this.parts.logger.error(`TSTP's ${request.command} failed: ${messageOf(error)}`);
      return fail(503, 'failed', "tstp.server: the command failed; the server's log says why");
    }
  }

  private checkAllowed(
    command: Command | undefined,
    request: tstp.Request,
    user: Identity,
    { headers }: IncomingMessage,
  ): asserts command is Command {
    if (!command) {
      const known = [...COMMANDS.keys()].join(', ');
      const reason = `expected Cmd to be one of ${known}, found ${quoted(request.command)}`;
      throw new FormatError('tstp.command', reason);
    }
    if (command.needs === 'read') return;

    const refusal = (reason: string) => new FormatError('tstp.rights', reason);
    const role = this.roleFor(command.needs);
    if (this.settings.noWrite) throw refusal('this server is read-only');
    if (!may(user, role)) throw refusal(`${request.command} needs the role ${role}`);
    // TSTP changes data by GET, and a browser adds the password to a link on anyone's page.
    if (/^(cross|same)-site$/.test(String(headers['sec-fetch-site']))) {
      throw refusal("another site's page may not change data");
    }
  }

  private roleFor(right: Right): Role {
    return right === 'create' ? this.settings.createRole : right;
  }

  private callOf(request: tstp.Request, reply: Reply, user: Identity, body: Buffer): Call {
    const { settings, catalogue, reader, action, url } = this;
    return {
      request,
      body,
      reply,
      user: user.name,
      has: (right) => may(user, this.roleFor(right)),
      afterPut: (zrid, { from, to }) =>
        action?.run(zrid, url, tstp.formatPointInTime(from), tstp.formatPointInTime(to)),
      settings,
      store: this.parts.store,
      catalogue,
      reader,
    };
  }

  private async inTurn(work: () => Promise<void>): Promise<void> {
    while (this.atWork >= MAX_AT_WORK) await this.finished.next();
    this.atWork++;
    try {
      await work();
    } finally {
      this.atWork--;
      this.finished.notify();
    }
  }

  private async readBody(incoming: IncomingMessage): Promise<Buffer> {
    const { maxPutMiB } = this.settings;
    const checkSize = (size: number) => {
      if (size <= maxPutMiB * 2 ** 20) return;
      throw new FormatError('tstp.limit', `a PUT may have ${maxPutMiB} MiB: send it in parts`);
    };
    checkSize(Number(incoming.headers['content-length'] ?? 0));

    const chunks: Buffer[] = [];
    let size = 0;
    incoming.socket.setTimeout(IDLE_MS);
    for await (const chunk of incoming.iterator({ destroyOnReturn: false })) {
      size += chunk.length;
      checkSize(size);
      chunks.push(chunk);
    }
    incoming.socket.setTimeout(0);
    return Buffer.concat(chunks);
  }

  private async discardBody(incoming: IncomingMessage): Promise<void> {
    const signal = AbortSignal.timeout(DISCARD_MS);
    await once(incoming.resume(), 'end', { signal }).catch(() => {});
  }
}
