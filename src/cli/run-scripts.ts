import { counted } from '../base/wording.js';
import { type Database, EspalierError } from '../index.js';
import { endsScript } from './db2-commands.js';
import { ExitStatus, interruptSignal } from './process.js';
import { OutputClosedError } from './result-output.js';
import { type Display, displayFor, runStatement, type ScriptOptions } from './run-statement.js';
import type { ScriptText } from './scripts.js';
import { scriptStatements } from './terminators.js';
import { withDatabase } from './with-database.js';

/** Runs scripts on one connection until Ctrl-C is pressed or, without --continue, a statement fails. Returns the exit status. */
export function runScripts(scripts: ScriptText[], options: ScriptOptions): Promise<number> {
  const display = displayFor(options);
  const signal = interruptSignal();
  return withDatabase(options, display.messages, (db) => runAll(db, scripts, display, signal, options));
}

async function runAll(
  db: Database,
  scripts: ScriptText[],
  display: Display,
  signal: AbortSignal,
  options: ScriptOptions,
): Promise<number> {
  let failures = 0;
  const status = (): number => (failures > 0 ? ExitStatus.failure : ExitStatus.success);
  for (const { name, text } of scripts) {
    for (const statement of scriptStatements(text)) {
      if (endsScript(statement.text)) break;
      try {
        if (signal.aborted)
          throw new EspalierError(
            'CANCELLED',
            'Stopped before this statement. Those before it have ended, and were not undone.',
          );
        await runStatement(db, statement.text, display, signal);
      } catch (error) {
        if (error instanceof OutputClosedError) return status();
        if (error !== signal.reason) display.messages.error(error, name && `${name}:${statement.line}`);
        if (signal.aborted) return ExitStatus.interrupted;
        if (!options.continue) return ExitStatus.failure;
        failures++;
      }
    }
  }
  if (failures > 0) display.messages.inform(`${counted(failures, 'statement')} failed.`);
  return status();
}
