import type { Session } from 'chdb';
import { StoreError } from '../store.ts';
import { quoted, run } from './engine.ts';

const QUERY = /^[( ]*(SELECT|WITH|SHOW|DESCRIBE|EXPLAIN|EXISTS)\b/;
/** What `readonly=1` lets through in process, where the engine has all our rights to files. */
const FILE_ACCESS =
  /\bINTO OUTFILE\b|\b(file|catboostEvaluate)\(|\b(FROM|JOIN|TABLE|IN) [( ]*[\w.]*`[^`]*[/.\\]/i;

/** Makes the session read-only for good, and throws unless the SQL is one plain query. */
export async function restrict(session: Session, sql: string): Promise<void> {
  // The engine's own formatter takes one statement only, and leaves no comment or odd spelling.
  const formatted = await run(session, `SELECT formatQuerySingleLine(${quoted(sql)})`, 'RawBLOB');
  const skeleton = formatted
    .toString()
    .replace(/`(?:[^`\\]|\\.)*`|'(?:[^'\\]|\\.)*'/g, (token) =>
      token.startsWith('`') ? token : "''",
    );

  if (!QUERY.test(skeleton) || FILE_ACCESS.test(skeleton)) {
    const reason = 'Only queries that read tables are allowed here, in readonly mode.';
    throw new StoreError(`Code: 164. DB::Exception: ${reason} (READONLY)`, 'READONLY');
  }
  await run(session, 'SET readonly = 1');
}
