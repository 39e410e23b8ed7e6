import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { buffer } from 'node:stream/consumers';
import { atEnd } from './scratch.ts';

/** A file of the build under test. */
export const built = (name: string) =>
  join(process.env.THALWEG_UNDER_TEST ?? resolve('dist'), name);

/** The developer's own THALWEG_ variables must not reach the programs under test. */
function environment(extra = {}) {
  const own = Object.entries(process.env).filter(([name]) => !name.startsWith('THALWEG_'));
  return { ...Object.fromEntries(own), ...extra };
}

/** Why a program cannot be used, or undefined if running it with these arguments succeeds. */
export function lacking(program: string, ...args: string[]): string | undefined {
  const works = spawnSync(program, args, { stdio: 'ignore', timeout: 60_000 }).status === 0;
  return works ? undefined : `\`${[program, ...args].join(' ')}\` does not work here`;
}

/** Runs a program to its end. */
export async function run(
  program: string,
  args: string[],
  { input = '', env = {}, cwd = undefined } = {},
) {
  const child = spawn(program, args, { env: environment(env), cwd });
  atEnd(() => child.kill('SIGKILL'));
  child.stdin.on('error', () => {}).end(input);

  const [bytes, errors, [status]] = await Promise.all([
    buffer(child.stdout),
    buffer(child.stderr),
    once(child, 'close'),
  ]);
  return { status, bytes, stdout: bytes.toString(), stderr: errors.toString() };
}

export const runThalweg = (args: string[], options = {}) =>
  run(process.execPath, [built('thalweg.cjs'), ...args], options);

/** A program that runs until it is stopped, and logs `ready` in JSON. It can be started again. */
export class Daemon {
  /** All that it has written, in all its runs. */
  output = '';
  ready;
  exited: Promise<number | string>;
  private child: ChildProcess;

  constructor(
    private readonly argv: string[],
    private readonly options: { env?: object; cwd?: string } = {},
  ) {
    atEnd(() => this.stop('SIGKILL'));
  }

  get pid() {
    return this.child.pid;
  }

  async start() {
    const [program, ...args] = this.argv;
    const child = spawn(program, args, {
      cwd: this.options.cwd,
      env: environment(this.options.env),
    });
    this.child = child;
    this.exited = once(child, 'close').then(([status, signal]) => status ?? signal);

    this.ready = await new Promise((resolve, reject) => {
      for (const input of [child.stdout, child.stderr]) {
        createInterface({ input }).on('line', (line) => {
          this.output += `${line}\n`;
          if (process.env.THALWEG_SHOW_LOGS) console.error(`[${args[1]} ${child.pid}] ${line}`);
          if (line.includes('"msg":"ready"')) resolve(JSON.parse(line));
        });
      }
      this.exited.then((status) => reject(new Error(`It ended with ${status}:\n${this.output}`)));
    });
    return this;
  }

  /** Returns its exit status. */
  async stop(signal: NodeJS.Signals = 'SIGTERM') {
    this.child?.kill(signal);
    return await this.exited;
  }
}
