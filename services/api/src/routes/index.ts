import type { Routes } from '../parts.ts';
import { accounts } from './accounts.ts';
import { alerts } from './alerts.ts';
import { attachments } from './attachments.ts';
import { catalogue } from './catalogue.ts';
import { commands } from './commands.ts';
import { exporting } from './export.ts';
import { hydrology } from './hydrology.ts';
import { ingest } from './ingest.ts';
import { inspector } from './inspector.ts';
import { messages } from './messages.ts';
import { overview } from './overview.ts';
import { plots } from './plots.ts';
import { query } from './query.ts';
import { ratings } from './ratings.ts';
import { readings } from './readings.ts';
import { replay } from './replay.ts';
import { stationFiles, stations } from './stations.ts';
import { tokens } from './tokens.ts';

/** Each gets a scope of its own, so that its body parsers reach no other. */
export const ROUTES: readonly Routes[] = [
  stations,
  stationFiles,
  accounts,
  readings,
  exporting,
  hydrology,
  ratings,
  alerts,
  attachments,
  messages,
  inspector,
  overview,
  plots,
  commands,
  replay,
  ingest,
  catalogue,
  query,
  tokens,
];
