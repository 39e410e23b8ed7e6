import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { protocolNamed } from '@thalweg/protocols';
import { SimulatedStation, siteOf } from '@thalweg/simulator';
import { built, Daemon, runThalweg } from './program.ts';
import { atEnd, scratchFolder } from './scratch.ts';

export const ADMIN_TOKEN = 'test-admin-token';
export const SECRET_KEY = 'the key of all the tests';

/** One process of Thalweg, with its own folder, and free ports unless the configuration names some. */
export class Thalweg extends Daemon {
  readonly dataDir: string;
  readonly configFile: string;

  constructor(
    service: string | string[],
    readonly config: Record<string, object | string> = {},
    { env = {}, nodeOptions = [], folder = scratchFolder() } = {},
  ) {
    const configFile = join(folder, 'thalweg.yaml');
    const command = [...nodeOptions, built('thalweg.cjs'), ...[service].flat(), '-c', configFile];
    super([process.execPath, ...command], { env, cwd: folder });
    this.configFile = configFile;
    this.dataDir = join(folder, 'data');
    this.configure(config);
  }

  /** Takes effect at the next start. */
  configure({ api = {}, tstp = {}, listeners = { sl651: {} }, ...rest }) {
    const anyPort = Object.entries(listeners).map(([name, one]) => [name, { port: 0, ...one }]);
    const whole = {
      dataDir: this.dataDir,
      adminToken: ADMIN_TOKEN,
      secretKey: SECRET_KEY,
      api: { port: 0, sqlPort: 0, ...api },
      tstp: { port: 0, ...tstp },
      listeners: Object.fromEntries(anyPort),
      ...rest,
    };
    writeFileSync(this.configFile, JSON.stringify(whole));
  }

  /** Of a listener, or of `api`, `sql` or `health`. */
  port(listener: string, transport?: string): number {
    const fits = (one) =>
      one.listener === listener && one.transport === (transport ?? one.transport);
    return this.ready.endpoints.find(fits).port;
  }

  url(listener = 'api') {
    return `http://127.0.0.1:${this.port(listener)}`;
  }

  /** `path` is below /api/v1. A Buffer is sent as a file. */
  async api(method: string, path: string, body?: object, token = ADMIN_TOKEN) {
    const isJson = body !== undefined && !Buffer.isBuffer(body);
    const response = await fetch(`${this.url()}/api/v1${path}`, {
      method,
      headers: {
        authorization: `Bearer ${token}`,
        ...(isJson && { 'content-type': 'application/json' }),
      },
      body: isJson ? JSON.stringify(body) : body,
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const type = response.headers.get('content-type') ?? '';
    const parsed = /[/+]json/.test(type) ? JSON.parse(bytes.toString()) : bytes.toString();
    return { status: response.status, type, body: parsed, bytes };
  }

  /** The rows of a query. */
  async sql(sql: string) {
    const { status, body } = await this.api('POST', '/query', { sql });
    if (status !== 200) throw new Error(body.detail);
    return body
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  }

  /** Adds or changes a station of the registry. */
  async register(key: string, fields = {}) {
    const { status, body } = await this.api('PATCH', `/stations/${key}`, fields);
    if (status !== 200) throw new Error(body.detail);
    return body;
  }

  /** Queues a command, confirmed, and returns it. */
  async command(key: string, name: string, args = {}) {
    const order = { name, arguments: args, confirm: true };
    const { status, body } = await this.api('POST', `/stations/${key}/commands`, order);
    if (status !== 202) throw new Error(body.detail);
    return body;
  }

  /** A command, once it has ended. */
  async outcome({ id }) {
    return (await this.api('GET', `/commands/${id}?wait_s=60`)).body;
  }

  /** Runs `thalweg ARGS` on this installation. */
  cli(args: string[], options = {}) {
    return runThalweg([...args, '-c', this.configFile], options);
  }

  /** The value of one metric, summed over the series whose labels hold `labels`. */
  async metric(name: string, labels = '') {
    const isApi = this.ready.endpoints.some(({ listener }) => listener === 'api');
    const text = await (await fetch(`${this.url(isApi ? 'api' : 'health')}/metrics`)).text();
    return text
      .split('\n')
      .filter(
        (line) => new RegExp(`^thalweg_${name}(_total)?[{ ]`).test(line) && line.includes(labels),
      )
      .reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  }

  /** A simulated device that talks to one of the listeners. */
  station(
    listener: string,
    station: string,
    { transport = 'tcp', settings = {}, target = undefined, ...options } = {},
  ) {
    const given = this.config.listeners?.[listener] ?? {};
    const protocol = protocolNamed(given.protocol ?? listener);
    const simulated = new SimulatedStation({
      protocol,
      station,
      site: siteOf(0),
      settings: protocol.settings.parse({ ...given.settings, ...settings }),
      target: target ?? { transport, host: '127.0.0.1', port: this.port(listener, transport) },
      patienceMs: 60_000,
      ...options,
    });
    atEnd(() => simulated.close());
    return simulated;
  }
}

/** Every service in one process, on the embedded log and store unless the configuration says otherwise. */
export const startThalweg = (config = {}, options = {}) =>
  new Thalweg('start', config, options).start();
