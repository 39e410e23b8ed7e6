import { spawn } from 'node:child_process';
import { counter, type Logger, messageOf } from '@thalweg/runtime';

const MAX_RUNNING = 4;
const MAX_WAITING = 10_000;
const TIMEOUT_MS = 10 * 60_000;

const outcomes = counter('tstp_actions', 'Actions after a PUT, by outcome.');

/** Clause 3.2.1: the program that runs after each PUT. The reply does not wait for it. */
export class Action {
  private readonly waiting: string[][] = [];
  private running = 0;

  constructor(
    private readonly program: string,
    private readonly logger: Logger,
  ) {}

  run(zrid: string, url: string, start: string, end: string): void {
    if (this.waiting.length >= MAX_WAITING) {
      this.report(zrid, `${MAX_WAITING} others are waiting`);
      return;
    }
    this.waiting.push([zrid, url, start, end]);
    this.startNext();
  }

  private startNext(): void {
    const args = this.running < MAX_RUNNING ? this.waiting.shift() : undefined;
    if (!args) return;

    this.running++;
    void this.execute(args).then((problem) => {
      this.report(args[0] as string, problem);
      this.running--;
      this.startNext();
    });
  }

  /** Resolves to what went wrong, if anything did. There is no shell, and no secret of ours. */
  private execute(args: string[]): Promise<string | undefined> {
    const variables = Object.entries(process.env).filter(([name]) => !name.startsWith('THALWEG_'));
    const env = Object.fromEntries(variables);

    return new Promise<string | undefined>((resolve, reject) => {
      spawn(this.program, args, { env, stdio: 'ignore', timeout: TIMEOUT_MS })
        .once('error', reject)
        .once('exit', (status, signal) =>
          resolve(status === 0 ? undefined : `it ended with ${signal ?? `status ${status}`}`),
        );
    }).catch(messageOf);
  }

  private report(zrid: string, problem: string | undefined): void {
    outcomes({ outcome: problem ? 'failed' : 'done' }).value++;
    if (problem) this.logger.warn(`the action ${this.program} failed for ${zrid}: ${problem}`);
  }
}
