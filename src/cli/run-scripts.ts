import { connect, type Database } from '../index.js';
import { ExitStatus } from './exit-status.js';
import { type FormatName, formats } from './formats/index.js';
import { Messages } from './messages.js';
import type { CommonOptions } from './options.js';
import { OutputClosedError, ResultOutput } from './result-output.js';
import { type Display, runStatement } from './run-statement.js';
import type { Script } from './scripts.js';

export interface RunOptions extends CommonOptions {
  readonly format: FormatName;
}

/** Runs scripts on one connection until a statement fails or Ctrl-C is pressed, and returns the exit status. */
export async function runScripts(scripts: Script[], options: RunOptions): Promise<number> {
  const display: Display = {
    results: new ResultOutput(process.stdout, formats[options.format]),
    messages: new Messages(process.stderr, options.quiet ?? false),
  };
  const interruption = new AbortController();
  // Only once, so that a second Ctrl-C ends the process even if the engine does not stop.
  process.once('SIGINT', () => interruption.abort());

  try {
    const db = await connect(options.db, options);
    try {
      return await runUntilFailure(db, scripts, display, interruption.signal);
    } finally {
      await db.close();
    }
  } catch (error) {
    display.messages.error(error);
    return ExitStatus.failure;
  }
}

async function runUntilFailure(
  db: Database,
  scripts: Script[],
  display: Display,
  signal: AbortSignal,
): Promise<number> {
  let location: string | undefined;
  try {
    for (const { name, text } of scripts) {
      location = name;
      const { statements, rest } = db.split(text);
      for (const statement of rest ? [...statements, rest] : statements) {
        signal.throwIfAborted();
        location = name && `${name}:${statement.line}`;
        await runStatement(db, statement.text, display, signal);
      }
    }
    return signal.aborted ? ExitStatus.interrupted : ExitStatus.success;
  } catch (error) {
    if (error instanceof OutputClosedError) return ExitStatus.success;
    if (error !== signal.reason) display.messages.error(error, location);
    return signal.aborted ? ExitStatus.interrupted : ExitStatus.failure;
  }
}
