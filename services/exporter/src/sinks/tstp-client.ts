import { FormatError, tstp } from '@thalweg/formats';
import { withDeadline } from '@thalweg/runtime';
import { Declined } from './target.ts';

const TIMEOUT_MS = 60_000;
const MAX_REPLY_BYTES = 64 * 1024;

export interface Remote {
  url: string;
  user?: string | undefined;
  password?: string | undefined;
}

/** The two commands that a sink sends to someone else's TSTP server. */
export class TstpClient {
  constructor(
    private readonly remote: Remote,
    private readonly signal: AbortSignal,
  ) {}

  /** Clause 4.6: the id of the series, whether it was created or found. */
  async create(attributes: Record<string, string>): Promise<string> {
    const reply = await this.send('Create', attributes);
    const zrid = /^ZRID=(.+)$/i.exec(tstp.childOf(reply, 'TSATTR')?.text.trim() ?? '')?.[1];
    if (zrid === undefined || zrid === '0') throw new Declined('CREATE gave no ZRID');
    return zrid;
  }

  /** Clause 4.3. */
  async put(values: Record<string, string>, body: Buffer): Promise<void> {
    const reply = await this.send('Put', values, body);
    if (reply.text.trim() !== 'confirm') throw new Declined('PUT was not confirmed');
  }

  private async send(command: string, values: Record<string, string>, body?: Buffer) {
    const { url, user, password = '' } = this.remote;
    const credentials = Buffer.from(`${user}:${password}`).toString('base64');

    return withDeadline(TIMEOUT_MS, `${command} got no answer`, this.signal, async (signal) => {
      const response = await fetch(new URL(tstp.requestTarget(command, values), url), {
        method: body ? 'POST' : 'GET',
        headers: user === undefined ? {} : { Authorization: `Basic ${credentials}` },
        body,
        redirect: 'error',
        signal,
      });
      return replyOf(command, response);
    });
  }
}

async function replyOf(command: string, response: Response): Promise<tstp.Element> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of response.body ?? []) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_REPLY_BYTES) throw new Error(`the reply to ${command} is too long`);
  }
  if (!response.ok) throw new Error(`${command} got the HTTP status ${response.status}`);

  let reply: tstp.Element;
  try {
    reply = tstp.parseDocument(bytes);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new Error(`the reply to ${command} is not TSTP: ${error.reason}`);
  }
  const problem = tstp.childOf(reply, 'ERR');
  if (problem) throw new Declined(`${command} was declined: ${problem.text.trim().slice(0, 200)}`);
  return reply;
}
