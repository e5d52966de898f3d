import { type Database, EspalierError } from '../index.js';
import { ExitStatus, interruptSignal } from './process.js';
import { OutputClosedError } from './result-output.js';
import { type Display, displayFor, runStatement, type ScriptOptions } from './run-statement.js';
import type { ScriptText } from './scripts.js';
import { withDatabase } from './with-database.js';

/** Runs scripts on one connection until a statement fails or Ctrl-C is pressed, and returns the exit status. */
export function runScripts(scripts: ScriptText[], options: ScriptOptions): Promise<number> {
  const display = displayFor(options);
  const signal = interruptSignal();
  return withDatabase(options, display.messages, (db) => runUntilFailure(db, scripts, display, signal));
}

async function runUntilFailure(
  db: Database,
  scripts: ScriptText[],
  display: Display,
  signal: AbortSignal,
): Promise<number> {
  let location: string | undefined;
  try {
    for (const { name, text } of scripts) {
      location = name;
      const { statements, rest } = db.split(text);
      for (const statement of rest ? [...statements, rest] : statements) {
        location = name && `${name}:${statement.line}`;
        if (signal.aborted)
          throw new EspalierError(
            'CANCELLED',
            'Stopped before this statement. Those before it have ended, and were not undone.',
          );
        await runStatement(db, statement.text, display, signal);
      }
    }
    return ExitStatus.success;
  } catch (error) {
    if (error instanceof OutputClosedError) return ExitStatus.success;
    if (error !== signal.reason) display.messages.error(error, location);
    return signal.aborted ? ExitStatus.interrupted : ExitStatus.failure;
  }
}
