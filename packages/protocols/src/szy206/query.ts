import { type Micros, SECOND } from '@thalweg/schemas';
import { answerOf } from '../answer.ts';
import { toHex } from '../bytes/hex.ts';
import { hydroEvent } from '../event.ts';
import { Fault } from '../fault.ts';
import type { Command, Outcome, StationProfile } from '../protocol.ts';
import { COMMANDS, type Downlink, PARAMETERS, type Request } from './commands.ts';
import { decode } from './decode.ts';
import { buildFrame, type Frame, messageOf, TRIES } from './frame.ts';
import { Afn } from './functions.ts';
import type { Dialect, Settings } from './settings.ts';
import { writeStamp } from './stamp.ts';
import { MODES, type Mode } from './status.ts';

/** What a station without a registered password is sent. */
export const NO_PASSWORD = '0000';

/** One command, from its first try to its outcome. */
export class Query {
  deadline: Micros = 0;
  private triesLeft = TRIES;

  private constructor(
    readonly command: Command,
    private readonly downlink: Downlink,
    private readonly request: Request,
    private readonly profile: StationProfile<Settings>,
    private readonly dialect: Dialect,
  ) {}

  /** The query, or why nothing may be sent. */
  static of(command: Command, profile: StationProfile<Settings>, now: Micros): Query | string {
    const { settings } = profile;
    const downlink = COMMANDS[command.name] as Downlink;

    // SL/T 812.1 has the same frame, and there the queries 52 to 54 operate gates.
    if (settings.profile === 'auto') {
      return "the station's edition is only guessed; set `profile` for it or for its listener";
    }
    if (!downlink.profiles.includes(settings.profile)) {
      return `${settings.profile} does not define ${command.name}`;
    }

    const dialect = { station: command.station, edition: settings.profile, settings };
    try {
      const request = downlink.write(command.arguments, dialect, now);
      return new Query(command, downlink, request, profile, dialect);
    } catch (error) {
      if (error instanceof Fault) return error.reason;
      throw error;
    }
  }

  /** The mode that it sets, if it sets one. */
  get newMode(): Mode | undefined {
    const { afn, data } = this.request;
    return afn === Afn.setMode ? MODES[data?.[0] as number] : undefined;
  }

  /** The address that it sets. The reply may come from there. */
  get newStation(): string | undefined {
    const { afn, data } = this.request;
    return afn === Afn.setAddress && data ? toHex(data) : undefined;
  }

  /** Notes 2.9. Only a command that changes nothing is ever sent again. */
  get mayRepeat(): boolean {
    return this.downlink.effect === 'read' && this.triesLeft > 0;
  }

  nextTry(now: Micros): Buffer {
    const { afn, type = 0, data = Buffer.alloc(0) } = this.request;
    const password = Buffer.from(this.profile.secrets.password ?? NO_PASSWORD, 'hex');
    const seal = this.downlink.effect === 'read' ? [] : [password, writeStamp(now, this.dialect)];

    const { station } = this.command;
    const header = { isUplink: false, triesLeft: this.triesLeft--, type, station, afn };
    this.deadline = now + this.profile.settings.answerWaitS * SECOND;
    return buildFrame(header, Buffer.concat([data, ...seal]));
  }

  /** A part of the reply has come. Asking again would restart it. */
  waitForRest(now: Micros): void {
    this.triesLeft = 0;
    this.deadline = now + this.profile.settings.partWaitS * SECOND;
  }

  /** `sampledAt` is the stamp of a self-report, which is how stored reports may come. */
  isAnsweredBy({ afn, type }: Frame, sampledAt = Number.NaN): boolean {
    const { request } = this;
    if (afn === request.afn) return afn !== Afn.queryLive || type === request.type || type === 0;

    const { period } = request;
    return period !== undefined && sampledAt >= period.from && sampledAt <= period.to;
  }

  outcomeOf(reply: readonly Frame[], now: Micros): Outcome {
    const { afn, done, data: sent } = this.request;
    const { data } = reply[0] as Frame;

    if (done && !done.equals(data)) {
      const found = afn === Afn.setPassword ? 'another password' : toHex(data) || 'nothing';
      return { state: 'unknown', reason: `the station did not say "done", but replied ${found}` };
    }

    const answer = answerOf(
      messageOf(reply),
      (message) => hydroEvent({ ...message, received_at: now }),
      (message, event) => {
        try {
          decode(message, this.profile, event);
        } finally {
          // An answer shows one list of conditions, so the last word gets those of both.
          const conditions = event.statuses.flatMap((status) => status.conditions);
          Object.assign(event.statuses.at(-1) ?? {}, { conditions });
        }
      },
    );

    // A clock has moved on by the time it is repeated.
    const isRepeated = afn !== Afn.setClock && PARAMETERS.some(({ set }) => set === afn);
    if (isRepeated && !sent?.equals(data)) {
      const reason = `the station replied with another value: ${JSON.stringify(answer)}`;
      return { state: 'unknown', reason };
    }
    return { state: 'answered', answer };
  }

  unanswered(reason: string): Outcome {
    return { state: this.downlink.effect === 'read' ? 'failed' : 'unknown', reason };
  }
}
