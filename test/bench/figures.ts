import { readdirSync, readFileSync } from 'node:fs';

export function show(what: string, figure: string, target = '') {
  console.log(`  ${what.padEnd(52)} ${figure.padStart(14)}${target && `   target: ${target}`}`);
}

export const whole = (value: number) => Math.round(value).toLocaleString('en');

export function percentile(values: number[], share: number) {
  return values.toSorted((a, b) => a - b)[
    Math.min(Math.floor(share * values.length), values.length - 1)
  ];
}

export const median = (values: number[]) => percentile(values, 0.5);

export const threadsOf = (pid: number) => readdirSync(`/proc/${pid}/task`).map(Number);

/** Of those threads of a process that have this name. */
export function threadSeconds(pid: number, name: string) {
  let sum = 0;
  for (const place of threadsOf(pid).map((thread) => `${pid}/task/${thread}`)) {
    try {
      if (readFileSync(`/proc/${place}/comm`, 'utf8').trim() === name) sum += cpuSeconds(place);
    } catch {
      // It has ended since the list was made.
    }
  }
  return sum;
}

/** Of another process, on Linux. */
export function cpuSeconds(pid: number | string) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** Resident now, or with `VmHWM` at its peak. */
export function memoryMb(pid: number, field = 'VmRSS') {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  return (Number(new RegExp(`${field}:\\s+(\\d+)`).exec(status)[1]) * 1024) / 1e6;
}
