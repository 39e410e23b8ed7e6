import { Command } from 'commander';
import { version } from '../../../package.json';
import { addBackup } from './commands/backup.ts';
import { addBts } from './commands/bts.ts';
import { addCommandCommand } from './commands/command.ts';
import { addDecode } from './commands/decode.ts';
import { addExport } from './commands/export.ts';
import { addIngest } from './commands/ingest.ts';
import { addMigrate } from './commands/migrate.ts';
import { addMove } from './commands/move.ts';
import { addQuery } from './commands/query.ts';
import { addRatings } from './commands/ratings.ts';
import { addReplay } from './commands/replay.ts';
import { addServices } from './commands/serve.ts';
import { addSimulate } from './commands/simulate.ts';
import { addStations } from './commands/stations.ts';
import { addTokens } from './commands/tokens.ts';

/** In the order of the help. */
const COMMANDS: readonly ((program: Command) => void)[] = [
  addServices,
  addDecode,
  addIngest,
  addSimulate,
  addQuery,
  addStations,
  addRatings,
  addCommandCommand,
  addReplay,
  addExport,
  addBts,
  addTokens,
  addMigrate,
  addBackup,
  addMove,
];

export function createProgram(): Command {
  const program = new Command('thalweg')
    .description('An event-streaming pipeline for water telemetry.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'thalweg:')) })
    .addHelpText('after', '\nTo see it at work: thalweg start --demo');

  for (const add of COMMANDS) add(program);
  return program;
}
