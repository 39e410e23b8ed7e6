import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { accessSync } from 'node:fs';
import { join } from 'node:path';
import { lacking } from './program.ts';
import { atEnd, scratchFolder } from './scratch.ts';
import { eventually } from './wait.ts';

export const lacksSocat = () => lacking('socat', '-V');

/** Two pseudo-terminals joined as by a null-modem cable, which a test can pull out. */
export function serialCable() {
  const folder = scratchFolder();
  let socat: ChildProcess | undefined;

  const cable = {
    edgeEnd: join(folder, 'edge'),
    deviceEnd: join(folder, 'device'),
    async plugIn() {
      const ends = [cable.edgeEnd, cable.deviceEnd];
      socat = spawn(
        'socat',
        ends.map((path) => `pty,rawer,link=${path}`),
        { stdio: 'ignore' },
      );
      await eventually(() => ends.map((path) => accessSync(path)));
      return cable;
    },
    async unplug() {
      if (socat?.kill()) await once(socat, 'exit');
    },
  };
  atEnd(cable.unplug);
  return cable;
}
