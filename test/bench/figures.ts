import { readFileSync } from 'node:fs';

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

/** Of another process, on Linux. */
export function cpuSeconds(pid: number) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** Resident now, or with `VmHWM` at its peak. */
export function memoryMb(pid: number, field = 'VmRSS') {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  return (Number(new RegExp(`${field}:\\s+(\\d+)`).exec(status)[1]) * 1024) / 1e6;
}
