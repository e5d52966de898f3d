import type { CallOptions, Database } from '../index.js';
import { askCatalog } from './catalog-statements.js';
import { type FormatName, formats } from './formats/index.js';
import { Messages } from './messages.js';
import type { CommonOptions } from './options.js';
import { ResultOutput } from './result-output.js';

export interface RunOptions extends CommonOptions {
  readonly format: FormatName;
}

export interface Display {
  results: ResultOutput;
  messages: Messages;
}

export function displayFor({ format, quiet = false }: RunOptions): Display {
  return { results: new ResultOutput(process.stdout, formats[format]), messages: new Messages(process.stderr, quiet) };
}

/** Runs one statement and shows its progress, notices, results and output. A failure is the caller's to report. */
export async function runStatement(db: Database, text: string, display: Display, signal: AbortSignal): Promise<void> {
  const { results, messages } = display;
  const output: string[] = [];
  const options: CallOptions = {
    signal,
    onNotice: (notice) => messages.notice(notice),
    onOutput: (line) => output.push(line),
  };
  try {
    const outcome = await messages.withProgress(
      async (onProgress) => (await askCatalog(db, text)) ?? db.execute(text, { ...options, onProgress }),
    );
    for (const resultSet of outcome.resultSets) await results.print(resultSet, outcome.command, signal);
    if (outcome.resultSets.length === 0) messages.completed(outcome);
  } finally {
    // What a block wrote before it failed is often the best clue to why.
    if (output.length > 0 && !signal.aborted) await results.printLines(output, signal);
  }
}
