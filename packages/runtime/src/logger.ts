import { type DestinationStream, destination, type Logger, pino, stdTimeFunctions } from 'pino';

export type { Logger };

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

/** Logs to standard error: JSON lines for a collector, plain lines for a person. */
export function createLogger(
  level: (typeof LOG_LEVELS)[number],
  isForPerson = process.stderr.isTTY,
): Logger {
  const options = {
    level,
    base: undefined,
    timestamp: stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  return pino(options, isForPerson ? plainLines : destination({ fd: 2, sync: true }));
}

export const quietLogger: Logger = pino({ level: 'silent' });

const plainLines: DestinationStream = {
  write(line) {
    const { time, level, msg, service, err, trace_id } = JSON.parse(line);
    const head = [
      new Date(time).toTimeString().slice(0, 8),
      level.padEnd(5),
      service && `${service}:`,
    ];
    const parts = [...head, msg, trace_id && `(trace ${trace_id})`, err?.stack];
    process.stderr.write(`${parts.filter(Boolean).join(' ')}\n`);
  },
};
